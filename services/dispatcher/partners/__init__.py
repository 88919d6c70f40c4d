"""The channels to other systems, and the way in for their reports over STOMP."""

from ...settings.model import Settings
from ..channel import Channel, ChannelOff
from .cap_channel import CapChannel
from .chain_heartbeat import ChainHeartbeat
from .stomp_input import StompInput
from .stomp_output import StompOutputChannel
from .webhook import WebhookChannel

Channels = list[Channel | ChannelOff]


def channels(settings: Settings) -> Channels:
    """One channel for each address, so that none waits for another."""
    partners = settings.partners
    chain = ChainHeartbeat(partners.heartbeat_needs)
    cap: Channels = [CapChannel(settings)] if partners.cap.enabled else []
    webhooks: Channels = [WebhookChannel(name, settings, chain) for name in partners.webhooks]
    outputs: Channels = [StompOutputChannel(name, partners, chain) for name in partners.stomp]
    inputs = [StompInput(name, partners) for name, s in partners.sources.items() if s.stomp]
    return [
        chain,
        *(cap or [ChannelOff("cap", "partners.cap.enabled")]),
        *(webhooks or [ChannelOff("webhooks", "partners.webhooks")]),
        *(outputs or [ChannelOff("stomp", "partners.stomp")]),
        *inputs,
    ]

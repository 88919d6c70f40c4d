"""The dispatcher: the policy that turns reports into alerts, and the channels that deliver them."""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from ..bus.messages.alert import ALERTS
from ..bus.messages.report import EEW_REPORTS
from ..bus.messages.shaking_report import SHAKING_REPORTS
from ..bus.service import Service
from ..bus.shell import Wiring, run_stage
from ..settings.model import Settings
from .channel import Channel, ChannelOff
from .channel_thread import ChannelThread

log = logging.getLogger(__name__)

POLICY_REWIND_S = 600.0


def run(service: Service, parts: Collection[str]) -> None:
    """Run these parts until the service is told to stop."""
    with running_channels(service, configured_channels(service.settings, parts)):
        if "policy" in parts:
            from .policy.stage import make_live_stage

            reads = (EEW_REPORTS, SHAKING_REPORTS, ALERTS)
            wiring = Wiring("dispatcher", make_live_stage, reads, (ALERTS,), POLICY_REWIND_S)
            run_stage(service, wiring)
        else:
            service.started()
            service.stop.wait()


def configured_channels(settings: Settings, parts: Collection[str]) -> list[Channel | ChannelOff]:
    """Imports only the clients that are in use, for some take seconds to load."""
    delivery = settings.delivery
    channels: list[Channel | ChannelOff] = []
    if "sirens" in parts:
        if delivery.sirens.broker:
            from .sirens.channel import SirenChannel

            channels.append(SirenChannel(settings))
        else:
            channels.append(ChannelOff("sirens", "delivery.sirens.broker"))
    if "phones" in parts:
        from .phones import channels as phone_channels

        channels += phone_channels(settings)
    if "email" in parts:
        if delivery.email.host:
            from .team_email import EmailChannel

            channels.append(EmailChannel(settings))
        else:
            channels.append(ChannelOff("email", "delivery.email.host"))
    if "partners" in parts:
        from .partners import channels as partner_channels

        channels += partner_channels(settings)
    if "scheduler" in parts:
        from .scheduler import Scheduler

        channels.append(Scheduler(settings))
    return channels


@contextmanager
def running_channels(service: Service, channels: Iterable[Channel | ChannelOff]) -> Iterator[None]:
    """Leaving it stops the service."""
    threads = []
    for channel in channels:
        if isinstance(channel, ChannelOff):
            log.info("channel %s is off: set %s to turn it on", channel.name, channel.setting)
        else:
            log.info("channel %s is on", channel.name)
            threads.append(ChannelThread(service, channel))
            threads[-1].start()
    try:
        yield
    finally:
        service.stop.set()
        for thread in threads:
            thread.join(5)

"""Which messages come from this installation's own sensors."""

from ..bus.messages.enums import LIVE_FEED
from .model import Settings

COMMISSIONING_FEED = "commissioning"


def sensor_feed(settings: Settings) -> str:
    """The feed that is archived, watched and listed."""
    return COMMISSIONING_FEED if settings.ingest.status == "test" else LIVE_FEED

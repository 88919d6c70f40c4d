"""The locator's pure core: picks and ground motion in, reports out."""

from ..bus.stage import PerFeed, Stage
from ..settings.model import Settings
from .geiger.locator import GeigerLocator


def make_stage(settings: Settings, lane: str = "a") -> Stage:
    return PerFeed(
        lambda: GeigerLocator(settings, lane), key=lambda m: (m.status, m.feed, m.region)
    )

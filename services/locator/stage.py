"""The locator's pure core: picks and ground motion in, reports out."""

from collections.abc import Hashable

from ..bus.messages.ground_motion import GroundMotion
from ..bus.messages.pick import Pick
from ..bus.stage import PerFeed, Stage
from ..settings.model import Settings
from .calibration import Calibration
from .geiger.locator import GeigerLocator
from .probabilistic.locator import ProbabilisticLocator
from .probabilistic.warm_up import warm_up


def make_stage(settings: Settings, lane: str = "a") -> Stage:
    """A locator for each feed and region, with its tables built and its kernels compiled."""
    Calibration(settings)
    if settings.locator.method == "geiger":
        return PerFeed(lambda: GeigerLocator(settings, lane), key=_feed_and_region)
    warm_up(settings)
    return PerFeed(lambda: ProbabilisticLocator(settings, lane), key=_feed_and_region)


def _feed_and_region(message: Pick | GroundMotion) -> Hashable:
    return message.status, message.feed, message.region

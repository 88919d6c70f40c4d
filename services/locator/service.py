"""The locator's place among the topics."""

from ..bus.messages.ground_motion import GROUND_MOTION
from ..bus.messages.pick import PICKS
from ..bus.messages.report import EEW_REPORTS
from ..bus.messages.shaking_report import SHAKING_REPORTS
from ..bus.shell import Wiring
from .stage import make_stage

WIRING = Wiring(
    "locator",
    make_stage,
    reads=(PICKS, GROUND_MOTION),
    writes=(EEW_REPORTS, SHAKING_REPORTS),
    rewind_s=180,
)

"""The picker's place among the topics."""

from ..bus.messages.ground_motion import GROUND_MOTION
from ..bus.messages.pick import PICKS
from ..bus.messages.raw_packet import RAW_PACKETS
from ..bus.shell import Wiring
from .stage import make_stage

# A minute lets the 0.075 Hz filters and the long-term average forget where they began.
WIRING = Wiring(
    "picker", make_stage, reads=(RAW_PACKETS,), writes=(PICKS, GROUND_MOTION), rewind_s=60
)

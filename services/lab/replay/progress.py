"""What a replay's services tell the feeder."""

from typing import NamedTuple


class Progress(NamedTuple):
    partitions: int = 0
    consumed: int = 0
    produced: int = 0

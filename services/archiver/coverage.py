"""Which stretches of time a file already holds."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from ..waveforms.segment import Segment


class Coverage:
    """Disjoint intervals, as one sorted list of edges: start, end, start, end..."""

    def __init__(self, edges: Iterable[float] = ()) -> None:
        self.edges = array("d", edges)

    def add(self, start_time: float, end_time: float, slack_s: float) -> None:
        """Cover an interval, and join it to any that lies within `slack_s`."""
        low = bisect_left(self.edges, start_time - slack_s) // 2 * 2
        high = (bisect_right(self.edges, end_time + slack_s) + 1) // 2 * 2
        if low < high:
            start_time = min(start_time, self.edges[low])
            end_time = max(end_time, self.edges[high - 1])
        self.edges[low:high] = array("d", (start_time, end_time))

    def missing(self, segment: Segment) -> Iterator[Segment]:
        """The parts of a segment that are more than half a sample from every sample held."""
        half_s = 0.5 / segment.sample_rate_hz
        following = bisect_right(self.edges, segment.start_time + half_s)
        for index in range(following + following % 2, len(self.edges) + 1, 2):
            gap_start = self.edges[index - 1] if index else -math.inf
            gap_end = self.edges[index] if index < len(self.edges) else math.inf
            if gap_start > segment.end_time:
                return
            part = segment.between(gap_start - half_s, gap_end - half_s)
            if len(part.samples):
                yield part

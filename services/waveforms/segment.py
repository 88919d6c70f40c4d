"""A channel's name, and a run of its samples."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Times are kept to the microsecond, so two that differ by less than this are the same.
TIME_SLACK_S = 2e-6


class ChannelId(NamedTuple):
    network: str
    station: str
    location: str
    channel: str

    @classmethod
    def of(cls, station: str, location: str, channel: str) -> "ChannelId":
        """From a station named as messages name it: NET.STA."""
        network, _, code = station.partition(".")
        return cls(network, code, location, channel)

    def __str__(self) -> str:
        return ".".join(self)


@dataclass(frozen=True, slots=True)
class Segment:
    """Evenly spaced samples, with no gap."""

    start_time: float
    sample_rate_hz: float
    samples: NDArray[Any]

    @property
    def end_time(self) -> float:
        """When the next sample is due."""
        return self.start_time + len(self.samples) / self.sample_rate_hz

    def between(self, start_time: float, end_time: float) -> "Segment":
        """The samples from `start_time` up to, but not at, `end_time`. There may be none."""
        first, last = self._count_before(start_time), self._count_before(end_time)
        start_time = self.start_time + first / self.sample_rate_hz
        return Segment(start_time, self.sample_rate_hz, self.samples[first:last])

    def _count_before(self, time: float) -> int:
        position = (time - TIME_SLACK_S - self.start_time) * self.sample_rate_hz
        return math.ceil(min(max(position, 0), len(self.samples)))


def joined(segments: Iterable[Segment]) -> list[Segment]:
    """Join each segment to the one before it, where it follows to within half a sample."""
    runs: list[list[Segment]] = []
    due_at = 0.0
    for segment in segments:
        if runs and _continues(runs[-1][0], due_at, segment):
            runs[-1].append(segment)
        else:
            runs.append([segment])
            due_at = segment.start_time
        due_at += len(segment.samples) / runs[-1][0].sample_rate_hz
    return [
        Segment(run[0].start_time, run[0].sample_rate_hz, np.concatenate([s.samples for s in run]))
        for run in runs
    ]


def _continues(first: Segment, due_at: float, segment: Segment) -> bool:
    return (
        segment.samples.dtype == first.samples.dtype
        and math.isclose(segment.sample_rate_hz, first.sample_rate_hz, rel_tol=1e-5)
        and abs(segment.start_time - due_at) < 0.5 / first.sample_rate_hz
    )

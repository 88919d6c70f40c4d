"""A network with no earthquake, for as long as anyone listens: noise, glitches and dropouts."""

import math
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from ...bus.messages.raw_packet import RawPacket
from ...ingest.files import Recording, Segment, cut_packets
from ...stations import Channel
from . import sensors
from .faults import GLITCH_KINDS, Glitch, GlitchKind
from .seeding import generator

PIECE_S = 60
DAY_S = 86_400

# Each is drawn evenly in the logarithm: (least, most) peak in gal, then (least, most) seconds.
_RANGES: dict[GlitchKind, tuple[tuple[float, float], tuple[float, float]]] = {
    "spike": ((1, 2000), (1, 1)),
    "step": ((0.3, 30), (1, 1)),
    "boxcar": ((1, 200), (0.2, 10)),
    "sine": ((1, 100), (2, 20)),
    "knock": ((1, 300), (1, 1)),
    "traffic": ((0.3, 10), (3, 30)),
}
_DROPOUT_S = (1, 300)


def noise_seconds(
    stations: Iterable[Channel],
    *,
    start_time: int,
    seed: int = 0,
    faults_per_station_day: float = 24.0,
    feed: str = "simulation",
    region: str = "default",
) -> Iterator[list[RawPacket]]:
    """Endless packets as `cut_packets` gives them, with one minute in memory at a time."""
    by_station: dict[str, list[Channel]] = {}
    for channel in stations:
        if channel.covers(start_time):
            by_station.setdefault(channel.station_id, []).append(channel)
    network = [
        _RestlessStation(channels, start_time, generator(seed, "background", name))
        for name, channels in by_station.items()
    ]
    for piece_start in count(start_time, PIECE_S) if network else ():
        segments = [
            segment
            for station in network
            for segment in station.next_piece(piece_start, faults_per_station_day)
        ]
        yield from cut_packets(Recording(segments), feed=feed, region=region)


class _RestlessStation:
    def __init__(self, channels: list[Channel], start_time: int, rng: np.random.Generator) -> None:
        self._channels = channels
        self._start_time = start_time
        self._rng = rng
        self._glitches: list[Glitch] = []
        self._gaps: list[tuple[float, float]] = []

    def next_piece(self, start_time: int, faults_per_day: float) -> Iterator[Segment]:
        self._forget_before(start_time)
        for _ in range(self._rng.poisson(faults_per_day * PIECE_S / DAY_S)):
            self._add_fault(start_time + self._rng.uniform(0, PIECE_S))
        for channel in self._channels:
            rate_hz = sensors.rate_hz(channel)
            # Counted from the very start, so that pieces join at any rate.
            first, stop = (
                math.ceil((time - self._start_time) * rate_hz)
                for time in (start_time, start_time + PIECE_S)
            )
            counts = sensors.resting_counts(channel, stop - first, 1.0, self._rng)
            segment = Segment(channel, self._start_time + first / rate_hz, rate_hz, counts)
            for glitch in self._glitches:
                glitch.added_to(segment, counts)
            rest = Segment(channel, segment.start_time, rate_hz, sensors.digitised(channel, counts))
            for gap_start, gap_end in sorted(self._gaps):
                yield rest.between(-math.inf, gap_start)
                rest = rest.between(gap_end, math.inf)
            yield rest

    def _add_fault(self, time: float) -> None:
        choice = self._rng.integers(len(GLITCH_KINDS) + 1)
        if choice == len(GLITCH_KINDS):
            self._gaps.append((math.floor(time), math.floor(time + self._draw(*_DROPOUT_S))))
            return
        kind = GLITCH_KINDS[choice]
        size_gal, duration_s = (self._draw(*limits) for limits in _RANGES[kind])
        # A velocity sensor gets the velocity of that acceleration at 15 Hz.
        size = size_gal / 100 if self._channels[0].quantity == "velocity" else size_gal
        self._glitches.append(Glitch(kind, time, size * self._rng.choice((-1, 1)), duration_s))

    def _forget_before(self, time: float) -> None:
        self._gaps = [gap for gap in self._gaps if gap[1] > time]
        steps = [glitch.size for glitch in self._glitches if glitch.kind == "step"]
        self._glitches = [
            glitch
            for glitch in self._glitches
            if glitch.kind != "step" and glitch.time + glitch.duration_s > time
        ]
        if steps:
            self._glitches.append(Glitch("step", self._start_time, sum(steps)))

    def _draw(self, least: float, most: float) -> float:
        return float(least * (most / least) ** self._rng.random())

"""What goes wrong with sensors. Each function returns an altered copy of a recording."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from ...ingest.files import Recording, Segment
from ...seismology.geodesy import Floats
from . import sensors
from .seeding import generator

GlitchKind = Literal["spike", "step", "boxcar", "sine", "knock", "traffic"]
GLITCH_KINDS: tuple[GlitchKind, ...] = get_args(GlitchKind)


@dataclass(frozen=True)
class Glitch:
    """A signal at one station that is no earthquake.

    spike: one sample. step: a new offset, for good. boxcar and sine: calibration pulses.
    knock: a blow that rings briefly. traffic: a rumble that swells and fades.
    """

    kind: GlitchKind
    time: float
    size: float
    """The peak, in gal; on a velocity sensor, in cm/s."""
    duration_s: float = 2.0
    frequency_hz: float | None = None
    """By default 1 Hz for a sine, and some 15 Hz for a knock or traffic."""

    def added_to(self, segment: Segment, counts: Floats) -> None:
        rate_hz = segment.sample_rate_hz
        first = round((self.time - segment.start_time) * rate_hz)
        start = max(first, 0)
        elapsed_s = np.arange(start - first, len(counts) - first) / rate_hz
        if self.kind != "step":
            elapsed_s = elapsed_s[elapsed_s < self.duration_s]
        peak_counts = self.size / 100 * segment.channel.counts_per_unit
        counts[start : start + len(elapsed_s)] += peak_counts * self._shape(elapsed_s, segment)

    def _shape(self, elapsed_s: Floats, segment: Segment) -> Floats:
        ring_hz = self.frequency_hz or min(15.0, 0.3 * segment.sample_rate_hz)
        match self.kind:
            case "spike":
                return np.where(elapsed_s == 0, 1.0, 0.0)
            case "step" | "boxcar":
                return np.ones_like(elapsed_s)
            case "sine":
                return np.sin(2 * np.pi * (self.frequency_hz or 1.0) * elapsed_s)
            case "knock":
                return np.cos(2 * np.pi * ring_hz * elapsed_s) * np.exp(-elapsed_s * ring_hz)
            case "traffic":
                # Tones rather than filtered noise, so that a burst can be made a piece at a time.
                rng = generator("traffic", self.time, segment.channel.seed_id)
                cycles = np.outer(elapsed_s, ring_hz * rng.uniform(0.4, 1.4, 24)) + rng.random(24)
                swell = np.sin(np.pi * elapsed_s / self.duration_s) ** 2
                return np.asarray(swell * np.sin(2 * np.pi * cycles).sum(axis=1) / 9)


def with_glitch(recording: Recording, station: str, glitch: Glitch) -> Recording:
    """On every channel of NET.STA."""

    def add(segment: Segment) -> list[Segment]:
        counts = segment.samples.astype(float)
        glitch.added_to(segment, counts)
        return [replace(segment, samples=sensors.digitised(segment.channel, counts))]

    return _altered(recording, station, add)


def with_gain_error(recording: Recording, station: str, factor: float) -> Recording:
    """The station file is wrong, so that the station reads `factor` times too high."""

    def misstate(segment: Segment) -> list[Segment]:
        gain = segment.channel.counts_per_unit / factor
        return [replace(segment, channel=replace(segment.channel, counts_per_unit=gain))]

    return _altered(recording, station, misstate)


def with_clock_error(recording: Recording, station: str, ahead_s: float) -> Recording:
    def restamp(segment: Segment) -> list[Segment]:
        return [replace(segment, start_time=segment.start_time + ahead_s)]

    return _altered(recording, station, restamp)


def with_gap(recording: Recording, station: str, start_time: float, end_time: float) -> Recording:
    def cut(segment: Segment) -> list[Segment]:
        return [segment.between(-np.inf, start_time), segment.between(end_time, np.inf)]

    return _altered(recording, station, cut)


def _altered(
    recording: Recording, station: str, change: Callable[[Segment], Iterable[Segment]]
) -> Recording:
    if all(segment.channel.station_id != station for segment in recording.segments):
        raise KeyError(f"the recording has no station {station}")
    return Recording(
        changed
        for segment in recording.segments
        for changed in (change(segment) if segment.channel.station_id == station else [segment])
    )

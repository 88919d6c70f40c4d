"""Picks and silent stations as the tables that the compiled search reads."""

import math
from collections.abc import Collection, Sequence
from struct import Struct

import numpy as np

from ...bus.messages.pick import GROWTH_STEP_S, Pick
from ...seismology.geodesy import Floats, LocalPlane
from ..calibration import Calibration
from . import likelihood as column
from .network import Network

MODEL_ERROR_S = 0.13  # what the ground under any one station adds
MODEL_ERROR_S_PER_KM = 0.002  # and the paths' difference, with distance from the first station
MANTLE_ERROR_KM = 200.0  # far off, the depth of the Moho adds about a second
LEEWAY_S, LEEWAY_S_PER_KM = 0.2, 0.005  # how late a pick may be before silence counts
# Rays climb at a slant, and high stations stand on faster rock than those in valleys.
CLIMB_SHARE = 0.5
S_LIKE_RATIO = 1.8  # of horizontal to vertical motion
MOST_SILENT, MOST_NEIGHBOURS = 20, 80

_PICK_ROW = Struct("10d")


def early_pa_gal(pick: Pick) -> float:
    """Pa of the first second, before the S wave or a growing rupture adds to it."""
    growth = pick.pa_growth_gal[: round(1 / GROWTH_STEP_S)]
    return max(growth[-1] if growth else pick.pa_gal, 1e-9)


def early_snr(pick: Pick) -> float:
    return pick.snr * early_pa_gal(pick) / max(pick.pa_gal, 1e-9)


def is_s_like(pick: Pick) -> bool:
    return (pick.horizontal_ratio or 0) > S_LIKE_RATIO


class Frame:
    """Positions and times as seen from one pick."""

    def __init__(self, anchor: Pick, calibration: Calibration) -> None:
        self.anchor = anchor
        self.plane = LocalPlane(anchor.latitude, anchor.longitude)
        self.calibration = calibration
        self._known: dict[str, tuple[Pick, bytes]] = {}  # most picks are the same at each pass

    def picks(self, picks: Sequence[Pick]) -> Floats:
        rows = np.frombuffer(bytearray().join(map(self._row, picks))).reshape(len(picks), -1)
        numbers: dict[str, int] = {}
        rows[:, column.STATION] = [numbers.setdefault(p.station, len(numbers)) for p in picks]
        apart_km = self._project(rows)
        model_s = np.hypot(MODEL_ERROR_S, MODEL_ERROR_S_PER_KM * apart_km)
        model_s = np.hypot(model_s, np.minimum(apart_km / MANTLE_ERROR_KM, 1.2) ** 2)
        rows[:, column.SIGMA] = np.hypot(rows[:, column.SIGMA], model_s)
        s_minus_p = rows[:, column.S_MINUS_P]
        rows[:, column.S_SIGMA] = np.where(s_minus_p > 0, 0.25 + 0.07 * s_minus_p, 0)
        return rows

    def silent(self, network: Network, picked: Collection[str]) -> Floats:
        """The nearest stations that are listening. Each counts only as far as its data reach."""
        found: dict[str, tuple[float, ...]] = {}
        for motion in network.nearest(self.anchor.latitude, self.anchor.longitude, MOST_NEIGHBOURS):
            since, station = motion.listening_since, motion.station
            if since is None or station in picked or motion.end_time < self.anchor.onset - 30:
                continue
            start = self._start(station, motion.elevation_m)
            # A station with a gate is as deaf as one with that much noise.
            gate_gal = self.calibration.least_pa_gal(station) / column.PICKED_AT_SNR
            log_noise = math.log10(max(motion.noise_gal, gate_gal, 1e-9))
            span = since - start, motion.end_time - start
            found.setdefault(station, (motion.latitude, motion.longitude, *span, log_noise, 0.0))
            if len(found) == MOST_SILENT:
                break
        rows = np.array(list(found.values())).reshape(-1, 6)
        rows[:, column.LEEWAY] = LEEWAY_S + LEEWAY_S_PER_KM * self._project(rows)
        return rows

    def _row(self, pick: Pick) -> bytes:
        known = self._known.get(pick.pick_id)
        if known is not None and known[0] is pick:
            return known[1]
        row = _PICK_ROW.pack(
            pick.latitude,
            pick.longitude,
            pick.onset - self._start(pick.station, pick.elevation_m),
            # A weak wave's true onset may lie hidden in the noise.
            math.hypot(pick.onset_uncertainty_s, min(1.0 / max(early_snr(pick), 1), 0.3)),
            math.log10(early_pa_gal(pick)),
            min(max(pick.window_s, 0.05), 1.0) ** 2,
            (pick.s_onset or pick.onset) - pick.onset,
            0.0,
            0.0,
            is_s_like(pick),
        )
        self._known[pick.pick_id] = pick, row
        return row

    def _start(self, station: str, elevation_m: float) -> float:
        """The anchor's onset, plus what this station's height and ground add to any arrival."""
        climb_s = CLIMB_SHARE * elevation_m / 1000 / self.calibration.times.surface_vp_km_s
        return self.anchor.onset + climb_s + self.calibration.corrections(station).p_delay_s

    def _project(self, rows: Floats) -> Floats:
        """Turn the first two columns from degrees to km. Returns the distances from the anchor."""
        east_km, north_km = self.plane.to_km(rows[:, 0], rows[:, 1])
        rows[:, column.EAST], rows[:, column.NORTH] = east_km, north_km
        return np.asarray(np.hypot(east_km, north_km))

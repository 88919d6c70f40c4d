"""First-arrival times in a flat, layered Earth (Lee & Stewart 1981, section 4.4)."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .geodesy import Floats

MAX_DEPTH_KM = 250
MAX_DISTANCE_KM = 1500

Layers = tuple[tuple[float, float], ...]  # (depth of the top in km, P speed in km/s), from 0 down


class TravelTimes:
    """Times from a source to a station at sea level, from a table with a node every kilometre.

    Look-ups outside the table are clamped to it.
    """

    def __init__(self, layers: Layers, vp_vs: float) -> None:
        self.vp_vs = vp_vs
        self.surface_vp_km_s = layers[0][1]
        self.p_table_s = _first_arrival_table(layers)  # [depth_km, distance_km]

    def p_s(self, distance_km: ArrayLike, depth_km: float) -> Floats:
        return np.asarray(np.interp(np.asarray(distance_km), _DISTANCES_KM, self._row(depth_km)))

    def s_s(self, distance_km: ArrayLike, depth_km: float) -> Floats:
        return self.p_s(distance_km, depth_km) * self.vp_vs

    def s_front_km(self, elapsed_s: float, depth_km: float) -> float:
        """How far from the epicentre the S wave has come: 0 until it reaches the surface."""
        return float(np.interp(elapsed_s / self.vp_vs, self._row(depth_km), _DISTANCES_KM))

    def lead_time_s(self, distance_km: ArrayLike, depth_km: float, alert_after_s: float) -> Floats:
        """Tw = Ts - Tr (Kumar et al. 2024, section 5). Negative in the blind zone."""
        return self.s_s(distance_km, depth_km) - alert_after_s

    def _row(self, depth_km: float) -> Floats:
        depth_km = min(max(depth_km, 0.0), MAX_DEPTH_KM - 1e-6)
        above = int(depth_km)
        share = depth_km - above
        return np.asarray((1 - share) * self.p_table_s[above] + share * self.p_table_s[above + 1])


_DISTANCES_KM = np.arange(MAX_DISTANCE_KM + 1.0)


@cache
def _first_arrival_table(layers: Layers) -> Floats:
    tops_km, speeds = np.array(layers).T
    bottoms_km = np.append(tops_km[1:], np.inf)
    rows = []
    for depth_km in np.maximum(np.arange(MAX_DEPTH_KM + 1.0), 0.01):
        above_km = np.clip(np.minimum(bottoms_km, depth_km) - tops_km, 0, None)
        times_s = _direct_wave_s(above_km[above_km > 0], speeds[above_km > 0])
        for refractor in np.flatnonzero(tops_km >= depth_km):
            # Down from the source to the refractor, then up through every layer.
            crossed_km = (2 * (bottoms_km - tops_km) - above_km)[:refractor]
            if speeds[refractor] > speeds[:refractor].max():
                head_s = _head_wave_s(crossed_km, speeds[:refractor], speeds[refractor])
                times_s = np.minimum(times_s, head_s)
        rows.append(times_s)
    return np.array(rows)


def _direct_wave_s(thickness_km: Floats, speeds: Floats) -> Floats:
    tangents = np.append(0.0, np.geomspace(1e-2, 1e6, 600))  # of the ray in the fastest layer
    sines = np.outer(tangents / np.hypot(1, tangents), speeds / speeds.max())
    cosines = np.sqrt(1 - sines**2)
    reach_km = (sines / cosines) @ thickness_km
    return np.asarray(np.interp(_DISTANCES_KM, reach_km, (1 / cosines) @ (thickness_km / speeds)))


def _head_wave_s(crossed_km: Floats, speeds: Floats, refractor_speed: float) -> Floats:
    sines = speeds / refractor_speed
    cosines = np.sqrt(1 - sines**2)
    times_s = _DISTANCES_KM / refractor_speed + crossed_km @ (cosines / speeds)
    return np.where(crossed_km @ (sines / cosines) <= _DISTANCES_KM, times_s, np.inf)

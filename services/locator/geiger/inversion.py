"""Geiger's method for the epicentre, with a grid for the depth."""

from dataclasses import dataclass

import numpy as np

from ...seismology.geodesy import Floats
from ...seismology.travel_times import TravelTimes

DEPTHS_KM = np.arange(0.0, 51.0, 5.0)
STEPS = 12
DAMPING = 1e-4
LONGEST_STEP_KM = 40.0


@dataclass(frozen=True)
class Fit:
    east_km: float
    north_km: float
    depth_km: float
    origin_s: float
    residuals_s: Floats

    @property
    def rms_s(self) -> float:
        return float(np.sqrt(np.mean(self.residuals_s**2)))


def locate(stations_km: Floats, onsets_s: Floats, times: TravelTimes, within_km: float) -> Fit:
    """The best fit within `within_km` of the plane's centre. Stations are rows (east, north)."""
    start_km = stations_km[np.argsort(onsets_s)[:3]].mean(axis=0)
    fits = [_geiger(stations_km, onsets_s, times, z, start_km, within_km) for z in DEPTHS_KM]
    # Four picks fit many depths equally: among those, take the one nearest to 10 km.
    return min(fits, key=lambda fit: fit.rms_s + 1e-3 * abs(fit.depth_km - 10))


def _geiger(
    stations_km: Floats,
    onsets_s: Floats,
    times: TravelTimes,
    depth_km: float,
    epicentre_km: Floats,
    within_km: float,
) -> Fit:
    for step in range(STEPS + 1):
        offsets_km = epicentre_km - stations_km
        distances_km = np.maximum(np.hypot(*offsets_km.T), 1e-3)
        travel_s, farther_s = times.p_s([distances_km, distances_km + 1], depth_km)
        origin_s = np.mean(onsets_s - travel_s)
        residuals_s = onsets_s - travel_s - origin_s
        slopes = offsets_km * ((farther_s - travel_s) / distances_km)[:, None]
        slopes -= slopes.mean(axis=0)  # the origin time takes up what all stations share
        move_km = np.linalg.solve(slopes.T @ slopes + DAMPING * np.eye(2), slopes.T @ residuals_s)
        length_km = np.hypot(*move_km)
        if step == STEPS or length_km < 0.02:
            break
        epicentre_km = epicentre_km + move_km * min(1, LONGEST_STEP_KM / length_km)
        epicentre_km *= min(1, within_km / max(np.hypot(*epicentre_km), 1e-9))
    east_km, north_km = epicentre_km.tolist()
    return Fit(east_km, north_km, float(depth_km), float(origin_s), residuals_s)

"""How soon today's stations could warn of an earthquake at each point of the region.

A warning comes once enough stations have each had the P wave, recorded some of it, and sent that.
"""

from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from ...seismology.geodesy import Floats, distance_km
from ...seismology.travel_times import TravelTimes
from ...settings.model import Settings
from ...settings.region import Place
from .network import USABLE, SensorNow
from .status import stations_needed

P_WAVE_AND_PACKET_S = 1.5  # a second of the wave, and on average half a second to its packet's end
REACH_KM = 50.0  # the map covers what is this near to a station
CELLS_ACROSS = 72
MOST_MISSED = 10
KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class _Grid:
    """Rows run from the north, evenly in Mercator's projection, as a web map stretches an image."""

    bounds: tuple[float, float, float, float]  # south, west, north, east
    latitudes: Floats
    longitudes: Floats


def coverage(
    stations: list[SensorNow], settings: Settings, depth_km: float, place: Place | None
) -> dict[str, Any]:
    needed = stations_needed(settings)
    result: dict[str, Any] = {"stations_needed": needed, "depth_km": depth_km, "bounds": None}
    if len(stations) < needed:
        return result
    times = TravelTimes(settings.region.layers, settings.region.vp_vs)
    latitudes, longitudes = np.array([(s.latitude, s.longitude) for s in stations]).T
    grid = _grid_around(latitudes, longitudes)
    ranges_km = distance_km(
        grid.latitudes[..., None], grid.longitudes[..., None], latitudes, longitudes
    )
    covered = ranges_km.min(axis=-1) <= REACH_KM
    usable = np.array([station.state in USABLE for station in stations])
    heard_s = times.p_s(ranges_km[covered], depth_km) + _delays_s(stations)  # [cell, station]
    in_reach = ranges_km[covered] <= settings.locator.max_distance_km

    soonest = np.sort(np.where(usable & in_reach, heard_s, np.inf), axis=1)[:, :needed]
    alert_s = soonest[:, -1]
    with_all_s = np.sort(np.where(in_reach, heard_s, np.inf), axis=1)[:, needed - 1]

    def rows(values: Floats) -> list[list[float | None]]:
        full = np.full(covered.shape, np.nan)
        full[covered] = np.round(values, 1)
        return [[value if np.isfinite(value) else None for value in row] for row in full.tolist()]

    result |= {"bounds": grid.bounds, "alert_after_s": rows(alert_s), "warning_s": None}
    with np.errstate(invalid="ignore"):
        result["lost_s"] = rows(alert_s - with_all_s)
    if place is not None:
        away_km = distance_km(grid.latitudes, grid.longitudes, place.latitude, place.longitude)
        result["warning_s"] = rows(times.s_s(away_km[covered], depth_km) - alert_s)

    # One more station moves the deciding one, but not before the one that precedes it.
    warned = np.isfinite(alert_s)
    missed = []
    for index in np.flatnonzero(~usable) if warned.any() else ():
        restored_s = np.maximum(heard_s[warned, index], soonest[warned, -2])
        gain_s = np.maximum(alert_s[warned] - restored_s, 0)
        missed.append((float(gain_s.mean()), float(gain_s.max()), stations[index].station))
    result["missed"] = [
        {"station": name, "mean_gain_s": round(mean_s, 4), "largest_gain_s": round(most_s, 2)}
        for mean_s, most_s, name in sorted(missed, reverse=True)[:MOST_MISSED]
    ]
    return result


def _delays_s(stations: list[SensorNow]) -> Floats:
    """A station that is away is taken to come back with the usual latency."""
    known = {
        station.station: max(station.latency_s, 0)
        for station in stations
        if station.state in USABLE and station.latency_s is not None
    }
    usual_s = median(known.values()) if known else 0.0
    return np.array([known.get(s.station, usual_s) + P_WAVE_AND_PACKET_S for s in stations])


def _grid_around(latitudes: Floats, longitudes: Floats) -> _Grid:
    margin_deg = REACH_KM / KM_PER_DEGREE
    south, north = max(latitudes.min() - margin_deg, -84), min(latitudes.max() + margin_deg, 84)
    # Counted from the first station, so that a network may lie across the date line.
    eastings = longitudes[0] + (longitudes - longitudes[0] + 180) % 360 - 180
    margin_deg /= np.cos(np.radians(max(abs(south), abs(north))))
    west, east = eastings.min() - margin_deg, eastings.max() + margin_deg
    bottom, top = np.degrees(np.arcsinh(np.tan(np.radians([south, north]))))
    step = max(east - west, top - bottom) / CELLS_ACROSS

    def middles(start: float, end: float) -> Floats:
        count = max(round(abs(end - start) / step), 1)
        return np.asarray(start + (np.arange(count) + 0.5) * (end - start) / count)

    across, down = np.meshgrid(middles(west, east), middles(top, bottom))
    bounds = float(south), float(west), float(north), float(east)
    return _Grid(bounds, np.degrees(np.arctan(np.sinh(np.radians(down)))), across)

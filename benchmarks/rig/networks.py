"""Simulated networks of P-Alert sensors, and what they record."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from forewave.ingest.files import Recording
from forewave.lab.simulation import Source, simulate
from forewave.lab.uttarakhand import REGION, STATIONS
from forewave.seismology.geodesy import LocalPlane
from forewave.settings.load import load_settings
from forewave.stations import Channel, read_stations

START_TIME = 1_700_000_000
SETTINGS = load_settings(config=REGION, environ={})
CENTRE = LocalPlane(30.1, 79.1)
STRIKE_DEG = 300.0
SPACING_KM, BELT_WIDTH_KM = 13.0, 330.0


def network(count: int) -> list[Channel]:
    """The 170 stations of Uttarakhand, and beyond them a belt along the range, about as dense.

    Each station has its three channels together, the vertical first.
    """
    stations = read_stations(STATIONS)
    places = list(stations.positions().values())[:count]
    places += _belt(places, count - len(places))
    return [
        replace(axis, station=f"S{number}", serial=number, latitude=north, longitude=east)
        for number, (north, east) in enumerate(places, 1)
        for axis in stations.channels[:3]
    ]


def _belt(core: Sequence[tuple[float, float]], count: int) -> list[tuple[float, float]]:
    across_km = np.arange(-BELT_WIDTH_KM / 2, BELT_WIDTH_KM / 2, SPACING_KM)
    rows = (count + 1000) // len(across_km)
    along_km = np.arange(-rows // 2, rows // 2) * SPACING_KM
    grid = (along_km[:, None] + 1j * across_km).ravel()
    grid = grid[np.argsort(np.abs(grid.real), kind="stable")]
    grid += np.random.default_rng(0).uniform(-4, 4, (len(grid), 2)) @ [1, 1j]
    grid *= np.exp(1j * np.radians(90 - STRIKE_DEG))
    east_km, north_km = CENTRE.to_km(*np.transpose(core))
    grid = grid[np.abs(grid[:, None] - (east_km + 1j * north_km)).min(axis=1) > SPACING_KM][:count]
    latitudes, longitudes = np.round(CENTRE.to_degrees(grid.real, grid.imag), 4).tolist()
    return list(zip(latitudes, longitudes, strict=True))


def great_earthquake(after_s: float) -> Source:
    """An M7.5 on the Main Himalayan Thrust, under the middle of the network."""
    return Source(
        origin_time=START_TIME + after_s,
        latitude=30.3,
        longitude=79.2,
        depth_km=15,
        magnitude=7.5,
        dip_deg=15,
    )


def record(sources: Sequence[Source], channels: Iterable[Channel], seconds: int) -> Recording:
    return simulate(sources, channels, SETTINGS.region, start_time=START_TIME, duration_s=seconds)

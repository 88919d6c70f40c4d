"""The real earthquakes that UEEWS reported, for playing as simulations."""

import csv
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ...bus.messages.alert import Alert
from ...bus.messages.report import Report
from ...seismology.geodesy import distance_km
from ...settings.model import Settings
from ...stations import read_stations
from ..evaluation.replaying import reports_and_alerts
from ..simulation import Source, simulate
from . import STATIONS

BEFORE_S, CODA_S, S_WAVE_KM_S = 10, 15, 3.4


class Estimate(NamedTuple):
    issued_at: float
    latitude: float
    longitude: float
    magnitude: float


class Earthquake(NamedTuple):
    number: int
    region: str
    origin_time: float
    latitude: float
    longitude: float
    depth_km: float
    magnitude: float
    first_ueews_report: Estimate


def replay_simulated(quake: Earthquake, settings: Settings) -> tuple[list[Report], list[Alert]]:
    """Until the S wave has passed every station near enough to feel it."""
    stations = read_stations(STATIONS)
    latitudes, longitudes = zip(*stations.positions().values(), strict=True)
    farthest_km = float(distance_km(quake.latitude, quake.longitude, latitudes, longitudes).max())
    felt_km = min(farthest_km, 100 * (quake.magnitude - 3) + 30)
    source = Source(
        origin_time=quake.origin_time,
        latitude=quake.latitude,
        longitude=quake.longitude,
        depth_km=quake.depth_km,
        magnitude=quake.magnitude,
    )
    recording = simulate(
        [source],
        stations,
        settings.region,
        start_time=quake.origin_time - BEFORE_S,
        duration_s=round(BEFORE_S + felt_km / S_WAVE_KM_S + CODA_S),
        seed=quake.number,
    )
    return reports_and_alerts(recording, settings)


def _read(path: Path) -> list[Earthquake]:
    def time(text: str) -> float:
        return datetime.fromisoformat(text).timestamp()

    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return [
        Earthquake._make(
            [
                int(row[0]),
                row[1],
                time(row[2]),
                *map(float, row[3:7]),
                Estimate(time(row[7]), *map(float, row[8:])),
            ]
        )
        for row in csv.reader(lines[1:])
    ]


EARTHQUAKES = _read(Path(__file__).parent / "earthquakes.csv")

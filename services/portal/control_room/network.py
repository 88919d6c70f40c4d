"""Every sensor that is heard or expected, and how it is doing."""

from contextlib import suppress
from dataclasses import dataclass

from ...bus.messages.station_roll import STATION_LISTS
from ...stations.health import SensorHealth, SensorState
from ..live import LiveView, NotCaughtUp
from ..parameters import Time

USABLE: tuple[SensorState, ...] = ("working", "impaired")
_BEST_FIRST = (*USABLE, "set_aside", "silent")


@dataclass(slots=True, kw_only=True)
class SensorNow:
    station: str
    sensor: str
    latitude: float
    longitude: float
    state: SensorState
    faults: tuple[str, ...] = ()
    last_heard_at: Time | None = None
    completeness: float = 0.0
    latency_s: float | None = None
    clock_offset_s: float | None = None
    noise_gal: float | None = None
    pga_gal: float | None = None
    intensity: float | None = None


def expected_sensors(live: LiveView) -> list[SensorNow]:
    """Those of ingest's station files, as if none had been heard."""
    with suppress(NotCaughtUp):
        return [
            SensorNow(
                station=listed.station,
                sensor=listed.sensor,
                latitude=listed.latitude,
                longitude=listed.longitude,
                state="silent",
            )
            for roll in live.recent(STATION_LISTS)
            for listed in roll.sensors
        ]
    return []


def sensors_now(live: LiveView, expected: list[SensorNow], now: float) -> list[SensorNow]:
    """By name. One that has fallen silent and is not expected has been taken out of service."""
    sensors = {(each.station, each.sensor): each for each in expected}
    for heard in map(_heard, live.sensors(now)):
        name = heard.station, heard.sensor
        if heard.state != "silent" or name in sensors or not expected:
            sensors[name] = heard
    return [sensors[name] for name in sorted(sensors)]


def stations_now(live: LiveView, now: float) -> list[SensorNow]:
    """Each station's best sensor."""
    best: dict[str, SensorNow] = {}
    for sensor in sensors_now(live, expected_sensors(live), now):
        other = best.setdefault(sensor.station, sensor)
        if _BEST_FIRST.index(sensor.state) < _BEST_FIRST.index(other.state):
            best[sensor.station] = sensor
    return list(best.values())


def _heard(health: SensorHealth) -> SensorNow:
    newest = health.newest
    is_silent = health.state == "silent"
    return SensorNow(
        station=newest.station,
        sensor=newest.sensor,
        latitude=newest.latitude,
        longitude=newest.longitude,
        state=health.state,
        faults=newest.faults,
        last_heard_at=newest.issued_at,
        completeness=health.completeness,
        latency_s=health.latency_s,
        clock_offset_s=health.clock_offset_s,
        noise_gal=newest.noise_gal,
        pga_gal=None if is_silent else newest.pga_gal,
        intensity=None if is_silent else newest.intensity,
    )

"""Each sensor's health, now and in the past."""

import time
from contextlib import suppress

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel

from ...database.channels import channels_at
from ...database.connection import DatabaseUnavailable
from ...database.health_history import INTERVAL_S, Tally, tallies_of
from ...stations.health import SensorHealth, SensorState
from ..access import PUBLIC
from ..dependencies import DatabaseDep, LiveDep
from ..parameters import Time

router = APIRouter(prefix="/api/v1/stations", tags=["Stations"], dependencies=[PUBLIC])

LONGEST_HISTORY_S = 31 * 86400


class SensorNow(BaseModel):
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


class SensorInterval(BaseModel):
    sensor: str
    start_time: Time
    completeness: float = 0.0
    latency_s: float | None = None
    max_latency_s: float | None = None
    clock_offset_s: float | None = None
    noise_gal: float | None = None
    pga_gal: float | None = None
    set_aside_s: int = 0
    fault_seconds: dict[str, int] = {}


@router.get("")
def stations(live: LiveDep, database: DatabaseDep) -> list[SensorNow]:
    """Every sensor that has ever sent data, and how it has done in the last minute."""
    now = time.time()
    sensors = [_now(health) for health in live.sensors(now)]
    heard = {sensor.station for sensor in sensors}
    with suppress(DatabaseUnavailable), database.transaction() as connection:
        sensors += [
            SensorNow(
                station=channel.station_id,
                sensor=f"{channel.location}.{channel.sensor_id[2]}",
                latitude=channel.latitude,
                longitude=channel.longitude,
                state="silent",
            )
            for channel in channels_at(connection, now)
            if channel.vertical and channel.station_id not in heard
        ]
    return sorted(sensors, key=lambda sensor: (sensor.station, sensor.sensor))


@router.get("/{station}/health")
def health_history(
    database: DatabaseDep, station: str, start: Time | None = None, end: Time | None = None
) -> list[SensorInterval]:
    """Five-minute intervals of NET.STA, by sensor and then time. By default the last day's."""
    now = time.time()
    end = now if end is None else end
    start = end - 86400 if start is None else start
    if not 0 < end - start <= LONGEST_HISTORY_S:
        raise HTTPException(422, "`end` must be after `start`, by at most 31 days")
    with database.transaction() as connection:
        by_sensor = tallies_of(connection, station, start, end)
    return [
        _interval(sensor, start_time, tallies.get(start_time), now)
        for sensor, tallies in by_sensor.items()
        for start_time in range(int(min(tallies)), int(end) + 1, INTERVAL_S)
        # An interval with no data is an outage only once it is over.
        if start_time in tallies or start_time + INTERVAL_S <= min(end, now)
    ]


def _now(health: SensorHealth) -> SensorNow:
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


def _interval(sensor: str, start_time: float, tally: Tally | None, now: float) -> SensorInterval:
    if tally is None:
        return SensorInterval(sensor=sensor, start_time=start_time)
    count = tally.seconds.bit_count()
    is_over = start_time + INTERVAL_S <= now
    return SensorInterval(
        sensor=sensor,
        start_time=start_time,
        completeness=count / (INTERVAL_S if is_over else tally.seconds.bit_length()),
        latency_s=tally.latency_sum_s / count,
        max_latency_s=tally.latency_max_s,
        clock_offset_s=-tally.latency_min_s,
        noise_gal=tally.noise_sum_gal / count,
        pga_gal=tally.pga_gal,
        set_aside_s=tally.set_aside_s,
        fault_seconds=dict(tally.fault_seconds),
    )

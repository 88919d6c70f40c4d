"""Each sensor's health, summed over intervals of five minutes."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, delete, select

from ..bus.messages.ground_motion import GroundMotion
from ..stations.health import is_set_aside
from .connection import insert_into
from .tables import STATION_HEALTH

INTERVAL_S = 300


@dataclass(slots=True)
class Tally:
    """One sensor's interval. Each second counts once, whichever lane or restart brings it."""

    seconds: int = 0
    latency_sum_s: float = 0.0
    latency_min_s: float = math.inf
    latency_max_s: float = -math.inf
    noise_sum_gal: float = 0.0
    pga_gal: float = 0.0
    set_aside_s: int = 0
    fault_seconds: Counter[str] = field(default_factory=Counter)

    def add(self, motion: GroundMotion, seconds: int) -> None:
        count = (seconds & ~self.seconds).bit_count()
        if not count:
            return
        latency_s = motion.issued_at - motion.end_time
        self.seconds |= seconds
        self.latency_sum_s += count * latency_s
        self.latency_min_s = min(self.latency_min_s, latency_s)
        self.latency_max_s = max(self.latency_max_s, latency_s)
        self.noise_sum_gal += count * motion.noise_gal if math.isfinite(motion.noise_gal) else 0
        self.pga_gal = max(self.pga_gal, motion.pga_gal if math.isfinite(motion.pga_gal) else 0)
        self.set_aside_s += count * is_set_aside(motion)
        self.fault_seconds.update(dict.fromkeys(motion.faults, count))


def add_motions(connection: Connection, motions: Iterable[GroundMotion]) -> None:
    pieces = [(motion, *piece) for motion in motions for piece in _seconds_covered(motion)]
    if not pieces:
        return
    stored: dict[tuple[str, str, float], Row[Any]] = {}
    for start_time in {start_time for _, start_time, _ in pieces}:
        rows = connection.execute(select(STATION_HEALTH).filter_by(start_time=start_time))
        stored.update({(row.station, row.sensor, start_time): row for row in rows})
    tallies: dict[tuple[str, str, float], Tally] = {}
    for motion, start_time, seconds in pieces:
        key = motion.station, motion.sensor, start_time
        if key not in tallies:
            tallies[key] = _tally(stored[key]) if key in stored else Tally()
        tallies[key].add(motion, seconds)
    insert = insert_into(connection, STATION_HEALTH)
    sums = {name: insert.excluded[name] for name in Tally.__slots__}
    connection.execute(
        insert.on_conflict_do_update(index_elements=STATION_HEALTH.primary_key, set_=sums),
        [_values(*key, tally) for key, tally in tallies.items()],
    )


def tallies_of(
    connection: Connection, station: str, start_time: float, end_time: float
) -> dict[str, dict[float, Tally]]:
    """By sensor, then by the interval's start. An interval with no data has no tally."""
    query = select(STATION_HEALTH).filter_by(station=station).order_by("sensor", "start_time")
    starts = STATION_HEALTH.c.start_time
    found: dict[str, dict[float, Tally]] = {}
    for row in connection.execute(query.where(starts > start_time - INTERVAL_S, starts < end_time)):
        found.setdefault(row.sensor, {})[row.start_time] = _tally(row)
    return found


def expire_health(connection: Connection, before: float) -> None:
    connection.execute(delete(STATION_HEALTH).where(STATION_HEALTH.c.start_time < before))


def _seconds_covered(motion: GroundMotion) -> Iterator[tuple[int, int]]:
    """Each interval's start, and a bit for each second whose middle the message covers."""
    shift_s = 0
    if "clock" in motion.faults:  # file it under when it came, or nobody would find it
        shift_s = round((motion.issued_at - motion.end_time) / INTERVAL_S) * INTERVAL_S
    end = math.ceil(round(motion.end_time, 4) - 0.5) + shift_s
    second = max(math.ceil(round(motion.start_time, 4) - 0.5) + shift_s, end - INTERVAL_S)
    while second < end:
        start_time = second // INTERVAL_S * INTERVAL_S
        count = min(end, start_time + INTERVAL_S) - second
        yield start_time, ((1 << count) - 1) << (second - start_time)
        second += count


def _tally(row: Row[Any]) -> Tally:
    values: dict[str, Any] = {name: getattr(row, name) or 0 for name in Tally.__slots__}
    values["seconds"] = int.from_bytes(row.seconds, "little")
    values["fault_seconds"] = Counter(json.loads(row.fault_seconds))
    return Tally(**values)


def _values(station: str, sensor: str, start_time: float, tally: Tally) -> dict[str, Any]:
    return {name: getattr(tally, name) for name in Tally.__slots__} | {
        "station": station,
        "sensor": sensor,
        "start_time": start_time,
        "seconds": tally.seconds.to_bytes(math.ceil(INTERVAL_S / 8), "little"),
        "fault_seconds": json.dumps(tally.fault_seconds),
    }

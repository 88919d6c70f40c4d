"""5,000 stations in real time through an M7.5, from ingest to `alerts`, against 170."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import psutil

from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.heartbeat import Heartbeat
from forewave.bus.reader import Reader

from .rig import Rig
from .rig.networks import great_earthquake, network, record
from .rig.sensors import Tape, connected
from .rig.services import WARNING_PATH, running_services
from .table import Row

QUIET_S, SHAKING_S = 8, 60
LAST_S = 10
GROWTH_S = 0.25  # a lag that ends this far above where it began has grown


@dataclass
class Outcome:
    warning_s: float  # after the origin
    lags_s: list[float]  # of each second
    cores: dict[str, float]


def run(rig: Rig) -> Iterator[Row]:
    count, shaking_s = (300, 10) if rig.quick else (5000, SHAKING_S)
    small, large = measure(rig, 170, 10), measure(rig, count, shaking_s)
    later_s = large.warning_s - small.warning_s
    yield Row(
        f"First warning of an M7.5 after its origin, {count:,} stations against 170",
        f"{large.warning_s:.2f} s",
        f"{small.warning_s:.2f} s",
        f"{later_s:+.2f} s",
        "≤ +0.5 s",
        later_s <= 0.5,
    )
    before_s, after_s = np.median(large.lags_s[:QUIET_S]), np.median(large.lags_s[-LAST_S:])
    yield Row(
        f"Lag from sensor to locator, last {LAST_S} s of that run against before the earthquake",
        f"{after_s:.2f} s (worst in the run {max(large.lags_s):.2f} s)",
        f"{before_s:.2f} s",
        f"{after_s - before_s:+.2f} s",
        "no growth",
        bool(after_s - before_s < GROWTH_S),
    )
    yield Row("Cores in use in that run", _cores(large), _cores(small))


def measure(rig: Rig, count: int, shaking_s: int, spread_s: float = 1.0) -> Outcome:
    channels = network(count)
    tape = Tape(record([great_earthquake(QUIET_S)], channels, QUIET_S + shaking_s), channels)
    with running_services(rig, WARNING_PATH, stations=channels) as services:
        services.processes["sensors"] = psutil.Process()
        if rig.broker_pid is not None:
            services.processes["Kafka"] = psutil.Process(rig.broker_pid)
        with connected(services.palert_port, count, spread_s) as links:
            start_time, cpu_before_s = math.floor(time.time()), services.cpu_s()
            links.play(tape, start_time, range(tape.seconds))
            elapsed_s, cpu_s = time.time() - start_time - 1, services.cpu_s()
        lags_s = _lags_s(services.heartbeats, start_time + 1, tape.seconds, count, spread_s)
        with Reader(services.cluster, [ALERTS], start="beginning") as reader:
            warned_at = [r.sent_at for r in reader.read_to_end() if r.message.level == "warning"]
    return Outcome(
        min(warned_at, default=math.inf) - start_time - QUIET_S,
        lags_s,
        {name: (cpu_s[name] - cpu_before_s[name]) / elapsed_s for name in cpu_s},
    )


def _lags_s(
    heartbeats: list[Heartbeat], first_due: float, seconds: int, count: int, spread_s: float
) -> list[float]:
    """How long ago the picker's newest packet was due at ingest, plus the locator's own lag."""
    picker = [beat for beat in heartbeats if beat.service == "picker" and beat.consumed]
    locator = [beat for beat in heartbeats if beat.service == "locator"]
    lags_s = []
    for beat in picker:
        if beat.sent_at < first_due + seconds:
            whole, rest = divmod(beat.consumed, count)
            next_due = first_due + whole + spread_s * rest / count
            nearest = min(locator, key=lambda other: abs(other.sent_at - beat.sent_at))
            lags_s.append(max(beat.sent_at - next_due, 0) + nearest.lag_s)
    return lags_s


def _cores(outcome: Outcome) -> str:
    parts = ", ".join(f"{name} {cores:.2f}" for name, cores in outcome.cores.items())
    return f"{sum(outcome.cores.values()):.2f} ({parts})"

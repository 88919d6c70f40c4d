"""CPU and memory from 170 to 1,700 stations, with every service running."""

import math
import time
from collections.abc import Iterator

from .rig import Rig
from .rig.networks import great_earthquake, network, record
from .rig.sensors import Tape, connected
from .rig.services import EVERY_SERVICE, running_services
from .table import Row, ratio_row

SETTLING_S, QUIET_S, SHAKING_S = 3, 10, 20
MOST_MB = 400


def run(rig: Rig) -> Iterator[Row]:
    count, shaking_s = (340, 5) if rig.quick else (1700, SHAKING_S)
    small_cores, small_mb = measure(rig, 170, shaking_s)
    cores, mb = measure(rig, count, shaking_s)
    sizes, linear = f"{count:,} stations against 170", count / 170
    yield ratio_row(f"CPU of all services, {sizes}", cores, small_cores, "cores", at_most=linear)
    total_mb, small_total_mb = sum(mb.values()), sum(small_mb.values())
    yield ratio_row(f"Their memory, {sizes}", total_mb, small_total_mb, "MB", at_most=linear)
    met = max(mb.values()) < MOST_MB
    yield Row("Peak memory of each [MB]", _each(mb), _each(small_mb), "", f"< {MOST_MB}", met)


def measure(rig: Rig, count: int, shaking_s: int) -> tuple[float, dict[str, float]]:
    """Cores in use while the ground is still, and each service's peak memory through an M7.5."""
    channels, origin_s = network(count), SETTLING_S + QUIET_S
    tape = Tape(record([great_earthquake(origin_s)], channels, origin_s + shaking_s), channels)
    sirens = {"delivery.sirens.broker": rig.mqtt}
    with (
        running_services(rig, EVERY_SERVICE, stations=channels, settings=sirens) as services,
        connected(services.palert_port, count) as links,
    ):
        start_time = math.floor(time.time())
        links.play(tape, start_time, range(SETTLING_S))
        began, before_s = time.monotonic(), sum(services.cpu_s().values())
        links.play(tape, start_time, range(SETTLING_S, origin_s))
        cores = (sum(services.cpu_s().values()) - before_s) / (time.monotonic() - began)
        peak_mb = services.memory_mb()
        for second in range(origin_s, tape.seconds):
            links.play(tape, start_time, range(second, second + 1))
            peak_mb = {name: max(mb, peak_mb[name]) for name, mb in services.memory_mb().items()}
    return cores, peak_mb


def _each(memory_mb: dict[str, float]) -> str:
    return ", ".join(f"{name} {mb:.0f}" for name, mb in memory_mb.items())

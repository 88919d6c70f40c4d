"""The last day of the overview's figures. It is in memory, and begins when the portal starts."""

import math
from collections import deque
from dataclasses import dataclass

from ..parameters import Time
from .status import SystemStatus, Verdict

EVERY_S = 5.0
KEPT_S = 86400.0
MOST_POINTS = 720
_WORST_FIRST = ("not_ready", "degraded", "ready")


@dataclass(slots=True, kw_only=True)
class Sample:
    time: Time
    verdict: Verdict
    stations_live: int
    latency_s: float | None
    slow_latency_s: float | None
    lag_s: dict[str, float]
    sirens_online: int
    phones: int | None
    open_apps: int


class History:
    def __init__(self) -> None:
        self._samples: deque[Sample] = deque(maxlen=round(KEPT_S / EVERY_S))

    def is_due(self, now: float) -> bool:
        return not self._samples or abs(now - self._samples[-1].time) >= EVERY_S

    def add(self, status: SystemStatus) -> None:
        by_lag = sorted(status.services, key=lambda service: service.lag_s)
        sample = Sample(
            time=status.time,
            verdict=status.verdict,
            stations_live=status.stations_live,
            latency_s=status.latency_s,
            slow_latency_s=status.slow_latency_s,
            lag_s={service.name: service.lag_s for service in by_lag if not service.is_channel},
            sirens_online=status.sirens_online,
            phones=status.phones,
            open_apps=status.open_apps,
        )
        self._samples.append(sample)

    def since(self, start: float) -> list[Sample]:
        """Where there are too many, the worst of each run, so that no outage is hidden."""
        samples = [sample for sample in self._samples.copy() if sample.time >= start]
        run = max(math.ceil(len(samples) / MOST_POINTS), 1)
        return [min(samples[n : n + run], key=_health) for n in range(0, len(samples), run)]


def _health(sample: Sample) -> tuple[int, int, int, float]:
    lag_s = max(sample.lag_s.values(), default=0)
    return _WORST_FIRST.index(sample.verdict), sample.stations_live, sample.sirens_online, -lag_s

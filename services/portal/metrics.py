"""The portal's own metrics: its requests, and each sensor's health."""

import time
from collections.abc import Iterator

from prometheus_client import Counter
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .live import LiveView

REQUESTS = Counter("forewave_http_requests_total", "Requests answered.", ["route", "status"])

_SENSOR_GAUGES = {
    "working": "1 while it sends data and has no fault.",
    "completeness_ratio": "The share of the last minute that arrived.",
    "latency_seconds": "From a packet's end to its arrival: the last minute's mean.",
    "clock_offset_seconds": "Its clock less ours, with the link's least delay.",
    "noise_gal": "Background vertical acceleration, RMS.",
}


class CountRequests:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def counted(message: Message) -> None:
            if message["type"] == "http.response.start":
                route = getattr(scope.get("route"), "path", "other")
                REQUESTS.labels(route, message["status"]).inc()
            await send(message)

        try:
            await self._app(scope, receive, counted)
        except Exception:
            REQUESTS.labels(getattr(scope.get("route"), "path", "other"), 500).inc()
            raise


class LiveMetrics(Collector):
    def __init__(self, live: LiveView) -> None:
        self._live = live

    def collect(self) -> Iterator[GaugeMetricFamily]:
        can_warn = not self._live.chain.missing()
        yield GaugeMetricFamily("forewave_can_warn", "1 while the whole chain is ready.", can_warn)
        labels = ["station", "sensor"]
        gauges = [
            GaugeMetricFamily(f"forewave_sensor_{name}", meaning, labels=labels)
            for name, meaning in _SENSOR_GAUGES.items()
        ]
        faults = GaugeMetricFamily(
            "forewave_sensor_fault", "1 for each fault that it has.", labels=[*labels, "fault"]
        )
        for health in self._live.sensors(time.time()):
            name = [health.newest.station, health.newest.sensor]
            values = (
                health.state == "working",
                health.completeness,
                health.latency_s,
                health.clock_offset_s,
                health.newest.noise_gal,
            )
            for gauge, value in zip(gauges, values, strict=True):
                if value is not None:
                    gauge.add_metric(name, value)
            for fault in set(health.newest.faults):
                faults.add_metric([*name, fault], 1)
        yield from (*gauges, faults)

"""The canary's metrics."""

from prometheus_client import Counter, Gauge, Histogram

from ..monitoring.metrics import LATENCY_BUCKETS_S

FLIGHTS = Counter("forewave_canary_flights_total", "Test earthquakes flown.", ["result"])
DELAY = Histogram(
    "forewave_canary_delay_seconds",
    "From sending the packet that decides the first alert to reading that alert.",
    buckets=LATENCY_BUCKETS_S,
)
LAST_DELAY = Gauge("forewave_canary_last_delay_seconds", "That delay in the last flight to arrive.")
LAST_ARRIVAL = Gauge(
    "forewave_canary_last_arrival_timestamp_seconds", "When a flight last arrived; 0 if none has."
)
LANE_UP = Gauge(
    "forewave_canary_lane_up", "1 if this lane's locator reported the last flight.", ["lane"]
)
CHANNEL_UP = Gauge(
    "forewave_canary_channel_up",
    "1 if the last flight reached this channel, which withheld it.",
    ["channel", "lane"],
)

"""The dispatcher's own metrics."""

from prometheus_client import Counter, Gauge

DELIVERIES = Counter(
    "forewave_deliveries_total", "Recipients, by result.", ["channel", "status", "result"]
)
CHANNEL_UP = Gauge("forewave_channel_up", "1 while a channel knows of no trouble.", ["channel"])

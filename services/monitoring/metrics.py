"""The metrics that every service has. A service declares its own in its `metrics.py`."""

from prometheus_client import Counter, Gauge, Histogram

LATENCY_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)

INFO = Gauge("forewave_service_info", "Always 1.", ["service", "lane", "version"])
READY = Gauge("forewave_ready", "1 while /readyz answers 200.")
CONSUMED = Counter("forewave_messages_consumed_total", "Messages read.", ["topic"])
PRODUCED = Counter("forewave_messages_produced_total", "Messages that Kafka took.", ["topic"])
LOST = Counter("forewave_messages_lost_total", "Messages that never reached Kafka.", ["topic"])
DEAD_LETTERS = Counter("forewave_dead_letters_total", "Messages set aside.", ["topic"])
STAGE_ERRORS = Counter("forewave_stage_errors_total", "Exceptions from a stage.", ["step"])
TRANSIT = Histogram(
    "forewave_message_transit_seconds",
    "From a message's sending to its reading.",
    ["topic"],
    buckets=LATENCY_BUCKETS_S,
)
BATCH = Histogram(
    "forewave_batch_seconds", "Time a stage spent on one batch.", buckets=LATENCY_BUCKETS_S
)

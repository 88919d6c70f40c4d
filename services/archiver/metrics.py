"""The archiver's own metrics."""

from prometheus_client import Counter, Gauge

# The label is not called job, which Prometheus sets itself.
SAMPLES = Counter("forewave_archive_samples_total", "Samples written, repeats not counted.")
REFUSED = Counter("forewave_archive_refused_total", "Blocks or messages it cannot hold.", ["task"])
STALLED = Gauge("forewave_archive_stalled", "1 while a job cannot write.", ["task"])
LAG = Gauge("forewave_archive_lag_seconds", "Age of what a job last read.", ["task"])
FREE = Gauge("forewave_archive_free_bytes", "Free space on the data folder's disk.")

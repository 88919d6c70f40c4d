"""Counted by the portal for its API, and by the dispatcher for STOMP."""

from prometheus_client import Counter

OUTSIDE_REPORTS = Counter(
    "forewave_outside_reports_total",
    "Messages from other warning systems: taken, refused or heartbeat.",
    ["source", "result"],
)

"""What came of each flight, as metrics. It knows neither Kafka nor the clock."""

import logging
from collections import deque
from dataclasses import dataclass, field

from ..bus.messages.alert import Alert
from ..bus.messages.dispatch_mark import DispatchMark
from ..bus.messages.report import Report
from . import metrics

log = logging.getLogger(__name__)

COMPARED_FLIGHTS = 12


@dataclass
class Flight:
    feed: str
    origin_time: float
    alert: Alert | None = None
    alert_read_at: float = 0.0
    lanes: set[str] = field(default_factory=set)
    channels: set[tuple[str, str]] = field(default_factory=set)  # with their lanes

    def hear(self, message: object, now: float) -> None:
        if isinstance(message, Report) and message.feed == self.feed:
            self.lanes.add(message.lane)
        elif isinstance(message, Alert) and message.feed == self.feed and self.alert is None:
            self.alert, self.alert_read_at = message, now
        elif isinstance(message, DispatchMark) and f"/{self.feed}/" in message.message_id:
            self.channels.add((message.channel, message.lane))


class Logbook:
    def __init__(self) -> None:
        self.lanes: set[str] = set()  # those that should answer
        self.trouble: tuple[str, ...] | None = None  # of the last flight, once there has been one
        self.delay_s = 0.0
        self._channels: set[tuple[str, str]] = set()
        self._decided_after_s: deque[float] = deque(maxlen=COMPARED_FLIGHTS)
        for result in ("arrived", "lost"):
            metrics.FLIGHTS.labels(result)

    def is_complete(self, flight: Flight) -> bool:
        """Whether all who have ever answered have done so again."""
        return (
            bool(flight.alert) and flight.lanes >= self.lanes and flight.channels >= self._channels
        )

    def enter(self, flight: Flight) -> None:
        self.lanes |= flight.lanes
        self._channels |= flight.channels
        for lane in self.lanes:
            metrics.LANE_UP.labels(lane).set(lane in flight.lanes)
        for channel in self._channels:
            metrics.CHANNEL_UP.labels(*channel).set(channel in flight.channels)
        if flight.alert is None:
            metrics.FLIGHTS.labels("lost").inc()
            last_seen = "it was located, but not alerted" if flight.lanes else "it was not located"
            self.trouble = (f"the last test earthquake was lost: {last_seen}",)
            log.error("the canary was lost: %s", last_seen)
            return

        # A chain that stalls decides on later data than it needed, which would hide the stall.
        # Every flight is the same, so the earliest decision shows which packet is enough.
        self._decided_after_s.append(flight.alert.issued_at - flight.origin_time)
        delay_s = flight.alert_read_at - flight.origin_time - min(self._decided_after_s)
        self.trouble, self.delay_s = (), delay_s
        metrics.DELAY.observe(delay_s)
        metrics.LAST_DELAY.set(delay_s)
        metrics.LAST_ARRIVAL.set(flight.alert_read_at)
        metrics.FLIGHTS.labels("arrived").inc()
        log.info("the canary arrived in %.0f ms", 1000 * delay_s)
        silent = [f"the locator of lane {lane}" for lane in self.lanes - flight.lanes]
        silent += [f"{name} of lane {lane}" for name, lane in self._channels - flight.channels]
        if silent:
            log.warning("the canary did not pass %s", ", ".join(sorted(silent)))

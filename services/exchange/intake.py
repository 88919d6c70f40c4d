"""The rules by which another system's report becomes one of ours, whichever way it came."""

import hashlib
import re
import threading
from typing import Any

from ..bus.messages.report import Report
from ..errors import InputError
from ..settings.partners import PartnerSettings
from .outside_report import ESTIMATE_FIELDS, OutsideReport

CLOCK_TOLERANCE_S = 2.0
BURST_S = 5.0
REMEMBERED_S = 3600.0
MOST_EVENTS_PER_SOURCE = 1000


class Forbidden(InputError):
    """The source may not say this."""


class UnknownEvent(InputError):
    """The source retracts something that it never reported."""


class TooFast(InputError):
    """The source has passed its rate limit."""


class Intake:
    """Names, numbers and checks the reports of every source. Safe to share between threads."""

    def __init__(self, settings: PartnerSettings, lane: str = "a") -> None:
        self._settings = settings
        self._lane = lane
        self._lock = threading.RLock()
        self._newest: dict[str, dict[tuple[str, str], Report]] = {n: {} for n in settings.sources}
        self._allowances: dict[str, tuple[float, float]] = {}

    def charge(self, source: str, monotonic_s: float) -> None:
        """Count one message against the source's rate. Call it before reading the message."""
        rate = self._settings.sources[source].reports_per_s
        burst = max(rate * BURST_S, 1.0)
        with self._lock:
            left, since = self._allowances.get(source, (burst, monotonic_s))
            left = min(burst, left + max(monotonic_s - since, 0) * rate)
            if left < 1:
                raise TooFast(f"more than {rate:g} reports a second")
            self._allowances[source] = left - 1, monotonic_s

    def learn(self, report: Report) -> None:
        """Note a report from the topic, so that numbering carries on after a restart."""
        with self._lock:
            events = self._newest.get(report.source)
            if events is None:
                return
            key = report.status, report.event_id
            if key not in events or report.sequence >= events[key].sequence:
                events.pop(key, None)
                events[key] = report
            if len(events) > MOST_EVENTS_PER_SOURCE:
                del events[next(iter(events))]

    def accept(self, source: str, told: OutsideReport, now: float) -> Report:
        """The report to publish. `source` is who was authenticated, never who the text claims."""
        if told.source not in (None, source):
            raise Forbidden(f"this source is {source!r}, not {told.source!r}")
        if told.status not in self._settings.sources[source].statuses:
            raise Forbidden(f"{source} may not send reports of status {told.status!r}")
        if told.event_id.startswith(f"smi:{self._settings.sender}/"):
            raise Forbidden(f"the event is our own: its id starts with smi:{self._settings.sender}")
        event_id = f"{source}.{_short_id(told.event_id)}"
        with self._lock:
            before = self._newest[source].get((told.status, event_id))
            if told.state != "retracted":
                estimate = self._fresh_estimate(told, now)
            elif before is None:
                raise UnknownEvent(f"{source} has reported no event {told.event_id!r} lately")
            else:
                estimate = {name: getattr(before, name) for name in ESTIMATE_FIELDS}
            report = Report(
                status=told.status,
                feed="live" if told.status == "actual" else "partners",
                event_id=event_id,
                sequence=told.sequence or (before.sequence + 1 if before else 1),
                source=source,
                issued_at=now,
                lane=self._lane,
                **estimate,
                **told.model_dump(
                    exclude={"status", "event_id", "sequence", "source", *ESTIMATE_FIELDS}
                ),
            )
            self.learn(report)
        return report

    def _fresh_estimate(self, told: OutsideReport, now: float) -> dict[str, Any]:
        estimate = told.model_dump(include=set(ESTIMATE_FIELDS))
        estimate["origin_time"] = estimate["origin_time"].timestamp()
        if estimate["longitude"] > 180:
            estimate["longitude"] -= 360
        age_s = now - estimate["origin_time"]
        if age_s < -CLOCK_TOLERANCE_S:
            raise InputError(f"the origin time is {-age_s:.0f} s in the future")
        if age_s > self._settings.oldest_origin_s:
            limit_s = self._settings.oldest_origin_s
            raise InputError(f"the origin time is {age_s:.0f} s old; the limit is {limit_s:g} s")
        return estimate


def _short_id(given: str) -> str:
    """An id fit for addresses and file names. Different ids stay different."""
    if re.fullmatch(r"[A-Za-z0-9_-]{1,60}", given):
        return given
    tail = re.sub(r"[^A-Za-z0-9_-]+", "_", given.rpartition("/")[2])[-40:]
    return f"{tail}.{hashlib.sha256(given.encode()).hexdigest()[:10]}".lstrip(".")

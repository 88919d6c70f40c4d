"""Makes twin dispatchers tell one story, though they read their two inputs in different orders.

An alert's id is its event and its place in that event's thread, and the first on `alerts` holds the
place. A lane offers one alert at a time, and reads who got the place before it offers another. So
each alert that holds a place was chosen in the knowledge of all before it.
"""

from collections import deque
from dataclasses import dataclass, field, replace

from ...bus.alert_reach import concerns
from ...bus.messages.alert import Alert
from ...bus.messages.report import Report
from ...bus.messages.shaking_report import ShakingReport
from ...bus.stage import Stage
from .levels import RANK
from .thread import alert_id

OFFER_AGAIN_S = 5.0  # in case it never reached the topic
FORGET_AFTER_S = 3600.0


@dataclass
class _Account:
    """Of one event."""

    touched_at: float
    said: list[Alert] = field(default_factory=list)  # on the topic, by either lane
    decided: deque[Alert] = field(default_factory=deque)  # here, and not yet said
    offered_at: float | None = None  # when the first of those went out, if its place is still open


class Ledger:
    """A stage around the policy, for a dispatcher that reads `alerts`."""

    def __init__(self, policy: Stage) -> None:
        self._policy = policy
        self._accounts: dict[str, _Account] = {}
        self._now = 0.0

    def handle(self, message: Report | ShakingReport | Alert) -> list[Alert]:
        self._now = message.issued_at
        for alert in self._policy.handle(message):
            self._account_of(alert).decided.append(alert)
        if isinstance(message, Alert):
            self._hear(message)
        return []

    def settle(self) -> list[Alert]:
        waiting = (account for account in self._accounts.values() if account.decided)
        return [offer for account in waiting if (offer := _next_offer(account, self._now))]

    def _hear(self, alert: Alert) -> None:
        account = self._account_of(alert)
        if all(earlier.alert_id != alert.alert_id for earlier in account.said):
            account.said.append(alert)
            account.said.sort(key=lambda each: (each.sequence, each.level == "cancel"))
            account.offered_at = None

    def _account_of(self, alert: Alert) -> _Account:
        if alert.event_id not in self._accounts:
            oldest = alert.issued_at - FORGET_AFTER_S
            self._accounts = {k: a for k, a in self._accounts.items() if a.touched_at > oldest}
        account = self._accounts.setdefault(alert.event_id, _Account(alert.issued_at))
        account.touched_at = max(account.touched_at, alert.issued_at)
        return account


def _next_offer(account: _Account, now: float) -> Alert | None:
    decided, said = account.decided, account.said
    if account.offered_at is not None:
        if now - account.offered_at < OFFER_AGAIN_S:
            return None
        if decided[0].expires_at <= now:
            decided.popleft()
    while decided and not _is_news(decided[0], said):
        decided.popleft()
    if not decided:
        account.offered_at = None
        return None
    account.offered_at = max(now, account.touched_at)
    if not said:
        return decided[0]
    sequence = said[-1].sequence + 1
    return replace(
        decided[0],
        alert_id=alert_id(decided[0].event_id, sequence),
        sequence=sequence,
        references=tuple(earlier.alert_id for earlier in said),
    )


def _is_news(alert: Alert, said: list[Alert]) -> bool:
    if not said:
        return True
    if any(_gist(earlier) == _gist(alert) for earlier in said):
        return False
    last = said[-1]
    if last.level == "cancel":
        # Only the ground itself overrules an operator.
        return alert.basis == "shaking" if last.basis == "operator" else alert.level != "cancel"
    if alert.level == "cancel":
        return last.level != "internal" and not last.shaking_areas
    if alert.level != last.level or alert.level != "warning":
        return RANK[alert.level] > RANK[last.level]
    return alert.issued_at >= last.expires_at or _reaches_further(alert, last)


def _gist(alert: Alert) -> tuple[object, ...]:
    return alert.level, alert.issued_at, alert.reason, len(alert.shaking_areas)


def _reaches_further(alert: Alert, last: Alert) -> bool:
    if alert.basis == "source":
        return alert.radius_km > last.radius_km
    return not all(concerns(last, area.latitude, area.longitude) for area in alert.shaking_areas)

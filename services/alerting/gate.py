"""The one gate between the topics and people. Whatever shows an alert to anyone asks it first."""

import math
from typing import Literal

from ..bus.messages.alert import Alert, Level
from ..bus.messages.control import STOP_SWITCH, Control
from ..bus.messages.enums import LIVE_FEED
from ..bus.messages.notice import Notice
from ..settings.delivery import DeliverySettings

Message = Alert | Notice
Kind = Level | Literal["notice"]


def id_of(message: Message) -> str:
    return message.alert_id if isinstance(message, Alert) else message.notice_id


def kind_of(message: Message) -> Kind:
    return message.level if isinstance(message, Alert) else "notice"


def is_live(message: Message) -> bool:
    """Real, or a drill: not a replay, a simulation or a canary."""
    return message.status != "test" and message.feed == LIVE_FEED


class Gate:
    """Learns from `controls` and `alerts`, and says why a message must not go out."""

    def __init__(self, settings: DeliverySettings) -> None:
        self._settings = settings
        self._stop: Control | None = None
        self._warned_at: dict[str, float] = {}  # by event, for real warnings that stand
        self._cancels: dict[tuple[str, str], Alert] = {}  # by status and event
        self._issued_at: dict[tuple[str, str], float] = {}  # by status and alert

    def learn(self, message: object) -> None:
        if isinstance(message, Control) and message.control_id == STOP_SWITCH:
            self._stop = message if message.active else None
        elif isinstance(message, Alert) and is_live(message):
            self._learn_alert(message)

    def _learn_alert(self, alert: Alert) -> None:
        if (alert.status, alert.alert_id) in self._issued_at:
            return  # A twin's, which came second and may say something else.
        self._issued_at[alert.status, alert.alert_id] = alert.issued_at
        if alert.level == "cancel":
            self._cancels[alert.status, alert.event_id] = alert
            if alert.status == "actual":
                self._warned_at.pop(alert.event_id, None)
        elif alert.level == "warning" and alert.status == "actual" and not self._cancelled(alert):
            self._warned_at[alert.event_id] = alert.issued_at

    def why_withheld(self, message: Message, now: float, public: bool = True) -> str | None:
        """The reason not to start sending this at wall-clock time `now`, or None.

        `public` is False for the team, whom the stop switch does not concern.
        """
        if message.status == "test":
            return "a test"
        if message.feed != LIVE_FEED:
            return f"from the feed {message.feed!r}, not the live one"
        if kind_of(message) == "cancel":
            return None  # However late, and whatever the switch says.
        return self._why_untimely(message, now) or self.why_stopped(message, now, public)

    def why_stopped(self, message: Message, now: float, public: bool = True) -> str | None:
        """The reasons that can arise while a message is on its way."""
        kind = kind_of(message)
        if kind == "cancel":
            return None
        if now >= message.expires_at:
            return f"expired {now - message.expires_at:.0f} s ago"
        if isinstance(message, Notice):
            return None  # With alerts stopped, a notice is how the public is told so.
        if self._cancelled(message):
            return "cancelled"
        if (stop := self._stop) and public and kind != "internal":
            return f"the stop switch is on ({stop.changed_by}: {stop.reason})"
        if message.status == "exercise" and self._warned_lately(now):
            return "a drill gives way to a real warning"
        return None

    def forget_before(self, time: float) -> None:
        self._warned_at = {event: at for event, at in self._warned_at.items() if at >= time}
        self._cancels = {key: c for key, c in self._cancels.items() if c.issued_at >= time}
        self._issued_at = {key: at for key, at in self._issued_at.items() if at >= time}

    def _cancelled(self, alert: Alert) -> bool:
        cancel = self._cancels.get((alert.status, alert.event_id))
        return cancel is not None and alert.sequence <= cancel.sequence

    def _warned_lately(self, now: float) -> bool:
        rules = self._settings
        return any(
            -rules.clock_tolerance_s <= now - warned_at < rules.drill_pause_s
            for warned_at in list(self._warned_at.values())
        )

    def _why_untimely(self, message: Message, now: float) -> str | None:
        rules = self._settings
        if message.issued_at > now + rules.clock_tolerance_s:
            return f"issued {message.issued_at - now:.0f} s in the future"
        if isinstance(message, Notice):
            return None
        if now - message.issued_at > rules.max_age_s:
            return f"too late: issued {now - message.issued_at:.0f} s ago"
        if message.origin_time > now + rules.clock_tolerance_s:
            return f"its origin lies {message.origin_time - now:.0f} s in the future"
        if now - message.origin_time > rules.max_origin_age_s:
            return f"its earthquake began {now - message.origin_time:.0f} s ago"
        if not (abs(message.latitude) <= 90 and math.isfinite(message.longitude)):
            return "its position is not on Earth"
        return None

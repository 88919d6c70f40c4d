"""Sends the drills and notices that `controls` holds, when they are due."""

import logging
from typing import Any

from ..alerting import orders
from ..alerting.gate import Message, id_of
from ..alerting.schedule import next_due
from ..bus.messages.alert import ALERTS, Alert
from ..bus.messages.control import CONTROLS, Control
from ..bus.messages.notice import NOTICES, Notice
from ..errors import InputError
from ..settings.model import Settings
from .channel import Channel, ChannelContext
from .dispatch import Dispatch
from .turn import FIRST_LANE

log = logging.getLogger(__name__)

DRILL_GRACE_S = 60.0  # People expect a drill at its announced time, or not at all.
NOTICE_GRACE_S = 3000.0
TWIN_WAIT_S = 3.0


class Scheduler(Channel):
    """Ids derive from the order and its time, so a twin's or a restart's repeat is known as one."""

    name = "scheduler"
    deadline_s = 0.0
    kinds = frozenset()
    topics = (CONTROLS, ALERTS, NOTICES)

    def __init__(self, settings: Settings) -> None:
        self._region = settings.region
        self._scheduled: dict[str, Control] = {}
        self._issued: set[str] = set()

    def start(self, context: ChannelContext) -> None:
        self._context = context

    def learn(self, message: Any) -> None:
        if isinstance(message, Notice) or (
            isinstance(message, Alert) and message.status == "exercise"
        ):
            self._issued.add(id_of(message))
        elif isinstance(message, Control) and message.kind == "stop":
            state = "ON: public alerts are stopped" if message.active else "off"
            log.warning("stop switch %s (%s: %s)", state, message.changed_by, message.reason)
        elif isinstance(message, Control):
            self._scheduled[message.control_id] = message

    def tick(self) -> None:
        now = self._context.clock()
        for control in list(self._scheduled.values()):
            try:
                self._issue_if_due(control, now)
            except (InputError, ValueError) as error:
                log.error("dropped the scheduled %s: %s", control.control_id, error)
                del self._scheduled[control.control_id]

    def send(self, dispatch: Dispatch) -> None:
        """It takes no messages."""

    def _issue_if_due(self, control: Control, now: float) -> None:
        grace_s = DRILL_GRACE_S if control.kind == "drill" else NOTICE_GRACE_S
        due_at = next_due(control, now - grace_s, self._region.time_zone)
        if due_at is None:
            del self._scheduled[control.control_id]
            return
        if now < due_at + (0 if self._context.lane == FIRST_LANE else TWIN_WAIT_S):
            return
        message = self._message(control, f"{control.control_id}-{due_at:.0f}", now)
        if id_of(message) not in self._issued:
            self._issued.add(id_of(message))
            self._context.publish(message)
            log.info("issued the scheduled %s", id_of(message))

    def _message(self, control: Control, new_id: str, now: float) -> Message:
        if control.kind == "notice":
            return orders.notice(control.texts, now, control.changed_by, new_id)
        area = None
        if control.latitude is not None and control.longitude is not None and control.radius_km:
            area = orders.Area(control.latitude, control.longitude, control.radius_km)
        return orders.drill(now, control.changed_by, area, self._region.places, new_id)

"""Reads another warning system's QuakeML from a STOMP broker onto `eew-reports`."""

import logging
import time
from typing import Any

from ...bus.messages.report import EEW_REPORTS
from ...errors import InputError
from ...exchange.intake import REMEMBERED_S, Intake
from ...exchange.metrics import OUTSIDE_REPORTS
from ...exchange.quakeml_reader import read_quakeml
from ...monitoring.logs import Throttle
from ...settings.partners import PartnerSettings
from ..channel import Channel, ChannelContext
from ..dispatch import Dispatch
from .stomp_link import StompLink

log = logging.getLogger(__name__)


class StompInput(Channel):
    deadline_s = 0.0
    kinds = frozenset()
    topics = (EEW_REPORTS,)
    rewind_s = REMEMBERED_S

    def __init__(self, source: str, settings: PartnerSettings) -> None:
        self.name = f"source-{source}"
        self._source = source
        self._settings = settings
        self._rules = settings.sources[source]
        assert self._rules.stomp is not None
        self._link = StompLink(self.name, self._rules.stomp, self._take)
        self._listening = False
        self._throttle = Throttle()

    def start(self, context: ChannelContext) -> None:
        self._context = context
        self._intake = Intake(self._settings, context.lane)

    def learn(self, message: Any) -> None:
        self._intake.learn(message)

    def tick(self) -> None:
        # Not before: a cancel can be matched to its event only once the past has been learnt.
        if not self._listening:
            self._listening = True
            self._link.start()

    def send(self, dispatch: Dispatch) -> None:
        raise AssertionError("it takes no alerts")

    def trouble(self) -> str | None:
        return self._link.fault

    def stop(self) -> None:
        self._link.close()

    def _take(self, document: bytes) -> None:
        rules = self._rules
        try:
            self._intake.charge(self._source, time.monotonic())
            told = read_quakeml(
                document, rules.statuses[0], confirm_with_stations=rules.confirm_with_stations
            )
            if told is not None:
                self._context.publish(
                    self._intake.accept(self._source, told, self._context.clock())
                )
            OUTSIDE_REPORTS.labels(self._source, "taken" if told else "heartbeat").inc()
        except InputError as error:
            OUTSIDE_REPORTS.labels(self._source, "refused").inc()
            if self._throttle.allows(type(error).__name__):
                log.warning("%s: refused a message: %s", self.name, error)

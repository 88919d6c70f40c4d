"""Sends the canary's packets to the pickers on time, and listens for what follows."""

import secrets
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..bus.chain import ChainWatch
from ..bus.messages.alert import ALERTS
from ..bus.messages.dispatch_mark import DISPATCHES
from ..bus.messages.heartbeat import HEARTBEAT_INTERVAL_S, HEARTBEATS, Heartbeat
from ..bus.messages.raw_packet import RAW_PACKETS, RawPacket
from ..bus.messages.report import EEW_REPORTS
from ..bus.reader import Reader
from ..bus.received import CANARY_FEED_PREFIX
from ..bus.service import Service
from .earthquake import canary_packets, moved
from .logbook import Flight, Logbook

VERDICT = "canary-flight"
START_UP_GRACE_S = 120.0  # a chain that is not ready by then is flown through all the same


def run_canary(service: Service) -> None:
    """Fly every `canary.every_s`, until the service is told to stop."""
    service.feeds = lambda feed: feed.startswith(CANARY_FEED_PREFIX)
    service.will_publish([RAW_PACKETS])
    with service.reader([EEW_REPORTS, ALERTS, DISPATCHES, HEARTBEATS]) as reader:
        service.started()
        Canary(service, reader).run()


class Canary:
    def __init__(self, service: Service, reader: Reader) -> None:
        self._service = service
        self._reader = reader
        self._chain = ChainWatch()
        self._logbook = Logbook()
        self._flight: Flight | None = None
        self._verdict_due = 0.0

    def run(self) -> None:
        self._listen(START_UP_GRACE_S, until=lambda: not self._chain.missing(also=()))
        packets = canary_packets(self._service.settings)
        while self._service.running:
            next_at = time.monotonic() + self._service.settings.canary.every_s
            self._fly(packets)
            self._listen(next_at - time.monotonic())

    def _fly(self, packets: Sequence[RawPacket]) -> None:
        # A feed of its own, so that no flight is taken for an aftershock of the one before.
        feed = CANARY_FEED_PREFIX + secrets.token_hex(4)
        flight = self._flight = Flight(feed, origin_time=time.time())
        began = time.monotonic()
        self._logbook.lanes |= {
            beat.lane
            for beat in self._chain.instances()
            if beat.service == "locator" and beat.ready
        }
        # The quiet seconds before the origin are already due, and so leave at once.
        for packet in packets:
            self._listen(began + packet.received_at - time.monotonic())
            if not self._service.running:
                return
            self._service.publish(moved(packet, flight.origin_time, feed))
        timeout_s = self._service.settings.canary.timeout_s
        self._listen(timeout_s, until=lambda: self._logbook.is_complete(flight))
        if self._service.running:
            self._logbook.enter(flight)

    def _listen(self, duration_s: float, until: Callable[[], bool] = lambda: False) -> None:
        deadline = time.monotonic() + duration_s
        while self._service.running and (left_s := deadline - time.monotonic()) > 0 and not until():
            for received in self._reader.poll(min(left_s, 0.2)):
                if isinstance(received.message, Heartbeat):
                    self._chain.hear(received.message)
                elif self._flight is not None:
                    self._flight.hear(received.message, time.time())
            self._tell_verdict()

    def _tell_verdict(self) -> None:
        """For the console, and apart from readiness: a restart cures no lost flight."""
        trouble = self._logbook.trouble
        if trouble is None or time.monotonic() < self._verdict_due:
            return
        self._verdict_due = time.monotonic() + HEARTBEAT_INTERVAL_S
        own = self._service.heartbeat(trouble)
        instance = own.instance.replace("canary", VERDICT, 1)
        self._service.publisher.publish(
            replace(own, service=VERDICT, instance=instance, lag_s=self._logbook.delay_s)
        )

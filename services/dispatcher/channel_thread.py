"""The Kafka shell around one channel: a thread and a consumer group of its own."""

import logging
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from importlib.metadata import version
from typing import Any

from confluent_kafka import KafkaException

from ..bus.cluster import KafkaUnavailable, Stopped
from ..bus.messages.delivery import DELIVERIES, Delivery
from ..bus.messages.heartbeat import HEARTBEAT_INTERVAL_S, Heartbeat
from ..bus.reader import Reader
from ..bus.received import Received
from ..bus.service import STUCK_AFTER_S, Service
from ..bus.topic import Topic
from ..monitoring.logs import Throttle
from . import metrics
from .channel import Channel, ChannelContext
from .runner import ChannelRunner

log = logging.getLogger(__name__)

POLL_S = 0.05


class ChannelThread(threading.Thread):
    """It takes its partitions by hand, since joining a group takes longer than most warnings."""

    runner_type = ChannelRunner

    def __init__(self, service: Service, channel: Channel) -> None:
        super().__init__(name=channel.name, daemon=True)
        self._service = service
        self._channel = channel
        self._context = ChannelContext(publish=self._publish, lane=service.lane)
        self._runner = self.runner_type(channel, service.settings.delivery, self._context)
        self._throttle = Throttle()
        self._version = version("forewave")
        self._started_at = time.time()
        self._caught_up = False
        self._polled_at = time.monotonic()
        service.health.ready_when(f"channel {channel.name}", lambda: self._caught_up)
        service.health.alive_when(
            f"channel {channel.name}", lambda: time.monotonic() - self._polled_at < STUCK_AFTER_S
        )

    def run(self) -> None:
        self._channel.start(self._context)
        try:
            while self._service.running:
                try:
                    self._follow()
                except (KafkaUnavailable, KafkaException) as error:
                    log.warning("%s: %s; trying again", self.name, error)
                    self._caught_up, self._polled_at = False, time.monotonic()
                    self._service.stop.wait(1)
        except Stopped:
            pass
        finally:
            self._runner.stop()

    def _follow(self) -> None:
        service, channel, topics = self._service, self._channel, self._runner.topics
        rewind_s = channel.rewind_s
        if rewind_s is None:
            rewind_s = service.settings.delivery.memory_hours * 3600
        service.will_publish([DELIVERIES, *topics])
        with ExitStack() as stack:
            tables = self._open(stack, [t for t in topics if t.retention_days is None], None)
            logs = self._open(stack, [t for t in topics if t.retention_days is not None], rewind_s)
            for reader in filter(None, (tables, logs)):
                self._learn(reader.read_to_end())
            self._caught_up = True
            next_report = 0.0
            while service.running:
                batch = logs.poll(POLL_S) if logs else []
                # Tables come first, so that the stop switch is known before an alert is acted on.
                self._learn(tables.poll(0) if tables else [])
                self._learn(batch)
                self._act()
                self._polled_at = time.monotonic()
                if logs is None:
                    service.stop.wait(POLL_S)
                if self._polled_at >= next_report:
                    if logs and channel.kinds:
                        logs.commit()  # Only so that the group's lag can be watched.
                    self._report()
                    next_report = self._polled_at + HEARTBEAT_INTERVAL_S

    def _open(
        self, stack: ExitStack, topics: Sequence[Topic[Any]], rewind_s: float | None
    ) -> Reader | None:
        if not topics:
            return None
        counts = self._service.cluster.ensure_topics(topics)
        reader = Reader(
            self._service.cluster,
            topics,
            group=f"dispatcher-{self._service.lane}-{self.name}",
            start="beginning",
            rewind_s=rewind_s,
            feeds=self._service.feeds,
            set_aside=self._service.set_aside,
            only=[(name, number) for name, count in counts.items() for number in range(count)],
        )
        return stack.enter_context(reader)

    def _learn(self, batch: Iterable[Received]) -> None:
        for received in batch:
            self._polled_at = time.monotonic()
            try:
                self._runner.learn(received.message)
            except Exception as error:
                self._service.set_aside(received, f"{self.name}: {error!r}")

    def _act(self) -> None:
        try:
            self._runner.act()
        except Exception:
            if self._throttle.allows("act"):
                log.exception("%s failed", self.name)

    def _publish(self, message: Any) -> None:
        self._service.publish(message)
        if isinstance(message, Delivery):
            labels = message.channel, message.status, message.result
            metrics.DELIVERIES.labels(*labels).inc(message.count)

    def _report(self) -> None:
        """Apart from the dispatcher's own readiness: with Google down, sirens still sound."""
        if not self._channel.kinds and type(self._channel).trouble is Channel.trouble:
            return
        trouble = self._channel.trouble()
        metrics.CHANNEL_UP.labels(self.name).set(trouble is None)
        self._service.publisher.publish(
            Heartbeat(
                service="channel",
                instance=f"{self.name}@{self._service.lane}",
                lane=self._service.lane,
                version=self._version,
                started_at=self._started_at,
                sent_at=time.time(),
                ready=trouble is None,
                waiting_for=(trouble,) if trouble else (),
            )
        )

"""Sends messages, each to its own topic."""

import logging
import time
from collections.abc import Iterable
from typing import Any

from confluent_kafka import KafkaError, KafkaException, Message, Producer

from ..monitoring import metrics
from ..monitoring.logs import Throttle
from .client_settings import DELIVERY_TIMEOUT_S, producer_properties
from .cluster import REQUEST_TIMEOUT_S, Cluster
from .topic import Topic, topic_of

log = logging.getLogger(__name__)

ANY_PARTITION = -1


class Publisher:
    """Never blocks in `publish`. Safe to share between threads.

    While Kafka is away it holds up to `buffer_mb` of messages, each for up to `keep_s`.
    """

    def __init__(
        self,
        cluster: Cluster,
        topics: Iterable[Topic[Any]] = (),
        *,
        keep_s: float = DELIVERY_TIMEOUT_S,
        buffer_mb: int = 64,
    ) -> None:
        """Waits for Kafka only if given `topics`, which it then prepares."""
        self._cluster = cluster
        properties = producer_properties(cluster.settings, keep_s, buffer_mb)
        self._producer = cluster.client(Producer, properties)
        self._throttle = Throttle()
        self.lost = 0
        self.last_delivery = -float("inf")  # on the monotonic clock
        self.prepare(topics)

    def prepare(self, topics: Iterable[Topic[Any]]) -> None:
        """Create topics and learn their leaders now, so that the first message waits for none."""
        for topic in (topics := list(topics)):
            self._cluster.codec(topic)
        for name in self._cluster.ensure_topics(topics):
            self._learn_leaders(name)

    def publish(self, message: Any) -> bool:
        """Queue a message. False if the buffer is full, and the message therefore lost."""
        topic: Topic[Any] = topic_of(message.__class__)
        value = self._cluster.codec(topic).encode(message)
        # The embedded broker gives every topic four partitions, whatever it asks for.
        partition = 0 if topic.partitions == 1 else ANY_PARTITION
        name = self._cluster.name_of(topic)
        self._producer.poll(0)
        try:
            self._producer.produce(
                name, value, topic.key(message), partition, on_delivery=self._delivered
            )
        except BufferError:
            self._lose(name, "the buffer is full")
            return False
        except KafkaException as error:
            if error.args[0].fatal() or error.args[0].code() == KafkaError._FATAL:
                raise
            self._lose(name, error.args[0].str())
            return False
        return True

    def flush(self, timeout_s: float = 10.0) -> bool:
        """Wait until nothing is queued. False if something still is."""
        return self._producer.flush(timeout_s) == 0

    @property
    def waiting(self) -> int:
        """How many messages Kafka has not yet acknowledged."""
        self._producer.poll(0)
        return len(self._producer)

    def __enter__(self) -> "Publisher":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self, timeout_s: float = 5.0) -> None:
        if not self.flush(timeout_s):
            self._producer.purge()
            self.flush(0)

    def _learn_leaders(self, name: str) -> None:
        self._cluster.retry(lambda: self._producer.list_topics(name, timeout=REQUEST_TIMEOUT_S))

    def _delivered(self, error: KafkaError | None, record: Message) -> None:
        name = record.topic() or ""
        if error is None:
            self.last_delivery = time.monotonic()
            metrics.PRODUCED.labels(self._unprefixed(name)).inc()
        else:
            self._lose(name, error.str())

    def _lose(self, name: str, reason: str) -> None:
        self.lost += 1
        metrics.LOST.labels(self._unprefixed(name)).inc()
        if self._throttle.allows(name):
            log.error("could not send to %s: %s", name, reason)

    def _unprefixed(self, name: str) -> str:
        return name.removeprefix(self._cluster.settings.topic_prefix)

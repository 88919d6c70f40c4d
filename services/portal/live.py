"""What the topics have said lately, held in memory, so that it is there without a database."""

import logging
import threading
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from ..bus.chain import ChainWatch
from ..bus.cluster import KafkaUnavailable, Stopped
from ..bus.messages.enums import LIVE_FEED
from ..bus.messages.ground_motion import GROUND_MOTION, GroundMotion
from ..bus.messages.heartbeat import HEARTBEATS, Heartbeat
from ..bus.reader import Start
from ..bus.service import Service
from ..bus.topic import Topic, topic_of
from ..stations.health import SensorHealth, SensorWatch

log = logging.getLogger(__name__)

M = TypeVar("M")

MOST_SENSORS = 50_000


@dataclass(frozen=True)
class Follow:
    """Keep the newest `most` messages of a topic, one for each identity."""

    topic: Topic[Any]
    identity: Callable[[Any], Hashable]
    rewind_s: float | None = 86400.0  # how far back to read at start; None: from the beginning
    most: int = 1000


class NotCaughtUp(Exception):
    """The topic has not been read yet, so any answer would be incomplete."""


class LiveView:
    """Filled by threads of its own, and safe to ask from any other."""

    def __init__(self, follows: Iterable[Follow], sensor_feed: str = LIVE_FEED) -> None:
        self.chain = ChainWatch()
        self._sensor_feed = sensor_feed
        self._follows: dict[str, Follow] = {}
        for follow in follows:
            if self._follows.setdefault(follow.topic.name, follow) is not follow:
                raise ValueError(f"{follow.topic.name} is followed twice: share one Follow")
        self._recent: dict[str, dict[Hashable, Any]] = {name: {} for name in self._follows}
        self._sensors: dict[tuple[str, str], SensorWatch] = {}
        self._unread = {HEARTBEATS.name, GROUND_MOTION.name, *self._follows}
        self._lock = threading.Lock()

    @property
    def caught_up(self) -> bool:
        return not self._unread

    def recent(self, topic: Topic[M]) -> list[M]:
        """Oldest first. The topic must be in some route module's FOLLOWS."""
        if topic.name in self._unread:
            raise NotCaughtUp(f"the topic {topic.name} has not been read yet")
        with self._lock:
            return list(self._recent[topic.name].values())

    def sensors(self, now: float) -> list[SensorHealth]:
        """Each live sensor that has been heard since the portal started."""
        with self._lock:
            return [watch.health(now) for watch in self._sensors.values()]

    def hear(self, message: Any) -> None:
        if isinstance(message, Heartbeat):
            self.chain.hear(message)
        elif isinstance(message, GroundMotion):
            if message.feed == self._sensor_feed:
                self._hear_motion(message)
        else:
            follow = self._follows[topic_of(message.__class__).name]
            recent, identity = self._recent[follow.topic.name], follow.identity(message)
            with self._lock:
                recent.pop(identity, None)
                recent[identity] = message
                if len(recent) > follow.most:
                    del recent[next(iter(recent))]

    def mark_read(self, topics: Iterable[Topic[Any]]) -> None:
        self._unread.difference_update(topic.name for topic in topics)

    def start(self, service: Service) -> list[threading.Thread]:
        """Read the topics until the service stops. Does not wait for Kafka."""
        by_rewind: dict[float | None, list[Topic[Any]]] = {0.0: [HEARTBEATS, GROUND_MOTION]}
        for follow in self._follows.values():
            by_rewind.setdefault(follow.rewind_s, []).append(follow.topic)
        threads = [
            threading.Thread(target=self._read, args=[service, topics, rewind_s], daemon=True)
            for rewind_s, topics in by_rewind.items()
        ]
        for thread in threads:
            thread.start()
        return threads

    def _hear_motion(self, motion: GroundMotion) -> None:
        key = motion.station, motion.sensor
        with self._lock:
            if key in self._sensors:
                self._sensors[key].add(motion)
            elif len(self._sensors) < MOST_SENSORS:
                self._sensors[key] = SensorWatch(motion)

    def _read(self, service: Service, topics: list[Topic[Any]], rewind_s: float | None) -> None:
        while service.running:
            try:
                start: Start = "beginning" if rewind_s is None else "end"
                with service.reader(topics, start=start, rewind_s=rewind_s or None) as reader:
                    while service.running:
                        for received in reader.poll():
                            self.hear(received.message)
                        if reader.caught_up:
                            self.mark_read(topics)
            except Stopped:
                return
            except KafkaUnavailable as error:
                log.warning("%s", error)
            except Exception:
                log.exception("reading %s failed; starting again", topics[0].name)
                service.stop.wait(1)

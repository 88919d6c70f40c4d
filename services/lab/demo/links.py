"""How the demo's sirens are reached. By neither way can a real siren hear them."""

import queue
import threading
from collections.abc import Callable, Sequence
from typing import Any

from paho.mqtt.client import MQTTMessageInfo, topic_matches_sub

from ...alerting.mqtt_link import MqttLink
from ...settings.mqtt import MqttSettings

PREFIX = "simulated/"

OnMessage = Callable[[str, bytes], None]


class PrefixedLink(MqttLink):
    """Through a real broker, under topics and client ids of its own."""

    def __init__(
        self,
        settings: MqttSettings,
        client_id: str,
        subscriptions: Sequence[str],
        on_message: OnMessage,
        on_ready: Callable[[], None] = lambda: None,
        session_s: int = 0,
    ) -> None:
        super().__init__(
            settings,
            f"simulated-{client_id}",
            [PREFIX + topic for topic in subscriptions],
            lambda topic, payload: on_message(topic.removeprefix(PREFIX), payload),
            on_ready,
        )

    def set_will(self, topic: str, payload: bytes) -> None:
        super().set_will(PREFIX + topic, payload)

    def publish(self, topic: str, *rest: Any, **options: Any) -> MQTTMessageInfo | None:
        return super().publish(PREFIX + topic, *rest, **options)


class LocalBroker:
    """Stands in for an MQTT broker within one process: no Python broker speaks MQTT 5."""

    def __init__(self) -> None:
        self._subscribers: dict[object, tuple[Sequence[str], OnMessage]] = {}
        self._retained: dict[str, bytes] = {}
        # A receiver may publish while it holds a lock, so delivery has a thread of its own.
        self._waiting: queue.SimpleQueue[tuple[OnMessage, str, bytes]] = queue.SimpleQueue()
        self._lock = threading.Lock()
        threading.Thread(target=self._deliver, name="local broker", daemon=True).start()

    def link(self, _: MqttSettings, **options: Any) -> Any:
        """Takes and gives what `MqttLink` does."""
        return _LocalLink(self, **options)

    def subscribe(self, client: object, filters: Sequence[str], on_message: OnMessage) -> None:
        with self._lock:
            self._subscribers[client] = filters, on_message
            for topic, payload in self._retained.items():
                self._offer(filters, on_message, topic, payload)

    def unsubscribe(self, client: object) -> None:
        with self._lock:
            self._subscribers.pop(client, None)

    def publish(self, topic: str, payload: bytes, retain: bool) -> None:
        with self._lock:
            if retain:
                self._retained[topic] = payload
            for filters, on_message in self._subscribers.values():
                self._offer(filters, on_message, topic, payload)

    def _offer(self, filters: Sequence[str], to: OnMessage, topic: str, payload: bytes) -> None:
        if any(topic_matches_sub(wanted, topic) for wanted in filters):
            self._waiting.put((to, topic, payload))

    def _deliver(self) -> None:
        while True:
            on_message, topic, payload = self._waiting.get()
            on_message(topic, payload)


class _Receipt:
    def is_published(self) -> bool:
        return True

    def wait_for_publish(self, _: float) -> None:
        """It has been."""


class _LocalLink:
    trouble: str | None = None
    refusal: str | None = None

    def __init__(
        self,
        broker: LocalBroker,
        subscriptions: Sequence[str],
        on_message: OnMessage,
        on_ready: Callable[[], None] = lambda: None,
        **_: Any,
    ) -> None:
        self._broker = broker
        self._subscription = subscriptions, on_message
        self._on_ready = on_ready

    def set_will(self, topic: str, payload: bytes) -> None:
        """This link cannot break."""

    def start(self) -> None:
        self._broker.subscribe(self, *self._subscription)
        self._on_ready()

    def publish(self, topic: str, payload: bytes, retain: bool = False, **_: Any) -> _Receipt:
        self._broker.publish(topic, payload, retain)
        return _Receipt()

    def stop(self) -> None:
        self._broker.unsubscribe(self)

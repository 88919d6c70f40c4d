"""An MQTT 5 connection that keeps itself up, for the dispatcher and for a siren."""

import logging
import socket
import sys
from collections.abc import Callable, Sequence
from typing import Any

from paho.mqtt.client import Client, MQTTMessage, MQTTMessageInfo, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from ..settings.mqtt import MqttSettings, host_and_port
from .tls import client_context

log = logging.getLogger(__name__)

TLS_PORT = 8883
KEEPALIVE_S = 10
MOST_PAYLOAD_BYTES = 1_000_000


class MqttLink:
    """Callbacks run on paho's thread. One that raises is logged, and the link goes on."""

    def __init__(
        self,
        settings: MqttSettings,
        client_id: str,
        subscriptions: Sequence[str],
        on_message: Callable[[str, bytes], None],
        on_ready: Callable[[], None] = lambda: None,
        session_s: int = 0,
    ) -> None:
        assert settings.broker is not None
        self.trouble: str | None = f"not yet connected to {settings.broker}"
        self.refusal: str | None = None  # The broker's last word against a message of ours.
        self._broker = settings.broker
        self._subscriptions = subscriptions
        self._on_message = on_message
        self._on_ready = on_ready
        self._session_s = session_s
        self._stopping = False

        client = self._client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv5)
        usual_tls = settings.ca_file is not None or host_and_port(self._broker)[1] == TLS_PORT
        if usual_tls if settings.tls is None else settings.tls:
            client.tls_set_context(client_context(settings.ca_file))
        if settings.username is not None:
            password = settings.password.get_secret_value() if settings.password else None
            client.username_pw_set(settings.username, password)
        # paho would wait up to two minutes to reconnect, and queue behind 20 messages.
        client.reconnect_delay_set(0.2, 1)  # type: ignore[arg-type]
        client.max_inflight_messages_set(0)
        client.on_socket_open = _send_at_once
        client.on_connect = self._connected
        client.on_subscribe = self._subscribed
        client.on_connect_fail = lambda *_: self._lost(str(sys.exception()))
        client.on_disconnect = self._disconnected
        client.on_publish = self._published
        client.on_message = self._received

    def set_will(self, topic: str, payload: bytes) -> None:
        self._client.will_set(topic, payload, qos=1, retain=True)

    def start(self) -> None:
        properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        properties.SessionExpiryInterval = self._session_s
        properties.MaximumPacketSize = MOST_PAYLOAD_BYTES
        host, port = host_and_port(self._broker)
        self._client.connect_async(
            host, port, KEEPALIVE_S, clean_start=not self._session_s, properties=properties
        )
        self._client.loop_start()

    def publish(
        self,
        topic: str,
        payload: bytes,
        qos: int = 1,
        lifetime_s: float | None = None,
        retain: bool = False,
    ) -> MQTTMessageInfo | None:
        """Returns None while disconnected: paho would keep the message, and send it stale."""
        if self.trouble is not None:
            return None
        properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
        if lifetime_s is not None:
            properties.MessageExpiryInterval = max(1, round(lifetime_s))
        info = self._client.publish(topic, payload, qos, retain, properties)
        return None if info.rc else info

    def stop(self) -> None:
        self._stopping = True
        self._client.disconnect()
        self._client.loop_stop()

    def _connected(self, client: Client, _: Any, flags: Any, reason: ReasonCode, __: Any) -> None:
        if reason.is_failure:
            self._lost(str(reason))
        else:
            client.subscribe([(topic, 1) for topic in self._subscriptions])
            # Queued messages come before the subscription is granted, and want an answer.
            self.trouble = None

    def _subscribed(self, *_: Any) -> None:
        log.info("connected to the MQTT broker %s", self._broker)
        self._on_ready()

    def _disconnected(self, _: Client, __: Any, flags: Any, reason: ReasonCode, ___: Any) -> None:
        if self.trouble is None:
            self._lost(f"disconnected ({reason})")

    def _lost(self, why: str) -> None:
        trouble = f"MQTT broker {self._broker}: {why}"
        if trouble != self.trouble and not self._stopping:
            log.warning("%s; trying again", trouble)
        self.trouble = trouble

    def _published(self, _: Client, __: Any, mid: int, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self.refusal = f"the MQTT broker refused a message: {reason}"
            log.error(self.refusal)

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        try:
            self._on_message(message.topic, bytes(message.payload))
        except ValueError as error:
            log.warning("skipped a bad message: %s", " ".join(str(error).split())[:300])
        except Exception:
            log.exception("could not handle an MQTT message")


MakeLink = Callable[..., MqttLink]


def _send_at_once(_: Client, __: Any, connection: Any) -> None:
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

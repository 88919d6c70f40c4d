"""The baseline for delays: a process in each service's place, passing bytes on with no work.

Every packet crosses the first two hops. Only a marked one goes on to the siren.
"""

import selectors
import socket
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition

from forewave.alerting.mqtt_link import MqttLink
from forewave.alerting.siren_protocol import ALERT_TOPIC
from forewave.bus.client_settings import consumer_properties, producer_properties
from forewave.bus.cluster import Cluster
from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.ground_motion import GROUND_MOTION
from forewave.bus.messages.pick import PICKS
from forewave.bus.messages.raw_packet import RAW_PACKETS
from forewave.bus.messages.report import EEW_REPORTS
from forewave.bus.topic import Topic
from forewave.ingest.palert.layout import MODE1_BYTES
from forewave.processes.open_files import allow_open_files
from forewave.settings.kafka import KafkaSettings
from forewave.settings.mqtt import MqttSettings
from scripts.local_kafka import free_port

from .servers import Rig, is_listening, running, wait_for

TOPICS: tuple[Topic[Any], ...] = (RAW_PACKETS, PICKS, GROUND_MOTION, EEW_REPORTS, ALERTS)
MARK = b"MARK"
SUMMARY_BYTES = 200


class Relay:
    def __init__(self, kafka: KafkaSettings, port: int, mqtt: str) -> None:
        self._kafka, self._port, self._mqtt = kafka, port, mqtt
        self._producer = Producer(producer_properties(kafka) | {"linger.ms": 0})

    def ingest(self) -> None:
        server = socket.create_server(("127.0.0.1", self._port), backlog=1000)
        selector = selectors.DefaultSelector()
        selector.register(server, selectors.EVENT_READ)
        while True:
            for key, _ in selector.select():
                link: Any = key.fileobj
                if link is server:
                    selector.register(server.accept()[0], selectors.EVENT_READ)
                elif data := link.recv(MODE1_BYTES, socket.MSG_WAITALL):
                    self._send(RAW_PACKETS, data, str(key.fd))
                else:
                    selector.unregister(link)

    def picker(self) -> None:
        for data in self._read(RAW_PACKETS):
            self._send(PICKS if data.startswith(MARK) else GROUND_MOTION, data[:SUMMARY_BYTES])

    def locator(self) -> None:
        for data in self._read(PICKS, GROUND_MOTION):
            if data.startswith(MARK):
                self._send(EEW_REPORTS, data)

    def dispatcher(self) -> None:
        def decide() -> None:
            for data in self._read(EEW_REPORTS):
                self._send(ALERTS, data)

        threading.Thread(target=decide, daemon=True).start()
        link = MqttLink(MqttSettings(broker=self._mqtt), "relay", ["unused"], lambda *_: None)
        link.start()
        for data in self._read(ALERTS):
            while not link.publish(ALERT_TOPIC, data):
                pass

    def portal(self) -> None:
        allow_open_files(10_000)
        server = socket.create_server(("127.0.0.1", self._port), backlog=1000)
        apps: list[socket.socket] = []

        def accept() -> None:
            while True:
                app = server.accept()[0]
                app.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                if app.recv(4096):
                    apps.append(app)
                    app.sendall(b"HTTP/1.1 200 OK\r\n\r\n")

        threading.Thread(target=accept, daemon=True).start()
        for data in self._read(ALERTS):
            for app in apps:
                app.sendall(data)

    def _send(self, topic: Topic[Any], data: bytes, key: str = "region") -> None:
        self._producer.produce(self._kafka.topic_prefix + topic.name, data, key)
        self._producer.poll(0)

    def _read(self, *topics: Topic[Any]) -> Iterator[bytes]:
        consumer = Consumer(consumer_properties(self._kafka, "relay", embedded=False))
        consumer.assign(
            [
                TopicPartition(self._kafka.topic_prefix + topic.name, number, OFFSET_BEGINNING)
                for topic in topics
                for number in range(topic.partitions)
            ]
        )
        while True:
            if (message := consumer.poll(1)) is not None and message.error() is None:
                yield message.value() or b""


@contextmanager
def running_relays(rig: Rig, names: Sequence[str]) -> Iterator[tuple[Cluster, int]]:
    """Their topics, and the port on which the relay for ingest or for the portal listens."""
    kafka, port, folder = rig.own_topics(), free_port(), rig.new_folder("relays")
    cluster, mqtt = Cluster(kafka), rig.mqtt if "dispatcher" in names else ""
    cluster.ensure_topics(TOPICS)
    with ExitStack() as stack:
        for name in names:
            command = [sys.executable, "-m", __name__, name, kafka.model_dump_json(), port, mqtt]
            stack.enter_context(running(command, folder / f"{name}.log"))
        wait_for(lambda: is_listening(port), "the relays")
        yield cluster, port


if __name__ == "__main__":
    name, kafka_json, port, mqtt = sys.argv[1:]
    relay = Relay(KafkaSettings.model_validate_json(kafka_json), int(port), mqtt)
    part: Callable[[], None] = getattr(relay, name)
    part()

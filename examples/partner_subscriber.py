"""Acts on warnings, and notices when none could come. Imports nothing from Forewave.

pip install 'confluent-kafka[avro,schemaregistry]'
python partner_subscriber.py localhost:9092 http://localhost:8080/registry
"""

import argparse
import time
import uuid
from pathlib import Path

from confluent_kafka import Consumer
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("kafka")
parser.add_argument("registry")
parser.add_argument("--prefix", default="", help="the installation's kafka.topic_prefix")
parser.add_argument("--silence", type=float, default=5, help="seconds without a heartbeat")
parser.add_argument("--group", default="partner-", help="the prefix of the groups that you may use")
parser.add_argument("--client", type=Path, help="a file of Kafka properties: NAME=VALUE lines")
options = parser.parse_args()
lines = options.client.read_text("utf-8-sig").splitlines() if options.client else []
pairs = [line.split("=", 1) for line in lines if "=" in line and not line.startswith("#")]
properties = {name.strip(): value.strip() for name, value in pairs}

registry = SchemaRegistryClient({"url": options.registry})
deserialize = AvroDeserializer(registry)
# A new group starts at the end of the topics, so that no backlog can set anything off.
group = f"{options.group}{uuid.uuid4()}"
consumer = Consumer({"bootstrap.servers": options.kafka, "group.id": group, **properties})
consumer.subscribe([f"{options.prefix}alerts", f"{options.prefix}heartbeats"])

seen, warned = set(), set()
heard_at, covered = float("-inf"), None


def handle(alert):
    if (alert["status"], alert["feed"]) != ("actual", "live") or alert["alert_id"] in seen:
        return  # a drill, a replay, or the twin dispatcher's copy
    seen.add(alert["alert_id"])
    event = alert["event_id"]
    if alert["level"] == "warning" and alert["expires_at"].timestamp() > time.time():
        warned.add(event)
        size = "unknown" if alert["magnitude"] is None else f"{alert['magnitude']:.1f}"
        print(f"WARNING {event}: magnitude {size}", flush=True)
    elif alert["level"] == "cancel" and event in warned:
        warned.remove(event)
        print(f"CANCELLED {event}", flush=True)


while True:
    record = consumer.poll(0.2)
    if record is not None and not record.error():
        context = SerializationContext(record.topic(), MessageField.VALUE)
        try:
            message = deserialize(record.value(), context)
            if record.topic().endswith("alerts"):
                handle(message)
            elif message["service"] == "chain" and message["ready"]:
                heard_at = time.monotonic()
        except Exception as error:
            print(f"skipped a record of {record.topic()}: {error}", flush=True)
    if covered != (time.monotonic() - heard_at < options.silence):
        covered = time.monotonic() - heard_at < options.silence
        print("covered" if covered else "NOT COVERED: a warning would not reach us", flush=True)

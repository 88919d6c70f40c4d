"""librdkafka's built-in broker: the Kafka protocol on loopback, with no Java.

It keeps about 5 MB of each partition, in memory. It is for demos and replays, not production.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from confluent_kafka import Producer

from ..settings.kafka import KafkaSettings
from .cluster import Cluster
from .topic import all_topics


@contextmanager
def embedded_broker() -> Iterator[KafkaSettings]:
    """Runs a broker that has every topic, in this process, and gives the settings to reach it."""
    host = Producer({"test.mock.num.brokers": 1, "log_level": 0})
    try:
        (broker,) = host.list_topics(timeout=30).brokers.values()
        # It has no minimum session timeout, and a rebalance there takes about as long as one.
        settings = KafkaSettings(
            bootstrap_servers=f"{broker.host}:{broker.port}", session_timeout_s=4
        )
        Cluster(settings).ensure_topics(all_topics().values())
        yield settings
    finally:
        del host

"""Real Apache Kafka and the embedded broker. Each fixture gives `KafkaSettings`."""

import os
import uuid

import pytest

from forewave.bus.embedded import embedded_broker
from forewave.settings.kafka import KafkaSettings
from scripts.local_kafka import NotInstalled, fetch_jars, running_kafka
from tests.servers.missing import server_missing
from tests.waiting import free_port

SASL_USER, SASL_PASSWORD = "forewave", "open-sesame"


@pytest.fixture(scope="session")
def kafka_ports(tmp_path_factory):
    """One broker for the whole run: its open port, and the one that wants a password."""
    try:
        fetch_jars()
    except NotInstalled as missing:
        server_missing(f"{missing} (for Apache Kafka)")
    plain, sasl, controller = free_port(), free_port(), free_port()
    extra = {
        "controller.quorum.voters": f"1@127.0.0.1:{controller}",
        "listeners": f"PLAINTEXT://127.0.0.1:{plain},SASL_PLAINTEXT://127.0.0.1:{sasl},"
        f"CONTROLLER://127.0.0.1:{controller}",
        "sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_plaintext.plain.sasl.jaas.config": (
            "org.apache.kafka.common.security.plain.PlainLoginModule required "
            f'user_{SASL_USER}="{SASL_PASSWORD}";'
        ),
    }
    with running_kafka(tmp_path_factory.mktemp("kafka"), plain, extra, stop_timeout_s=0):
        yield plain, sasl


@pytest.fixture(scope="session")
def kafka_address(kafka_ports):
    return f"127.0.0.1:{kafka_ports[0]}"


def own_topics(address):
    """Settings whose topics and groups nobody else uses."""
    return KafkaSettings(
        bootstrap_servers=address, topic_prefix=f"t{uuid.uuid4().hex[:8]}.", connect_timeout_s=90
    )


@pytest.fixture
def kafka(kafka_address):
    return own_topics(kafka_address)


@pytest.fixture
def embedded_kafka():
    """A new, empty broker for each test: it starts in milliseconds."""
    with embedded_broker() as settings:
        yield settings


@pytest.fixture(params=["kafka", "embedded_kafka"])
def either_kafka(request):
    return request.getfixturevalue(request.param)


def kafka_environment(settings):
    """The environment in which a `forewave` process uses these settings."""
    values = settings.model_dump(exclude_defaults=True)
    return os.environ | {f"FOREWAVE_KAFKA__{k.upper()}": str(v) for k, v in values.items()}

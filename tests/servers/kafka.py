"""Real Apache Kafka and the embedded broker. Each fixture gives `KafkaSettings`."""

import os
import subprocess
import uuid
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from pydantic import SecretStr

from forewave.bus.embedded import embedded_broker
from forewave.settings.kafka import KafkaSettings
from scripts.local_kafka import NotInstalled, fetch_jars, running_kafka
from tests.servers.missing import server_missing
from tests.servers.sharing import shared_server
from tests.waiting import free_port

SASL_USER, SASL_PASSWORD = "forewave", "open-sesame"


@pytest.fixture(scope="session")
def kafka_broker(tmp_path_factory):
    """One broker for the whole run. Its ports: open, TLS with a password, and mutual TLS."""
    try:
        fetch_jars()
    except NotInstalled as missing:
        server_missing(f"{missing} (for Apache Kafka)")
    with shared_server("kafka", _broker_in, tmp_path_factory) as broker:
        yield broker


@contextmanager
def _broker_in(folder):
    key, certificate, both = folder / "key.pem", folder / "certificate.pem", folder / "both.pem"
    request = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=test -addext"
    names = "subjectAltName=IP:127.0.0.1"
    command = [*request.split(), names, "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    both.write_text(key.read_text() + certificate.read_text())
    plain, secure, mutual, controller = (f"127.0.0.1:{free_port()}" for _ in range(4))
    extra = {
        "controller.quorum.voters": f"1@{controller}",
        "listeners": (
            f"PLAINTEXT://{plain},SASL_SSL://{secure},SSL://{mutual},CONTROLLER://{controller}"
        ),
        "listener.security.protocol.map": (
            "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL,CONTROLLER:PLAINTEXT"
        ),
        # Only the SCRAM users that tests make are held to ACLs.
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": f"User:ANONYMOUS;User:{SASL_USER};User:CN=test",
        "listener.name.ssl.ssl.client.auth": "required",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": certificate,
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": both,
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": (
            "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        ),
        "listener.name.sasl_ssl.plain.sasl.jaas.config": (
            "org.apache.kafka.common.security.plain.PlainLoginModule required "
            f'user_{SASL_USER}="{SASL_PASSWORD}";'
        ),
    }
    with running_kafka(folder, int(plain.rpartition(":")[2]), extra, stop_timeout_s=0):
        yield SimpleNamespace(
            plain=plain, secure=secure, mutual=mutual, certificate=certificate, key=key
        )


@pytest.fixture(scope="session")
def kafka_address(kafka_broker):
    return kafka_broker.plain


def own_topics(address):
    """Settings whose topics and groups nobody else uses."""
    return KafkaSettings(
        bootstrap_servers=address, topic_prefix=f"t{uuid.uuid4().hex[:8]}.", connect_timeout_s=90
    )


@pytest.fixture
def kafka(kafka_address):
    return own_topics(kafka_address)


@pytest.fixture
def secure_kafka(kafka_broker):
    return own_topics(kafka_broker.secure).model_copy(
        update={
            "security_protocol": "SASL_SSL",
            "tls_ca_file": kafka_broker.certificate,
            "sasl_mechanism": "PLAIN",
            "sasl_username": SASL_USER,
            "sasl_password": SecretStr(SASL_PASSWORD),
        }
    )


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

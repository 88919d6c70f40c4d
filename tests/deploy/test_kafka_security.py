"""The chart's ACLs, TLS and SASL, on a real broker."""

import re
import uuid
from contextlib import closing
from types import SimpleNamespace

import pytest
from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from confluent_kafka.admin import AdminClient
from pydantic import SecretStr

from forewave.bus.cluster import Cluster, KafkaUnavailable
from forewave.bus.messages.alert import ALERTS
from forewave.bus.topic import all_topics
from forewave.settings.kafka import KafkaSettings
from tests.commands import run_forewave
from tests.deploy.kafka_users import client_properties, create_users
from tests.deploy.tools import EXAMPLE, rendered, settings
from tests.servers.kafka import kafka_environment
from tests.waiting import wait_until


@pytest.fixture(scope="module")
def release(kafka_broker):
    """Its users, and its topics as the services' user made them."""
    name = f"forewave-{uuid.uuid4().hex[:8]}"
    resources = rendered(*EXAMPLE, *settings(kafka__topicPrefix=f"{name}."), release=name)
    passwords = create_users(resources, kafka_broker)
    services, partner = f"{name}-services", f"{name}-partner-metro"
    own = KafkaSettings(
        bootstrap_servers=kafka_broker.secure,
        topic_prefix=f"{name}.",
        connect_timeout_s=90,
        security_protocol="SASL_SSL",
        tls_ca_file=kafka_broker.certificate,
        sasl_username=services,
        sasl_password=passwords[services],
    )
    return SimpleNamespace(
        settings=own,
        topics=set(Cluster(own).ensure_topics(all_topics().values())),
        alerts=f"{name}.alerts",
        services=client_properties(kafka_broker, services, passwords[services]),
        partner=client_properties(kafka_broker, partner, passwords[partner]),
    )


def write(properties, topic):
    """The error's code, if there was one."""
    errors, producer = [], Producer(properties)
    producer.produce(topic, b"hello", on_delivery=lambda error, _: errors.append(error))
    assert producer.flush(90) == 0
    return errors[0] and errors[0].code()


def consumer(properties, group):
    return closing(Consumer(properties | {"group.id": group, "auto.offset.reset": "earliest"}))


def test_a_partner_reads_alerts(release):
    assert write(release.services, release.alerts) is None
    with consumer(release.partner, "partner.metro.trains") as partner:
        partner.subscribe([release.alerts])
        assert wait_until(lambda: partner.poll(0.2), "an alert").value() == b"hello"


def test_a_partner_sees_and_reads_no_other_topic(release):
    others = release.topics - {release.alerts}
    with consumer(release.partner, "partner.metro.trains") as partner:
        assert partner.list_topics(timeout=90).topics.keys() == {release.alerts}
        for topic in others:
            refusal = partner.list_topics(topic, timeout=90).topics[topic].error
            assert refusal.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED
    with consumer(release.partner, "partner.metro.curious") as partner:
        partner.subscribe([release.alerts.replace("alerts", "recipients")])
        answer = wait_until(lambda: partner.poll(0.2), "a refusal")
        assert answer.error().code() == KafkaError.TOPIC_AUTHORIZATION_FAILED


def test_a_partner_can_neither_write_nor_delete_alerts(release):
    assert write(release.partner, release.alerts) == KafkaError.TOPIC_AUTHORIZATION_FAILED
    admin = AdminClient(release.partner)
    with pytest.raises(KafkaException, match="TOPIC_AUTHORIZATION_FAILED"):
        admin.delete_topics([release.alerts])[release.alerts].result()


@pytest.mark.parametrize("group", ["{prefix}dispatcher-a", "partner.metro2.trains"])
def test_a_partner_cannot_join_anothers_group(release, group):
    with consumer(release.partner, group.format(prefix=release.settings.topic_prefix)) as partner:
        partner.subscribe([release.alerts])
        answer = wait_until(lambda: partner.poll(0.2), "a refusal")
        assert answer.error().code() == KafkaError.GROUP_AUTHORIZATION_FAILED


def test_the_services_keep_to_their_prefix(release, kafka):
    [theirs] = Cluster(kafka).ensure_topics([ALERTS])
    assert write(release.services, theirs) == KafkaError.TOPIC_AUTHORIZATION_FAILED


def test_a_client_certificate_is_a_way_in(kafka, kafka_broker):
    changes = {
        "bootstrap_servers": kafka_broker.mutual,
        "security_protocol": "SSL",
        "tls_ca_file": kafka_broker.certificate,
        "tls_certificate_file": kafka_broker.certificate,
        "tls_key_file": kafka_broker.key,
    }
    done = run_forewave("topics", env=kafka_environment(kafka.model_copy(update=changes)))
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"sasl_password": SecretStr("a guess")}, "(?i)authentication failed"),
        ({"tls_ca_file": None}, "certificate"),
        ({"topic_prefix": "theirs."}, "(?i)authorization failed"),
    ],
)
def test_a_refusal_names_its_cause(release, change, said):
    def refusal():
        # A busy broker may not answer at all in the second that each try allows.
        wrong = release.settings.model_copy(update={"connect_timeout_s": 1, **change})
        with pytest.raises(KafkaUnavailable) as refused:
            Cluster(wrong).ensure_topics([ALERTS])
        assert "a guess" not in str(refused.value)
        return re.search(said, str(refused.value))

    wait_until(refusal, said)

"""The services, `tail` and `topics`, each as a process of its own."""

import json
import signal

import pytest
from confluent_kafka import Producer
from confluent_kafka.admin import AdminClient, ConfigResource

from forewave.bus.cluster import Cluster
from forewave.bus.json_form import to_dict
from forewave.bus.messages.alert import ALERTS
from forewave.bus.publisher import Publisher
from forewave.bus.topic import all_topics
from tests.bus.samples import sample_message
from tests.commands import fetch, run_forewave, started_forewave
from tests.servers.kafka import kafka_environment
from tests.waiting import free_port, wait_until


@pytest.mark.parametrize(
    ("name", "reads", "stop"),
    [("picker", "raw-packets", signal.SIGINT), ("locator", "picks", signal.SIGTERM)],
)
def test_a_service_runs_alone_bears_a_bad_message_and_stops_cleanly(
    name, reads, stop, kafka, tmp_path
):
    port, log = free_port(), tmp_path / "log"
    options = ["--health-port", port, "--log-format", "json"]
    with started_forewave(name, *options, log=log, env=kafka_environment(kafka)) as process:
        wait_until(lambda: fetch(port, "/readyz")[0] == 200, "readiness", 200)
        producer = Producer({"bootstrap.servers": kafka.bootstrap_servers})
        producer.produce(kafka.topic_prefix + reads, b"{}")
        assert producer.flush(60) == 0
        counted = f'forewave_dead_letters_total{{topic="{reads}"}} 1.0'
        wait_until(lambda: counted in fetch(port, "/metrics")[1], "the dead letter")
        assert fetch(port, "/healthz") == (200, "ok\n")
        process.send_signal(stop)
        assert process.wait(60) == 0
    entries = [json.loads(line) for line in log.read_text().splitlines()]
    assert entries[-1]["message"] == f"{name} stopped"
    assert not any("exception" in entry for entry in entries)


def test_a_service_that_waits_for_kafka_is_alive_not_ready_and_can_be_stopped(tmp_path):
    port = free_port()
    options = ["--kafka", f"127.0.0.1:{free_port()}", "--health-port", port]
    with started_forewave("picker", *options, log=tmp_path / "log") as process:
        wait_until(lambda: fetch(port, "/healthz")[0] == 200, "a sign of life")
        status, text = fetch(port, "/readyz")
        assert (status, "kafka" in text) == (503, True)
        process.terminate()
        assert process.wait(60) == 0


def test_topics_are_created_once_with_their_partitions_and_retention(kafka):
    first, again = (run_forewave("topics", env=kafka_environment(kafka)) for _ in range(2))
    assert (first.returncode, again.returncode, again.stdout) == (0, 0, first.stdout)
    admin = AdminClient({"bootstrap.servers": kafka.bootstrap_servers})
    existing = admin.list_topics(timeout=60).topics
    for name, topic in all_topics().items():
        assert len(existing[kafka.topic_prefix + name].partitions) == topic.partitions
        (answer,) = admin.describe_configs(
            [ConfigResource("topic", kafka.topic_prefix + name)]
        ).values()
        config = answer.result(60)
        if topic.retention_days is None:
            assert config["cleanup.policy"].value == "compact"
        else:
            assert int(config["retention.ms"].value) == topic.retention_days * 86_400_000


def test_tail_prints_json_and_passes_over_what_it_cannot_read(embedded_kafka):
    producer = Producer({"bootstrap.servers": embedded_kafka.bootstrap_servers})
    producer.produce("alerts", b"junk", partition=0)
    assert producer.flush(60) == 0
    alerts = [sample_message(ALERTS, sequence=number) for number in (1, 2)]
    with Publisher(Cluster(embedded_kafka), [ALERTS]) as publisher:
        for alert in alerts:
            publisher.publish(alert)
    tail = ["tail", "alerts", "--kafka", embedded_kafka.bootstrap_servers]
    done = run_forewave(*tail, "--no-follow")
    assert list(map(json.loads, done.stdout.splitlines())) == list(map(to_dict, alerts))
    assert "skipped partition 0, offset 0" in done.stderr
    assert json.loads(run_forewave(*tail, "--from-start", "--count", 1).stdout)["sequence"] == 1


def test_tail_of_an_unknown_topic_lists_the_known():
    done = run_forewave("tail", "alert")
    assert done.returncode == 2
    assert "choose from alerts, " in done.stderr

"""Clients that know nothing of Forewave read its topics, on Apache Kafka, through /registry."""

import io
import shutil
import subprocess
import sys
import time
from pathlib import Path

import avro.io
import avro.schema
import pytest
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.error import SchemaRegistryError

from forewave.bus.messages.heartbeat import HEARTBEATS
from forewave.bus.messages.report import EEW_REPORTS
from tests.bus.samples import sample_message
from tests.exchange.samples import NOW, alert
from tests.servers.missing import server_missing
from tests.waiting import wait_until

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name, portal, *options):
    addresses = portal.kafka.bootstrap_servers, f"{portal.url}/registry"
    prefix = "--prefix", portal.kafka.topic_prefix
    return [sys.executable, EXAMPLES / name, *addresses, *prefix, *options]


def test_partner_example_hears_one_warning_its_cancel_and_then_the_silence(portal_alone, tmp_path):
    output = tmp_path / "output"
    beat = sample_message(HEARTBEATS, service="chain", instance="chain-a", ready=True)
    portal_alone.publish(alert(event_id="backlog"))
    command = example("partner_subscriber.py", portal_alone, "--silence", "1")
    with output.open("w") as file, subprocess.Popen(command, stdout=file) as partner:

        def heard(text, *messages):
            portal_alone.publish(*messages)
            return text in output.read_text()

        try:
            wait_until(lambda: heard("covered", beat), "a heartbeat")
            wait_until(lambda: heard("WARNING probe", alert(event_id="probe")), "the alerts topic")
            portal_alone.publish(
                alert(event_id="replay", status="test"),
                alert(event_id="late", now=time.time() - 600),
                *[alert(magnitude=None)] * 2,
                alert(2, "cancel"),
            )
            wait_until(lambda: "CANCELLED" in output.read_text(), "the cancel")
            wait_until(lambda: "NOT COVERED" in output.read_text().rpartition("covered")[2])
        finally:
            partner.kill()
    assert [line for line in output.read_text().splitlines() if "covered" not in line.lower()] == [
        "WARNING probe: magnitude 6.5",
        "WARNING quake-1: magnitude unknown",
        "CANCELLED quake-1",
    ]


def test_analyst_example_tabulates_the_reports(portal_alone):
    common = {"status": "exercise", "event_id": "e", "state": "confirmed", "origin_time": NOW}
    portal_alone.publish(
        sample_message(EEW_REPORTS, sequence=1, issued_at=NOW + 6.5, magnitude=5.4, **common),
        sample_message(EEW_REPORTS, sequence=2, issued_at=NOW + 9, magnitude=6.1, **common),
        sample_message(EEW_REPORTS, feed="canary-1", **common),
    )
    command = example("analyst_first_reports.py", portal_alone, "--status", "exercise")
    assert subprocess.check_output(command, text=True).splitlines()[1:] == [
        "e,6.5,5.4,6.1,confirmed"
    ]


def test_kcat_reads_an_alert_that_the_registrys_schema_decodes(portal_alone):
    """Debian builds kcat without Avro, so Apache's reader does that step."""
    if not shutil.which("kcat"):
        server_missing("kcat")
    portal_alone.publish(alert(event_id="for-kcat"))
    kafka = portal_alone.kafka
    last_value = ["-C", "-t", f"{kafka.topic_prefix}alerts", "-o", "-1", "-c", "1", "-f", "%s"]
    value = subprocess.check_output(["kcat", "-b", kafka.bootstrap_servers, *last_value])
    answer = portal_alone.http.get(f"/registry/schemas/ids/{int.from_bytes(value[1:5])}")
    reader = avro.io.DatumReader(avro.schema.parse(answer.json()["schema"]))
    decoded = reader.read(avro.io.BinaryDecoder(io.BytesIO(value[5:])))
    assert (value[0], decoded["event_id"], decoded["level"]) == (0, "for-kcat", "warning")


def test_confluents_client_can_browse_but_not_write(portal_alone):
    client = SchemaRegistryClient({"url": f"{portal_alone.url}/registry"})
    subject = f"{portal_alone.kafka.topic_prefix}alerts-value"
    assert subject in client.get_subjects()
    latest = client.get_latest_version(subject)
    assert client.get_versions(subject)[-1] == latest.version
    assert client.get_version(subject, 1).schema_id == 501
    bare = portal_alone.http.get(f"/registry/subjects/{subject}/versions/latest/schema").json()
    assert bare == portal_alone.http.get(f"/registry/schemas/ids/{latest.schema_id}/schema").json()
    assert bare["name"] == "Alert"
    for call, code in [
        (lambda: client.get_versions("absent"), 40401),
        (lambda: client.get_version(subject, 99), 40402),
        (lambda: client.get_schema(7), 40403),
    ]:
        with pytest.raises(SchemaRegistryError) as refusal:
            call()
        assert refusal.value.error_code == code
    assert portal_alone.http.post(f"/registry/subjects/{subject}/versions").status_code == 405

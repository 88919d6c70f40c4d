import socket
import threading
import time
from contextlib import closing, contextmanager

import httpx
import pytest

from forewave.bus.cluster import Cluster
from forewave.bus.messages.heartbeat import HEARTBEATS
from forewave.bus.publisher import Publisher
from forewave.bus.service import Service
from forewave.database.connection import Database
from forewave.errors import InputError
from forewave.portal.service import run_portal
from forewave.settings.archive import ArchiveSettings
from forewave.settings.model import Settings
from tests.archiver.samples import alert, motion
from tests.bus.samples import sample_message
from tests.portal.accounts import bearer
from tests.waiting import free_port, wait_until

CHAIN = ["ingest", "picker", "locator", "dispatcher"]


@contextmanager
def running(kafka, tmp_path):
    port = free_port()
    settings = Settings(kafka=kafka, archive={"data_dir": tmp_path}, portal={"port": port})
    service = Service("portal", settings)
    thread = threading.Thread(target=run_portal, args=[service, ["archiver"]])
    thread.start()
    transport = httpx.HTTPTransport(retries=8)
    try:
        with httpx.Client(
            base_url=f"http://127.0.0.1:{port}", transport=transport, timeout=60
        ) as c:
            yield c
    finally:
        service.stop.set()
        thread.join()


def test_it_is_ready_only_while_the_whole_chain_is(embedded_kafka, tmp_path):
    with Publisher(Cluster(embedded_kafka)) as publisher:

        def verdict(ready, unready=()):
            for name in (*ready, *unready):
                state = {"ready": name in ready, "waiting_for": ("kafka",) * (name in unready)}
                beat = sample_message(HEARTBEATS, service=name, instance=name, lane="a", **state)
                publisher.publish(beat)
            answer = client.get("/readyz")
            return answer.status_code, answer.text.strip()

        publisher.publish(alert())
        publisher.flush()
        with running(embedded_kafka, tmp_path) as client:
            wait_until(lambda: client.get("/readyz/portal").status_code == 200, "the portal")
            with closing(Database(ArchiveSettings(data_dir=tmp_path))) as database:
                viewer = bearer(database, "viewer")
            assert len(client.get("/api/v1/alerts/recent", headers=viewer).json()) == 1
            no_archiver = 503, "waiting for: archiver (no heartbeat)"
            wait_until(lambda: verdict(CHAIN) == no_archiver, "the chain to be heard")
            wait_until(lambda: verdict([*CHAIN, "archiver"]) == (200, "ok"), "readiness")
            no_picker = 503, "waiting for: picker (kafka)"
            others = ["ingest", "locator", "dispatcher", "archiver"]
            wait_until(lambda: verdict(others, ["picker"]) == no_picker, "the picker's fault")

            publisher.publish(motion(time.time() + 600, faults=("flat",)))
            fault = 'forewave_sensor_fault{fault="flat",sensor=".HN",station="UK.A01"} 1.0'
            wait_until(lambda: fault in client.get("/metrics").text, "the sensor's metrics")
            metrics = client.get("/metrics").text
            assert "forewave_can_warn 0.0" in metrics
            assert 'forewave_http_requests_total{route="/readyz",status="200"}' in metrics


def test_it_serves_the_catalogue_with_no_kafka(tmp_path):
    with running({"bootstrap_servers": f"127.0.0.1:{free_port()}"}, tmp_path) as client:
        assert client.get("/api/v1/events").json() == []
        assert client.get("/healthz").status_code == 200
        answer = client.get("/readyz")
        assert (answer.status_code, "kafka" in answer.text) == (503, True)


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        settings = Settings(portal={"port": port}, kafka={"bootstrap_servers": f"127.0.0.1:{port}"})
        with pytest.raises(InputError, match=f"127.0.0.1:{port}"):
            run_portal(Service("portal", settings))

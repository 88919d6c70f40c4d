import os
import re
import shutil
import socket
import subprocess
import time

import pytest
from playwright.sync_api import expect

from forewave.alerting import orders
from forewave.alerting.mqtt_link import MqttLink
from forewave.bus.messages.siren_status import SIREN_STATUS
from forewave.bus.reader import Reader
from forewave.bus.service import Service
from forewave.lab.demo.sirens import simulated_sirens
from forewave.settings.model import Settings
from forewave.settings.mqtt import MqttSettings
from tests.commands import children_of, is_running, run_forewave, started_forewave
from tests.portal.accounts import sign_in_page
from tests.portal.site import PLACES, earthquake
from tests.servers.missing import server_missing
from tests.waiting import free_port, wait_until

TWO_EARTHQUAKES_MS = 330_000  # on a starved machine the first may come too late to count


@pytest.mark.timeout(600)
def test_the_earthquake_unfolds_in_the_console_and_the_sirens_sound(tmp_path, open_page):
    port, log, own_data = free_port(), tmp_path / "log", tmp_path / "own"
    env = os.environ | {"FOREWAVE_ARCHIVE__DATABASE_URL": f"sqlite:///{own_data}"}
    with started_forewave("demo", "--serve", "--http-port", port, log=log, env=env) as demo:
        told = wait_until(lambda: re.search(r"Password +(\S+)", log.read_text()), timeout_s=240)
        page = open_page()
        sign_in_page(page, f"http://127.0.0.1:{port}", "demo", told[1])
        page.get_by_role("link", name="Live map").click()
        expect(page.locator("path.station")).to_have_count(170)
        expect(page.locator(".siren-mark.sounding").first).to_be_attached(
            timeout=TWO_EARTHQUAKES_MS
        )
        expect(page.locator(".banner.bad").first).to_contain_text("Test: Earthquake warning")
        expect(page.locator("tbody tr", has_text="Dehradun")).to_be_attached()
        page.close()
        children = children_of(demo.pid)
    assert demo.returncode == 0
    assert [pid for pid in children if is_running(pid)] == []
    assert "Traceback" not in log.read_text()
    assert not own_data.exists()


def test_what_could_reach_a_real_installation_or_cannot_start_is_refused():
    assert "leave out --kafka" in run_forewave("demo", "--serve", "--kafka", "127.0.0.1:1").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = run_forewave("demo", "--serve", "--http-port", taken.getsockname()[1])
    assert (run.returncode, "--http-port" in run.stderr) == (2, True)


@pytest.fixture
def open_mosquitto():
    """As it runs with no configuration: on loopback, for anyone."""
    program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
    if program is None:
        server_missing("Mosquitto")
    with subprocess.Popen([program, "-p", str(port := free_port())]) as process:
        yield f"127.0.0.1:{port}"
        process.kill()


def test_through_mosquitto_the_sirens_keep_to_topics_of_their_own(
    open_mosquitto, embedded_kafka, tmp_path
):
    topics, statuses = set(), []
    listener = MqttLink(
        MqttSettings(broker=open_mosquitto), "listener", ["#"], lambda topic, _: topics.add(topic)
    )
    listener.start()
    settings = Settings(kafka=embedded_kafka, region={"places": PLACES})
    with (
        Service("simulation", settings) as service,
        Reader(service.cluster, [SIREN_STATUS]) as reader,
        simulated_sirens(service, tmp_path, open_mosquitto),
    ):

        def siren_is(condition):
            statuses.extend(received.message for received in reader.poll())
            return statuses and condition(statuses[-1])

        wait_until(lambda: topics and siren_is(lambda siren: siren.online), "the siren")
        marks = {"status": "test", "feed": "commissioning"}
        _, warning = earthquake(settings, "e1", time.time(), **marks)
        service.publish(warning)
        wait_until(lambda: siren_is(lambda siren: siren.sounding == "drill"), "its sound")
        service.publish(orders.cancel("e1", [warning], time.time(), "asha", "over", counts=bool))
        wait_until(lambda: siren_is(lambda siren: siren.sounding is None), "its silence")
        wait_until(lambda: "simulated/forewave/alerts" in topics, "the broadcast")
    listener.stop()
    assert {topic.partition("/")[0] for topic in topics} == {"simulated"}

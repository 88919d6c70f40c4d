"""The dispatcher's channel and real `forewave siren` processes, on Mosquitto with TLS and ACLs."""

import signal
import time
from contextlib import ExitStack
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from forewave.alerting import orders
from forewave.alerting.mqtt_link import MqttLink
from forewave.alerting.siren_protocol import ALERT_TOPIC, Heartbeat, SirenAlert, own_topic
from forewave.bus.messages.siren_status import SirenStatus
from forewave.dispatcher.sirens.channel import SirenChannel
from forewave.settings.mqtt import MqttSettings
from tests.alerting.alerts import make_alert, north
from tests.dispatcher.bench import Bench, settings_with
from tests.servers.certificates import make_certificates
from tests.servers.mosquitto import DEPLOY
from tests.siren.running import siren_process
from tests.waiting import wait_until


class Town(Bench):
    def __init__(self, mosquitto, folder, stack):
        super().__init__()
        self._mosquitto, self._folder, self._stack = mosquitto, folder, stack

    def dispatcher(self, lane="a", account=None, **changes):
        sirens = self._mosquitto.account(account or f"dispatcher-{lane}")
        settings = settings_with(
            sirens=sirens | {"daily_test_at": "off", "deadline_s": 90} | changes, max_age_s=90
        )
        return self.start(SirenChannel(settings), settings, lane)

    def siren(self, name="near", km=20, **options):
        started_at = time.time()
        running = siren_process(self._folder, self._mosquitto.account(name), north(km), **options)
        process, speaker = self._stack.enter_context(running)
        self.until(lambda: (s := self.status(name)) and s.online and s.at > started_at, name)
        return process, speaker

    def status(self, name):
        return {status.siren_id: status for status in self.of(SirenStatus)}.get(name)

    def client(self, name, subscriptions=(ALERT_TOPIC,), **changes):
        settings = MqttSettings(**self._mosquitto.account(name) | changes)
        link = MqttLink(settings, name, subscriptions, lambda *message: None)
        self._stack.callback(link.stop)
        link.start()
        return link


@pytest.fixture
def town(mosquitto, tmp_path):
    with ExitStack() as stack:
        town = Town(mosquitto, tmp_path, stack)
        yield town
        town.close()


def test_twin_dispatchers_sound_the_sirens_concerned_once_and_a_cancel_silences_them(town):
    town.dispatcher("a"), town.dispatcher("b")
    (_, near), (_, far) = town.siren(), town.siren("far", 300)
    assert (town.status("near").name, town.status("near").latitude) == (
        "School",
        north(20)["latitude"],
    )
    town.deliver(make_alert(event_id="replay", status="test"), make_alert())
    town.until(lambda: near.played and town.status("near").sounding == "warning")
    assert {name: result for name, (result, _) in town.results("quake-1").items()} == {
        "near": "acknowledged",
        "*": "sent",
    }
    town.deliver(make_alert("cancel", 2))
    town.until(lambda: town.status("near").sounding is None)
    assert (near.played, far.played) == (["warning.hi", "cancel.hi", "cancel.en"], [])


def test_a_warning_issued_while_the_broker_is_down_sounds_when_it_is_back(town, mosquitto):
    runner = town.dispatcher()
    _, speaker = town.siren()
    mosquitto.kill()
    town.until(runner.channel.trouble)
    town.step(make_alert())
    mosquitto.start()
    town.deliver()
    assert wait_until(lambda: speaker.played) == ["warning.hi"]
    assert town.results("quake-1")["near"][0] == "acknowledged"


def test_a_siren_that_lost_power_is_missed_and_hears_the_cancel_when_it_returns(town, tmp_path):
    first = town.dispatcher()
    process, speaker = town.siren()
    town.deliver(make_alert())
    saved = tmp_path / "near.json"
    wait_until(lambda: speaker.played and saved.exists() and "quake" in saved.read_text())
    process.kill()
    town.until(lambda: not town.status("near").online, "its last will")
    town.stop(first)
    runner = town.dispatcher(deadline_s=1)
    wait_until(lambda: runner.channel.trouble() is None)
    town.deliver(make_alert("cancel", 2))
    assert town.results("quake-2")["near"] == ("failed", "no answer: the deadline passed")
    town.siren()
    town.until(lambda: town.results("quake-2")["near"] == ("acknowledged", "silenced"))
    wait_until(lambda: len(speaker.played) >= 3)
    assert speaker.played == ["warning.hi", "cancel.hi", "cancel.en"]


def test_a_siren_is_tested_restarted_stopped_and_removed(town):
    first = town.dispatcher()
    process, speaker = town.siren()
    town.step(test := orders.siren_command("test", "*", time.time(), "me"))
    town.until(lambda: town.status("near").last_test_at)
    assert speaker.played == ["test.hi", "test.en"]
    assert town.results(test.command_id) == {"near": ("acknowledged", "begun")}

    town.step(orders.siren_command("restart", "near", time.time(), "me"))
    town.until(lambda: not all(status.online for status in town.of(SirenStatus)))
    town.until(lambda: town.status("near").online)
    assert town.status("near").last_test_at is not None

    process.send_signal(signal.SIGTERM)
    assert process.wait(60) == 0
    town.until(lambda: not town.status("near").online)

    town.step(orders.siren_command("remove", "near", time.time(), "me"))
    town.until(lambda: town.status("near").removed)
    town.stop(first)
    town.dispatcher()
    town.siren("far")
    assert town.status("near").removed


def test_rubbish_stops_neither_a_siren_nor_the_manager(town):
    town.dispatcher()
    _, speaker = town.siren()
    sender = town.client("dispatcher-b")
    wait_until(lambda: sender.trouble is None)
    leaves = ("command", "status", "ack")
    for topic in (ALERT_TOPIC, "forewave/clock", *(own_topic("near", leaf) for leaf in leaves)):
        for payload in (b"", b"\xff", b"{}", b"[" * 5000, b'{"now": NaN}'):
            sender.publish(topic, payload).wait_for_publish(60)
    town.deliver(make_alert())
    assert wait_until(lambda: speaker.played) == ["warning.hi"]


@pytest.mark.parametrize(
    ("topic", "allowed"),
    [
        (own_topic("other", "status"), True),
        (own_topic("near", "status"), False),
        (own_topic("near", "ack"), False),
        (own_topic("near", "command"), False),
        (ALERT_TOPIC, False),
    ],
)
def test_a_sirens_account_can_speak_only_of_itself(town, topic, allowed):
    link = town.client("other")
    wait_until(lambda: link.trouble is None)
    about_itself = Heartbeat(online=True, name="School", **north(0))
    message = SirenAlert.of(make_alert()) if topic == ALERT_TOPIC else about_itself
    link.publish(topic, message.encode()).wait_for_publish(60)
    assert (link.refusal is None) == allowed


def test_a_dispatcher_on_the_wrong_account_does_not_claim_to_have_sent(town):
    town.dispatcher(account="other")
    town.deliver(make_alert())
    assert town.results("quake-1")["*"] == (
        "failed",
        "the MQTT broker refused a message: Not authorized",
    )


def test_a_wrong_password_or_an_unknown_certificate_is_named(town, tmp_path):
    wrong_password = town.client("near", password="wrong")
    wrong_authority = town.client("far", ca_file=make_certificates(tmp_path).ca_file)
    wait_until(lambda: "Not authorized" in wrong_password.trouble)
    wait_until(lambda: "certificate verify failed" in wrong_authority.trouble)
    assert wrong_password.publish(ALERT_TOPIC, b"") is None


def test_a_siren_needs_only_its_own_short_list_of_packages(town):
    lines = (DEPLOY / "siren/requirements.txt").read_text().splitlines()
    wanted = [Requirement(line) for line in lines if not line.startswith("#")]
    installed = {"forewave"}
    for requirement in wanted:
        if not requirement.marker or requirement.marker.evaluate({"extra": ""}):
            installed.add(canonicalize_name(requirement.name))
            wanted += map(Requirement, metadata.requires(requirement.name) or [])
    absent = [
        module
        for module, owners in metadata.packages_distributions().items()
        if installed.isdisjoint(map(canonicalize_name, owners))
    ]
    assert {"numpy", "scipy", "confluent_kafka"} <= set(absent)
    program = (
        f"import sys; sys.modules.update(dict.fromkeys(set({absent}) - sys.stdlib_module_names));"
        "from forewave.cli.main import main; main()"
    )
    town.dispatcher()
    _, speaker = town.siren(launcher=("-c", program))
    town.deliver(make_alert())
    assert wait_until(lambda: speaker.played) == ["warning.hi"]

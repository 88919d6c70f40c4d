"""The canary's earthquake and its logbook. tests/chaos flies it through running services."""

from dataclasses import replace

import pytest
from prometheus_client import REGISTRY

from forewave.bus.messages.alert import Alert
from forewave.bus.messages.dispatch_mark import DispatchMark
from forewave.bus.received import public_feed, warning_path_feed
from forewave.canary.earthquake import canary_packets, moved
from forewave.canary.logbook import Flight, Logbook
from forewave.lab.direct import run_direct
from forewave.settings.load import load_settings
from tests.alerting.alerts import make_alert

FEED, ORIGIN = "canary-1", 1_800_000_000.123456


def metric(name, **labels):
    return REGISTRY.get_sample_value(f"forewave_canary_{name}", labels)


@pytest.mark.parametrize("profile", ["default", "ueews"])
def test_its_earthquake_earns_a_test_warning_that_only_the_warning_path_reads(profile):
    settings = load_settings(profile, environ={})
    packets = ([moved(packet, ORIGIN, FEED)] for packet in canary_packets(settings))
    messages = [message for made in run_direct(packets, settings) for message in made]
    assert "warning" in {message.level for message in messages if isinstance(message, Alert)}
    assert {(message.status, message.feed) for message in messages} == {("test", FEED)}
    assert warning_path_feed(FEED) and not public_feed(FEED)


def flight(decided_after_s, read_after_s):
    alert = make_alert(status="test", feed=FEED, issued_at=ORIGIN + decided_after_s)
    flown = Flight(FEED, ORIGIN)
    flown.hear(replace(alert, feed="canary-other"), ORIGIN)
    flown.hear(alert, ORIGIN + read_after_s)
    flown.hear(alert, ORIGIN + 60)  # the twin's repeat
    return flown


def test_a_stall_counts_as_delay_though_the_chain_then_decides_on_fresh_data():
    logbook = Logbook()
    logbook.enter(flight(3.0, 3.05))
    assert metric("last_delay_seconds") == pytest.approx(0.05, abs=1e-4)
    logbook.enter(flight(7.0, 7.05))
    assert metric("last_delay_seconds") == pytest.approx(4.05, abs=1e-4)
    assert logbook.trouble == ()


def test_a_lost_flight_is_counted_and_names_who_fell_silent():
    logbook, good = Logbook(), flight(3.0, 3.1)
    good.lanes = {"a", "b"}
    for lane in "ab":
        mark = {"channel": "sirens", "state": "withheld", "lane": lane, "at": ORIGIN}
        good.hear(DispatchMark(message_id=f"test/{FEED}/x-1", **mark), ORIGIN)
    logbook.enter(good)
    assert logbook.is_complete(good) and metric("channel_up", channel="sirens", lane="b") == 1

    lost, lost_before = Flight(FEED, ORIGIN, lanes={"a"}), metric("flights_total", result="lost")
    assert not logbook.is_complete(lost)
    logbook.enter(lost)
    assert metric("flights_total", result="lost") == lost_before + 1
    assert [metric("lane_up", lane=lane) for lane in "ab"] == [1, 0]
    assert metric("channel_up", channel="sirens", lane="b") == 0
    assert "located, but not alerted" in logbook.trouble[0]

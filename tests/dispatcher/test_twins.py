"""Two lanes of one channel, stepped in the orders that slow machines and stalled brokers cause."""

import random
from dataclasses import replace

import pytest

from forewave.bus.messages.delivery import Delivery
from forewave.bus.messages.dispatch_mark import DispatchMark
from forewave.dispatcher.turn import LONGEST_STALL_S, PAUSE_AFTER_STALL_S, Turn
from forewave.settings.delivery import DeliverySettings
from tests.alerting.alerts import make_alert
from tests.dispatcher.bench import Recorder


@pytest.fixture
def twins(bench):
    alert = make_alert()
    bench.frozen_at = alert.issued_at
    channels = {lane: Recorder() for lane in "ab"}
    runners = {lane: bench.start(channel, lane=lane) for lane, channel in channels.items()}
    bench.messages.append(alert)
    return runners, channels


def senders(bench, channels):
    bench.deliver()
    return [lane for lane, channel in channels.items() for _ in channel.sent]


def test_a_lane_that_thaws_and_reads_the_alert_before_its_twins_marks_stays_silent(bench, twins):
    runners, channels = twins
    for _ in range(3):
        bench.run(runners["b"])
        bench.frozen_at += 0.21
    runners["a"].learn(bench.messages[0])
    runners["a"].act()
    assert senders(bench, channels) == ["b"]


def test_when_both_claim_at_once_the_first_on_the_topic_sends(bench, twins):
    runners, channels = twins
    bench.run(runners["b"])
    bench.frozen_at += 0.21
    runners["b"].act()
    runners["a"].learn(bench.messages[0])
    runners["a"].act()
    assert [(m.lane, m.state) for m in bench.of(DispatchMark)] == [(x, "claimed") for x in "ba"]
    assert senders(bench, channels) == ["b"]


@pytest.mark.parametrize("seed", range(20))
def test_however_the_lanes_take_turns_one_sends(bench, twins, seed):
    runners, channels = twins
    chance = random.Random(seed)
    for _ in range(12):
        bench.run(runners[chance.choice("abb")])
        bench.frozen_at += chance.uniform(0, 0.07)
    bench.step()
    bench.frozen_at += PAUSE_AFTER_STALL_S
    assert len(senders(bench, channels)) == 1


def test_a_cancel_waits_to_learn_whether_its_alert_was_sent(bench, twins):
    runners, channels = twins
    bench.stop(runners["b"])
    claim = mark("b", "claimed", bench.frozen_at)
    bench.step(claim, make_alert("cancel", 2))
    bench.deliver(replace(claim, state="finished"))
    assert [alert.level for alert in channels["a"].sent] == ["cancel"]


def mark(lane, state, at):
    return DispatchMark(channel="recorder", message_id="quake-1", state=state, lane=lane, at=at)


def test_while_kafka_stalls_the_first_lane_sends_and_the_other_learns_of_it_in_time():
    a, b = Turn("a", DeliverySettings()), Turn("b", DeliverySettings())
    assert [a.next_step(0, now) for now in (0, 0.9, 1.1)] == ["claim", "wait", "send"]
    assert [b.next_step(0, now) for now in (0, 0.2, 3)] == ["wait", "claim", "wait"]
    b.hear(mark("b", "claimed", 0.2), 3.0)
    b.hear(mark("a", "claimed", 0.0), 3.2)
    assert b.next_step(0, 3.2) == "wait"
    b.hear(mark("a", "sending", 1.1), 3.2)
    assert b.next_step(0, 3.9) == "wait"


def test_a_merely_busy_broker_does_not_have_both_lanes_send():
    a, b = Turn("a", DeliverySettings()), Turn("b", DeliverySettings())
    assert (a.next_step(0, 0.1), b.next_step(0, 0.2)) == ("claim", "claim")
    b.hear(mark("b", "claimed", 0.2), 0.5)
    assert (a.next_step(0, 0.5), b.next_step(0, 0.5)) == ("wait", "send")
    a.hear(mark("b", "claimed", 0.2), 0.7)
    assert a.next_step(0, 1.2) == "wait"


def test_with_neither_kafka_nor_a_twin_the_other_lane_sends_in_the_end():
    b = Turn("b", DeliverySettings())
    assert [b.next_step(0, now) for now in (0.2, 0.3 + LONGEST_STALL_S)] == ["claim", "send"]


def test_a_claim_from_before_a_restart_confirms_nothing():
    a = Turn("a", DeliverySettings())
    assert a.next_step(5, 5) == "claim"
    a.hear(mark("a", "claimed", 1.0), 5.0)
    assert a.next_step(5, 5.1) == "wait"


def test_a_canary_leaves_a_mark_but_no_delivery_record(bench):
    bench.start(channel := Recorder())
    bench.deliver(make_alert(status="test", feed="canary-1"))
    assert [mark.state for mark in bench.of(DispatchMark)] == ["withheld"]
    assert (channel.sent, bench.of(Delivery)) == ([], [])

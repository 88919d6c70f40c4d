import pytest

from forewave.alerting import orders
from forewave.alerting.schedule import parse_time
from forewave.bus.messages.alert import Alert
from forewave.bus.messages.notice import Notice
from forewave.dispatcher.scheduler import Scheduler
from forewave.settings.model import Settings
from tests.alerting.alerts import TEXTS

ORDERED = parse_time("2026-12-20T09:00+05:30")
DUE = parse_time("2027-01-01T11:00+05:30")


def visit(bench, *times):
    for bench.frozen_at in times:
        bench.step()


@pytest.fixture
def runner(bench):
    bench.frozen_at = ORDERED
    return bench.start(Scheduler(Settings()))


def test_the_monthly_drill_comes_once_on_each_first_in_local_time(bench, runner):
    february = parse_time("2027-02-01T05:30Z")
    bench.step(orders.monthly_drill("11:00", ORDERED, "me"))
    visit(bench, DUE - 1, DUE, DUE + 1, DUE + 5.5 * 3600, DUE + 86400, february)
    assert [(a.status, a.issued_at) for a in bench.of(Alert)] == [
        ("exercise", DUE),
        ("exercise", february),
    ]


def test_neither_a_twin_nor_a_restart_repeats_a_drill(bench, runner):
    bench.start(Scheduler(Settings()), lane="b")
    bench.step(orders.scheduled_drill(DUE, ORDERED, "me", orders.Area(30, 78, 15)))
    visit(bench, DUE, DUE + 10)
    bench.stop(runner)
    bench.start(Scheduler(Settings()))
    visit(bench, DUE + 20)
    assert [drill.radius_km for drill in bench.of(Alert)] == [15]


def test_a_twin_that_has_not_heard_of_the_drill_gives_it_the_same_id(bench, runner):
    bench.step(orders.monthly_drill("11:00", ORDERED, "me"))
    visit(bench, DUE)
    first = bench.messages.pop()
    bench.stop(runner)
    bench.start(Scheduler(Settings()), lane="b")
    visit(bench, DUE + 5)
    assert [drill.alert_id for drill in bench.of(Alert)] == [first.alert_id]


def test_a_drill_whose_time_was_missed_is_not_held_late_but_a_notice_is_sent(bench, runner):
    bench.step(
        orders.scheduled_drill(DUE, ORDERED, "me"),
        orders.scheduled_notice(TEXTS, DUE, ORDERED, "me"),
    )
    visit(bench, DUE + 600, DUE + 601)
    assert bench.of(Alert) == []
    assert [notice.texts for notice in bench.of(Notice)] == [TEXTS]


def test_a_monthly_drill_ordered_just_after_its_time_waits_a_month(bench, runner):
    bench.frozen_at = DUE + 5
    bench.step(orders.monthly_drill("11:00", DUE + 5, "me"))
    assert bench.of(Alert) == []


def test_a_withdrawn_or_broken_order_sends_nothing_and_spares_the_rest(bench, runner):
    broken = orders.monthly_drill("11:00", ORDERED, "me")
    broken.monthly_at = "eleven"
    withdrawn, kept = (orders.scheduled_drill(DUE, ORDERED, by) for by in ("me", "you"))
    bench.step(broken, withdrawn, kept, orders.withdrawn(withdrawn, ORDERED, "me"))
    visit(bench, DUE)
    assert [drill.reason for drill in bench.of(Alert)] == ["Drill ordered by you"]


def test_the_log_records_who_threw_the_switch_and_why(bench, runner, caplog):
    bench.step(orders.stop_switch(True, ORDERED, "duty officer", "recabling"))
    assert "stop switch ON: public alerts are stopped (duty officer: recabling)" in caplog.text

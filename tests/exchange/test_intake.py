import random
import re

import pytest

from forewave.bus.codec import Codec
from forewave.bus.messages.report import EEW_REPORTS
from forewave.errors import InputError
from forewave.exchange.intake import Forbidden, Intake, TooFast, UnknownEvent
from forewave.exchange.outside_report import from_json
from forewave.settings.partners import PartnerSettings
from tests.exchange.samples import NOW, json_report, source

SETTINGS = PartnerSettings(
    sources={
        "north": source("north", reports_per_s=1),
        "south": source("south"),
        "trial": source("trial", statuses="test"),
    }
)
RETRACTION = from_json(b'{"status": "actual", "event_id": "ev1", "state": "retracted"}')


def told(age_s=5, **changes):
    return from_json(json_report(NOW - age_s, **changes))


@pytest.fixture
def intake():
    return Intake(SETTINGS)


def test_report_is_named_for_its_source_and_stamped_with_our_clock(intake):
    report = intake.accept("north", told(longitude=200.0), NOW)
    assert (report.source, report.event_id, report.feed) == ("north", "north.ev1", "live")
    assert (report.issued_at, report.origin_time, report.longitude) == (NOW, NOW - 5, -160)


def test_numbering_and_retraction_carry_on_after_a_restart(intake):
    earlier = [intake.accept("north", told(), NOW) for _ in range(2)]
    restarted = Intake(SETTINGS)
    for report in reversed(earlier):
        restarted.learn(report)
    retraction = restarted.accept("north", RETRACTION, NOW + 900)
    assert [report.sequence for report in (*earlier, retraction)] == [1, 2, 3]
    assert (retraction.state, retraction.latitude) == ("retracted", 30.4)


@pytest.mark.parametrize("event_id", ["ev1", "north.ev1", "../north.ev1"])
def test_source_cannot_retract_anothers_event(intake, event_id):
    intake.accept("north", told(), NOW)
    with pytest.raises(UnknownEvent):
        intake.accept("south", told(event_id=event_id, state="retracted"), NOW)


def test_a_test_cannot_retract_a_real_event(intake):
    intake.accept("north", told(), NOW)
    with pytest.raises(UnknownEvent):
        intake.accept("north", told(status="test", state="retracted"), NOW)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("north", {"source": "south"}),
        ("north", {"source": "forewave"}),
        ("north", {"status": "exercise"}),
        ("trial", {"status": "actual"}),
        ("north", {"event_id": "smi:forewave/event/echo"}),
    ],
)
def test_source_cannot_claim_more_than_it_is(intake, name, changes):
    with pytest.raises(Forbidden):
        intake.accept(name, told(**changes), NOW)


def test_a_test_stays_off_the_live_feed(intake):
    report = intake.accept("north", told(status="test"), NOW)
    assert (report.status, report.feed) == ("test", "partners")


@pytest.mark.parametrize(("age_s", "cause"), [(-60, "60 s in the future"), (600, "600 s old")])
def test_only_a_fresh_origin_is_taken(intake, age_s, cause):
    with pytest.raises(InputError, match=cause):
        intake.accept("north", told(age_s), NOW)


def test_long_ids_become_plain_and_stay_apart(intake):
    given = ["smi:a.org/ev/1", "smi:b.org/ev/1", "1", "<é>" * 90]
    ids = {intake.accept("north", told(event_id=each), NOW).event_id for each in given}
    assert len(ids) == 4
    assert all(re.fullmatch(r"north\.[\w.-]{1,60}", each, re.ASCII) for each in ids)


def test_rate_limit_recovers_and_spares_other_sources(intake):
    for _ in range(5):
        intake.charge("north", 0.0)
    with pytest.raises(TooFast):
        intake.charge("north", 0.5)
    intake.charge("south", 0.5)
    intake.charge("north", 1.0)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"status": ...}, "'status': Field required"),
        ({"magnitude": ...}, "missing magnitude"),
        ({"magnitude": True}, "magnitude"),
        ({"magnitude": float("nan")}, "magnitude"),
        ({"origin_time": "2026-01-31T04:45:00"}, "timezone"),
        ({"depth_km": 12000}, "depth_km"),
        ({"merged_into": "south.ev1"}, "merged_into"),
        ({"feed": "live"}, "feed"),
    ],
)
def test_bad_json_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        told(**changes)


@pytest.mark.parametrize(
    "document", [b"", b"[" * 100_000, b"\xff\x00", b" " * 600_000, b"null"], ids=len
)
def test_what_is_no_report_is_refused(document):
    with pytest.raises(InputError):
        from_json(document)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_saved_on_windows_reads_the_same(encoding):
    assert from_json(json_report(NOW - 5).decode().encode(encoding)) == told()


def test_whole_numbers_may_have_a_point():
    assert told(station_count=9.0) == told()


def test_whatever_is_accepted_can_travel_on_the_topic(intake):
    chance, codec, accepted = random.Random(3), Codec(EEW_REPORTS), 0
    odd = [None, 0, -1, 7, 2**40, 1e308, 0.5, "", "x\n", "\ud800", [], "0001-01-01T00:00:00+23:00"]
    for _ in range(1500):
        changes = {chance.choice(list(type(RETRACTION).model_fields)): chance.choice(odd)}
        try:
            report = intake.accept("north", told(**changes), NOW)
        except InputError:
            continue
        assert codec.decode(codec.encode(report)) == report
        accepted += 1
    assert accepted > 100

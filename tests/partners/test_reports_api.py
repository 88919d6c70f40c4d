import time
from contextlib import ExitStack

import pytest

from forewave.bus.embedded import embedded_broker
from forewave.bus.messages.report import EEW_REPORTS
from forewave.exchange.quakeml_writer import heartbeat_document
from tests.exchange.samples import json_report, presto_report, source
from tests.partners.installation import Installation


def reports_of(portal, event_id):
    return [report for report in portal.messages(EEW_REPORTS) if report.event_id == event_id]


def test_json_report_and_its_retraction_reach_the_topic(portal_alone):
    answer = portal_alone.report("north", json_report(time.time(), event_id="a"))
    assert (answer.status_code, answer.json()["event_id"]) == (202, "north.a")
    retraction = b'{"status": "actual", "event_id": "a", "state": "retracted"}'
    assert portal_alone.report("south", retraction).status_code == 404
    assert portal_alone.report("north", retraction).status_code == 202
    told = [(r.source, r.sequence, r.state) for r in reports_of(portal_alone, "north.a")]
    assert told == [("north", 1, "confirmed"), ("north", 2, "retracted")]


def test_quakeml_needs_a_status_and_keeps_it(portal_alone):
    document = presto_report(time.time())
    assert "?status=" in portal_alone.report("south", document, "text/xml").json()["detail"]
    answer = portal_alone.report("south", document, "application/xml; charset=utf-8", status="test")
    (report,) = reports_of(portal_alone, answer.json()["event_id"])
    assert (report.status, report.magnitude, report.station_count) == ("test", 6.4, 6)


def test_heartbeat_is_taken_without_a_report(portal_alone):
    beat = heartbeat_document("presto", time.time())
    assert portal_alone.report("south", beat, "text/xml", status="test").status_code == 204


@pytest.mark.parametrize("authorization", [b"", b"Bearer", b"Bearer wrong\xe9", b"Basic YTpi"])
def test_unknown_caller_is_refused(portal_alone, authorization):
    headers = {"Authorization": authorization, "Content-Type": "application/json"}
    body = json_report(time.time())
    assert (
        portal_alone.http.post("/api/v1/reports", content=body, headers=headers).status_code == 401
    )


def test_refused_reports_never_reach_the_topic(portal_alone):
    def code(age_s=0, media_type="application/json", query=None, **changes):
        body = json_report(time.time() - age_s, event_id="refused", **changes)
        return portal_alone.report("north", body, media_type, **query or {}).status_code

    assert code(source="forewave") == code(source="south") == code(status="exercise") == 403
    assert code(status=...) == code(age_s=3600) == code(age_s=-3600) == 422
    assert code(query={"status": "test"}) == 422
    assert code(reason="x" * 600_000) == 413
    assert code(media_type="text/plain") == 415
    assert reports_of(portal_alone, "north.refused") == []


def test_body_of_undeclared_length_is_cut_off_too(portal_alone):
    assert portal_alone.report("north", iter([b" " * 100_000] * 6)).status_code == 413


def test_hasty_source_is_told_to_wait(portal_alone):
    answers = [portal_alone.report("hasty", json_report(time.time())) for _ in range(2)]
    assert [answer.status_code for answer in answers] == [202, 429]
    assert "retry-after" in answers[1].headers


def test_report_is_not_acknowledged_while_kafka_is_away(tmp_path):
    with ExitStack() as broker:
        kafka = broker.enter_context(embedded_broker())
        with Installation(kafka, tmp_path, sources={"north": source("north")}) as portal:
            portal.start("portal")
            broker.close()
            assert portal.report("north", json_report(time.time())).status_code == 503
            assert portal.http.get("/cap/feed.atom").status_code == 200

"""From other systems' reports, through a real dispatcher and portal, to a webhook and CAP."""

import time

import pytest
from lxml import etree

from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.control import STOP_SWITCH, Control
from forewave.bus.messages.delivery import DELIVERIES
from forewave.bus.messages.dispatch_mark import DISPATCHES
from forewave.bus.messages.heartbeat import HEARTBEATS
from forewave.bus.messages.report import EEW_REPORTS
from tests.bus.samples import sample_message
from tests.dispatcher.partners.running import webhook_receiver
from tests.exchange.samples import alert, json_report, presto_report, source
from tests.partners.installation import Installation
from tests.servers.kafka import own_topics
from tests.waiting import wait_until


@pytest.fixture(scope="module")
def system(kafka_address, tmp_path_factory):
    sources = {name: source(name) for name in ("north", "south")}
    kafka, folder = own_topics(kafka_address), tmp_path_factory.mktemp("system")
    with (
        webhook_receiver() as receiver,
        Installation(kafka, folder, sources=sources, webhooks={"dam": receiver.settings}) as system,
    ):
        system.start("portal", "dispatcher")
        system.receiver = receiver
        yield system


def cap_documents(system, event_id):
    """As a reader would get them: by the feed's links. Oldest first."""
    feed = etree.fromstring(system.http.get("/cap/feed.atom").content)
    links = [link.get("href") for link in feed.iterfind("{*}entry/{*}link")]
    answers = [system.http.get(link) for link in reversed(links)]
    documents = [etree.fromstring(answer.content) for answer in answers if answer.is_success]
    return [each for each in documents if each.findtext("{*}incidents") == event_id]


def message_types(system, event_id):
    return [document.findtext("{*}msgType") for document in cap_documents(system, event_id)]


def posted(system, event_id):
    return [p["type"] for p in system.receiver.payloads if p["data"]["event_id"] == event_id]


def switch(active):
    fields = {"kind": "stop", "changed_at": time.time(), "changed_by": "operator"}
    return Control(control_id=STOP_SWITCH, active=active, **fields)


def test_three_sources_make_one_thread_that_a_cancel_ends_after_a_restart(system):
    def decisions():
        from_reports = [each for each in system.messages(ALERTS) if each.report_event_ids]
        return list({each.alert_id: each for each in from_reports}.values())

    def finished(alert_id):
        marks = system.messages(DISPATCHES)
        return {m.channel for m in marks if m.message_id == alert_id and m.state == "finished"}

    origin_time = time.time() - 5
    system.report("north", json_report(origin_time)).raise_for_status()
    (first,) = wait_until(decisions, "the warning")
    event_id = first.event_id
    wait_until(lambda: {"cap", "webhook-dam"} <= finished(first.alert_id))
    quakeml = presto_report(origin_time + 1)
    system.report("south", quakeml, "text/xml", status="actual").raise_for_status()
    own = sample_message(EEW_REPORTS, sparse=True, status="actual", feed="live", source="forewave")
    own.event_id, own.sequence, own.lane, own.state = "own", 1, "a", "confirmed"
    own.issued_at, own.origin_time = time.time(), origin_time - 1
    own.latitude, own.longitude, own.magnitude = 30.35, 79.25, 6.3
    system.publish(own)

    system.kill("portal", "dispatcher")
    system.start("portal", "dispatcher")
    assert message_types(system, event_id) == ["Alert"]
    retraction = b'{"status": "actual", "event_id": "ev1", "state": "retracted"}'
    system.report("north", retraction).raise_for_status()
    quakeml = presto_report(origin_time, kind="not existing")
    system.report("south", quakeml, "text/xml", status="actual").raise_for_status()
    last_retracted_at = own.issued_at = time.time()
    own.sequence, own.state = 2, "retracted"
    system.publish(own)

    wait_until(lambda: "Cancel" in message_types(system, event_id), "the cancel in CAP")
    wait_until(lambda: "alert.cancel" in posted(system, event_id), "the cancel by webhook")
    alerts = decisions()
    assert [(a.event_id, a.level) for a in alerts] == [(event_id, "warning"), (event_id, "cancel")]
    assert alerts[-1].issued_at == pytest.approx(last_retracted_at, abs=1e-3, rel=0)
    assert posted(system, event_id) == ["alert.warning", "alert.cancel"]
    warning, cancel = cap_documents(system, event_id)
    assert f",{warning.findtext('{*}identifier')}," in cancel.findtext("{*}references")


def test_feed_shows_nothing_that_is_not_public(system):
    system.publish(
        alert(event_id="team", level="internal"),
        alert(event_id="replay", status="test"),
        alert(event_id="late", now=time.time() - 600),
        alert(event_id="last", level="notification"),
    )
    wait_until(lambda: cap_documents(system, "last"))
    assert [e for e in ("team", "replay", "late") if cap_documents(system, e)] == []
    assert system.http.get("/cap/team-1.xml").status_code == 404


def test_unchanged_feed_is_not_sent_again(system):
    tag = {"If-None-Match": system.http.get("/cap/feed.atom").headers["etag"]}
    assert system.http.get("/cap/feed.atom", headers=tag).status_code == 304
    system.publish(alert(event_id="news"))
    wait_until(lambda: system.http.get("/cap/feed.atom", headers=tag).status_code == 200)


def test_stop_switch_holds_back_the_feed_and_tells_subscribers(system):
    def chain_waits_for(reason):
        beats = [beat for beat in system.messages(HEARTBEATS) if beat.service == "chain"]
        return beats and reason in beats[-1].waiting_for

    def results(event_id):
        records = system.messages(DELIVERIES)
        return [d.result for d in records if (d.channel, d.event_id) == ("cap", event_id)]

    system.publish(alert(event_id="before"))
    wait_until(lambda: cap_documents(system, "before"))
    system.publish(switch(True))
    try:
        wait_until(lambda: not cap_documents(system, "before"))
        wait_until(lambda: chain_waits_for("stop switch"))
        system.publish(alert(event_id="during"))
        assert wait_until(lambda: results("during")) == ["withheld"]
    finally:
        system.publish(switch(False))
    wait_until(lambda: cap_documents(system, "before"))
    assert cap_documents(system, "during") == []

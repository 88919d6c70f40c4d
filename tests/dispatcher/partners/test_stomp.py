"""Against Apache ActiveMQ, with stock stomp.py as the partner."""

import socket
import time
import uuid

import pytest
import stomp
from lxml import etree

from forewave.bus.messages.report import Report
from forewave.dispatcher.partners import stomp_link
from forewave.exchange.quakeml_writer import heartbeat_document
from forewave.settings.partners import StompBroker
from tests.dispatcher.partners.running import Partners, heartbeats
from tests.exchange.samples import alert, presto_report
from tests.servers.activemq import PASSWORD, USERNAME
from tests.waiting import wait_until


class Peer(stomp.ConnectionListener):
    def __init__(self, activemq):
        self.frames = []
        self.connection = stomp.Connection12([("127.0.0.1", activemq.port)], auto_decode=False)
        self.connection.set_listener("peer", self)
        self.connection.connect(USERNAME, PASSWORD, wait=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.connection.disconnect()

    def on_message(self, frame):
        self.frames.append(frame)

    def read(self, destination, count):
        self.connection.subscribe(destination, id=destination)
        wait_until(lambda: len(self.frames) >= count, f"{count} messages")
        return [etree.fromstring(frame.body) for frame in self.frames]


@pytest.fixture
def queue():
    return f"/queue/{uuid.uuid4().hex}"


def over_tls(activemq):
    return {"port": activemq.tls_port, "tls": True, "ca_file": activemq.ca_file}


def test_warning_and_cancel_arrive_as_one_quakeml_event(activemq, queue):
    with Partners(stomp={"display": activemq.broker(queue)}) as partners:
        for message in (alert(), alert(2, "cancel")):
            partners.hear(message)
            partners.finish()
    with Peer(activemq) as peer:
        events = [root.find(".//{*}event") for root in peer.read(queue, 2)]
    assert [event.findtext("{*}type") for event in events] == ["earthquake", "not existing"]
    assert {event.get("publicID") for event in events} == {"smi:forewave/event/quake-1"}
    warning, cancel = (frame.headers for frame in peer.frames)
    assert int(warning["expires"]) > 0 == int(cancel["expires"])
    assert "content-length" not in warning


def test_heartbeats_flow_only_while_the_chain_is_whole(activemq, queue):
    output = activemq.broker("/topic/unused", heartbeat_destination=queue, heartbeat_s=0.1)
    with Partners(stomp={"display": output}) as partners, Peer(activemq) as peer:
        peer.connection.subscribe(queue, id="beats")
        partners.until(lambda: not partners.channels["stomp-display"].trouble())
        partners.until(lambda: len(partners.published) >= 2, "a second without the other services")
        assert peer.frames == []
        partners.until(lambda: partners.hear(*heartbeats()) or len(peer.frames) >= 2)
    beat = etree.fromstring(peer.frames[0].body)
    assert (beat.tag, beat.get("sender")) == ("{http://heartbeat.reakteu.org}hb", "forewave")


def test_presto_reports_come_in_despite_rubbish_between_them(activemq):
    source = {"statuses": "actual", "stomp": activemq.broker("/topic/presto")}
    origin_time = time.time() - 5
    with Partners(sources={"presto": source}) as partners, Peer(activemq) as peer:
        partners.until(lambda: not partners.channels["source-presto"].trouble())
        for body in (
            presto_report(origin_time, stations=2),
            b"\xff\x00<not xml",
            b"",
            heartbeat_document("presto", time.time()),
            presto_report(origin_time - 3600, event="old"),
            presto_report(origin_time),
            presto_report(origin_time, kind="not existing"),
        ):
            peer.connection.send("/topic/presto", body)
        partners.until(lambda: len(partners.of_type(Report)) >= 3)
    reports = partners.of_type(Report)
    states = [(report.sequence, report.state) for report in reports]
    assert states == [(1, "tentative"), (2, "confirmed"), (3, "retracted")]
    assert len({(report.source, report.status, report.event_id) for report in reports}) == 1


def test_both_directions_outlive_a_restart_of_the_broker(activemq, queue):
    source = {"statuses": "actual", "stomp": activemq.broker(f"{queue}.in")}
    output = activemq.broker(queue, deadline_s=200, **over_tls(activemq))
    with Partners(stomp={"display": output}, sources={"presto": source}) as partners:
        links = [partners.channels[name] for name in ("stomp-display", "source-presto")]
        partners.until(lambda: not any(link.trouble() for link in links))
        activemq.stop()
        try:
            partners.until(lambda: all(link.trouble() for link in links))
            partners.hear(alert(expires_at=time.time() + 200))
            partners.until(lambda: partners.results("stomp-display"))
        finally:
            activemq.start()
        with Peer(activemq) as peer:
            peer.connection.send(f"{queue}.in", presto_report(time.time()))
            partners.until(lambda: partners.of_type(Report))
            partners.finish()
            assert peer.read(queue, 1)[0].findtext(".//{*}mag/{*}value") == "6.5"
    assert [result for result, _ in partners.results("stomp-display")] == ["failed", "sent"]


def fault_of(broker):
    link = stomp_link.StompLink("test", StompBroker(**broker))
    at_first = link.fault
    link.start()
    try:
        wait_until(lambda: link.fault != at_first, "a first attempt")
        return link.fault
    finally:
        link.close()


def test_wrong_password_is_named(activemq, queue, caplog):
    assert "password is invalid" in fault_of(activemq.broker(queue, password="mistyped"))
    assert "mistyped" not in caplog.text


@pytest.mark.parametrize("change", [{"ca_file": None}, {"host": "localhost"}])
def test_untrusted_or_misnamed_certificate_is_refused(activemq, queue, change):
    assert fault_of(activemq.broker(queue, **over_tls(activemq) | change)) == "cannot connect"


def test_broker_that_accepts_and_says_nothing_is_given_up(monkeypatch):
    monkeypatch.setattr(stomp_link, "ANSWER_TIMEOUT_S", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        broker = {"host": "127.0.0.1", "port": silent.getsockname()[1], "destination": "/topic/x"}
        assert fault_of(broker) == "no answer in 0.3 s"

import contextlib
import io
import random
import re
from importlib.resources import files

import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from forewave.bus.messages.report import EEW_REPORTS, ReportStation
from forewave.errors import InputError
from forewave.exchange.quakeml_reader import read_quakeml
from forewave.exchange.quakeml_writer import (
    catalogue_document,
    heartbeat_document,
    realtime_document,
)
from tests.bus.samples import sample_message
from tests.exchange.samples import NOW, alert, presto_report

PRESTO = presto_report(NOW)


def read(document, status="actual"):
    return read_quakeml(document, status, confirm_with_stations=4)


def assert_valid(root):
    for kind, name in [(etree.XMLSchema, "QuakeML-1.2.xsd"), (etree.RelaxNG, "QuakeML-1.2.rng")]:
        kind(file=str(files("obspy") / "io/quakeml/data" / name)).assertValid(root)


def in_catalogue_form(realtime):
    """ObsPy ships no schema for the real-time form, which differs in namespace and nesting."""
    root = etree.fromstring(realtime.replace(b"-rt/1.2", b"/1.2"))
    event, *siblings = root[0]
    event.extend(siblings)
    return root


@pytest.mark.parametrize(
    "changes",
    [{}, {"level": "cancel"}, {"magnitude": None, "depth_km": None}, {"event_id": "a b:<é>"}],
)
def test_alert_is_valid_quakeml_once_nested(changes):
    document = realtime_document(alert(horizontal_uncertainty_km=3, **changes), authority="eew.org")
    assert etree.fromstring(document).tag == "{http://quakeml.org/xmlns/quakeml-rt/1.2}quakeml"
    assert_valid(in_catalogue_form(document))


def test_catalogue_is_valid_and_read_by_obspy():
    station = ReportStation(
        station="UK.A1", latitude=30, longitude=79, distance_km=22.239, p_time=NOW, residual_s=0.1
    )
    series = [
        sample_message(EEW_REPORTS, sequence=n, magnitude=5 + n / 10, stations=(station,))
        for n in (1, 2)
    ]
    document = catalogue_document([series], arrivals=True)
    assert_valid(etree.fromstring(document))
    (event,) = obspy.read_events(io.BytesIO(document))
    assert (len(event.origins), event.preferred_magnitude().mag) == (2, 5.2)
    assert event.preferred_origin().depth == 12500
    assert event.preferred_origin().arrivals[0].distance == 0.2
    assert event.picks[0].waveform_id.station_code == "A1"


def test_reads_presto_in_our_units():
    report = read(PRESTO)
    assert (report.state, report.station_count) == ("confirmed", 6)
    assert report.origin_time.timestamp() == NOW
    assert (report.latitude, report.longitude, report.depth_km) == (30.45, 79.35, 12.375)
    assert (report.magnitude, report.depth_uncertainty_km) == (6.4, 4.0)
    assert report.magnitude_uncertainty == pytest.approx(0.3)
    assert report.horizontal_uncertainty_km == pytest.approx(5.08, abs=0.01)


@pytest.mark.parametrize(
    "document",
    [
        b"\xef\xbb\xbf" + PRESTO,
        b"\r\n " + PRESTO.replace(b"\n", b"\r\n"),
        PRESTO.decode().encode("utf-16"),
        PRESTO.replace(b"<value>", b"<value>\n <!-- note --> "),
        PRESTO.replace(b"Z</value>", b"</value>"),
        PRESTO.replace(b"04:45:00.250000Z", b"10:15:00.25+05:30"),
        etree.tostring(in_catalogue_form(PRESTO)),
    ],
    ids=["bom", "crlf", "utf-16", "padded", "no zone", "offset", "catalogue form"],
)
def test_other_spellings_read_the_same(document):
    assert read(document) == read(PRESTO)


def test_few_stations_are_only_tentative():
    assert read(presto_report(NOW, stations=3)).state == "tentative"


@pytest.mark.parametrize("kind", ["not existing", "quarry blast"])
def test_what_is_no_earthquake_is_retracted_even_without_an_origin(kind):
    bare = re.sub(rb"(?s)<origin .*</magnitude>", b"", presto_report(NOW, kind=kind))
    assert read(bare).state == "retracted"


def test_unknown_uncertainty_does_not_cost_the_report():
    report = read(PRESTO.replace(b"0.04", b"-nan").replace(b">4000<", b">-1<"))
    assert (report.horizontal_uncertainty_km, report.depth_uncertainty_km) == (None, None)


def test_heartbeat_is_no_report():
    assert read(heartbeat_document("presto", NOW)) is None


@pytest.mark.parametrize(
    ("marked", "given_as", "taken_as"),
    [("actual", "test", "test"), ("exercise", "actual", "test"), ("actual", "actual", "actual")],
)
def test_status_in_the_document_can_only_lower_it(marked, given_as, taken_as):
    document = realtime_document(alert(status=marked), authority="peer")
    assert read(document, given_as).status == taken_as


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (b"", "not well-formed"),
        (PRESTO[:400], "not well-formed"),
        (b"<alert/>", "not QuakeML"),
        (presto_report(NOW, kind="earthqauke"), "neither an earthquake nor a retraction"),
        (b"<a>" * 5000, "nested more than"),
        (PRESTO + b" " * 600_000, "at most"),
        (b'<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><a>&d;</a>', "DOCTYPE"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode("utf-16"), "DOCTYPE"),
        (PRESTO.replace(b"</event>", b"</event><event/>"), "one event, not 2"),
        (PRESTO.replace(b"<origin publicID='smi", b"<origin publicID='x"), "one origin"),
        (PRESTO.replace(b"30.45", b"30,45"), "latitude/value: '30,45'"),
        (PRESTO.replace(b"30.45", b"130.45"), "latitude"),
        (PRESTO.replace(b">6.4<", b">NaN<"), "magnitude"),
        (PRESTO.replace(b">6.4<", b">64<"), "magnitude"),
        (PRESTO.replace(b"2026-01-31T", b"31/01/2026 "), "ISO 8601"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_document_is_refused_with_its_cause(document, cause):
    with pytest.raises(InputError, match=cause):
        read(document)


def test_file_named_by_an_entity_is_not_read(tmp_path):
    (tmp_path / "value").write_text("6.4")
    doctype = f'?><!DOCTYPE q [<!ENTITY m SYSTEM "{(tmp_path / "value").as_uri()}">]>'
    with pytest.raises(InputError, match="DOCTYPE"):
        read(PRESTO.replace(b"?>", doctype.encode()).replace(b">6.4<", b">&m;<"))


def test_damaged_documents_are_read_or_refused_and_never_crash():
    chance = random.Random(5)
    values = [found.span(1) for found in re.finditer(rb">([^<\n]+)<", PRESTO)]
    odd = [b"", b"inf", b"nan", b"1e999", b"-1e308", b"1e308", b"0001-01-01T00:00+23:59", b"\xff"]
    outcomes = set()
    for _ in range(1500):
        start = chance.randrange(len(PRESTO))
        start, end = chance.choice([chance.choice(values), (start, start + chance.randrange(40))])
        damaged = PRESTO[:start] + chance.choice([*odd, chance.randbytes(3)]) + PRESTO[end:]
        outcome = "refused"
        with contextlib.suppress(InputError):
            assert -90 <= (read(damaged).latitude or 0) <= 90
            outcome = "read"
        outcomes.add(outcome)
    assert outcomes == {"read", "refused"}


@settings(max_examples=50, derandomize=True, database=None, deadline=None)
@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 700), st.floats(1, 9.5))
def test_what_we_write_we_read(latitude, longitude, depth_km, magnitude):
    sent = {"latitude": latitude, "longitude": longitude, "depth_km": depth_km}
    report = read(realtime_document(alert(magnitude=magnitude, **sent), authority="peer"))
    assert {name: getattr(report, name) for name in sent} == pytest.approx(sent, abs=1e-4)
    assert report.magnitude == pytest.approx(magnitude, abs=0.006)

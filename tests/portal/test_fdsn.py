"""The FDSN services, through ObsPy's own client."""

import io
import random

import numpy as np
import pytest
from obspy import UTCDateTime, read_events
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import FDSNNoDataException
from obspy.io.stationxml.core import validate_stationxml

from forewave.archiver.recorders import CatalogueRecorder, ChannelRecorder, WaveformRecorder
from forewave.portal.routes.fdsnws import SERVICES
from forewave.settings.model import Settings
from tests.archiver.samples import (
    GAIN,
    NOON,
    archive_earthquake,
    block,
    noise,
    packet,
    record,
    report,
    seconds_of,
)
from tests.portal.serving import client_of, portal_of, served

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # as for a WADL that lacks something

T = UTCDateTime(NOON)


@pytest.fixture
def sent(portal):
    return archive_earthquake(portal.settings.archive, portal.database)


@pytest.fixture
def obspy_client(portal, sent):
    with served(portal) as url:
        yield Client(url)


def test_events(portal, obspy_client, tmp_path):
    def found(**query):
        return [e.resource_id.id.rpartition("/")[2] for e in obspy_client.get_events(**query)]

    fiji = {"latitude": -17.0, "longitude": -179.5, "depth_km": 200.0, "magnitude": 7.0}
    others = [
        report(event_id="fiji", origin_time=NOON - 99, source="other", **fiji),
        report(event_id="false", state="retracted"),
        report(event_id="test", status="test"),
    ]
    record(CatalogueRecorder(portal.database), others)
    (event,) = obspy_client.get_events(eventid="e1", includearrivals=True)
    origin = event.preferred_origin()
    assert (origin.time, origin.latitude, origin.depth) == (T, 30, 10_000)
    assert (event.preferred_magnitude().mag, len(event.picks)) == (5.5, 2)
    assert found() == found(orderby="magnitude-asc") == ["e1", "fiji"]
    assert found(starttime=T) == found(maxdepth=50) == found(limit=1) == ["e1"]
    assert found(latitude=31, longitude=79, minradius=0.9, maxradius=1.1) == ["e1"]
    assert found(minlongitude=170, maxlongitude=-170) == found(offset=2) == ["fiji"]
    assert found(minmagnitude=6) == found(contributor="other") == ["fiji"]
    assert found(eventid="false") == found(eventtype="not existing") == ["false"]
    assert obspy_client.services["available_event_contributors"] == {"forewave"}  # as it began
    with pytest.raises(FDSNNoDataException):
        found(eventid="test")

    record(CatalogueRecorder(portal.database), [report(sequence=2, magnitude=6.0)])
    (event,) = obspy_client.get_events(eventid="e1", includeallorigins=True)
    assert [magnitude.mag for magnitude in event.magnitudes] == [5.5, 6.0]
    obspy_client.get_events(format="text", filename=str(tmp_path / "events.txt"))
    assert read_events(tmp_path / "events.txt")[0].magnitudes[0].mag == 6.0


def test_stations(portal, obspy_client):
    def channels(**query):
        return obspy_client.get_stations(level="channel", **query).get_contents()["channels"]

    regained = packet(block(noise(100), NOON + 500, gain=7.0))
    record(ChannelRecorder(portal.database), [regained])
    inventory = obspy_client.get_stations(level="response")
    gains = [inventory.get_response("UK.A01..HNZ", T + s).instrument_sensitivity for s in (0, 600)]
    assert [(gain.value, gain.input_units) for gain in gains] == [(GAIN, "m/s**2"), (7, "m/s**2")]
    assert inventory.get_orientation("UK.A02..HNE", T) == {"azimuth": 90, "dip": 0}
    assert inventory.get_coordinates("UK.A02..HNZ", T)["latitude"] == 30.6
    assert channels(station="*2", location="--", channel="?NZ,HNE") == [
        "UK.A02..HNE",
        "UK.A02..HNZ",
    ]
    assert channels(minlatitude=30.5, channel="HNZ", format="text") == ["UK.A02..HNZ"]
    assert channels(startafter=T) == channels(endbefore=T + 600) == ["UK.A01..HNZ"]
    bulk = obspy_client.get_stations_bulk([("UK", "A01", "", "HNN", T, T + 1)], level="channel")
    assert bulk.get_contents()["channels"] == ["UK.A01..HNN"]
    for level in "network", "station", "response":
        document = io.BytesIO()
        obspy_client.get_stations(level=level, filename=document)
        document.seek(0)
        assert validate_stationxml(document) == (True, ())
    assert len(obspy_client.get_stations(format="text")[0]) == 2
    assert obspy_client.get_stations(format="text", level="network")[0].code == "UK"
    with pytest.raises(FDSNNoDataException):
        channels(endtime=T - 100)


def test_waveforms(portal, obspy_client, sent):
    stream = obspy_client.get_waveforms("UK", "A0?", "", "HNN", T, T + 20)
    for trace, name in zip(stream, ["UK.A01..HNN", "UK.A02..HNN"], strict=True):
        assert (trace.id, trace.stats.starttime) == (name, T)
        np.testing.assert_array_equal(trace.data, sent[name][4000:6001])
    inventory = obspy_client.get_stations(level="response")
    by_gain = stream[0].copy().remove_sensitivity(inventory)
    for trace in by_gain, stream[0].remove_response(inventory, output="ACC"):
        assert np.ptp(trace.data) == pytest.approx(2, rel=0.01)  # 100 gal each way

    overlapping = [("UK", "A01", "", "HNZ", T + s, T + s + 10) for s in (0, 5)]
    (trace,) = obspy_client.get_waveforms_bulk(overlapping)
    np.testing.assert_array_equal(trace.data, sent["UK.A01..HNZ"][4000:5501])
    with pytest.raises(FDSNNoDataException):
        obspy_client.get_waveforms("UK", "A01", "", "HNZ", T + 100, T + 200)

    midnight, samples = UTCDateTime("2025-01-01"), noise(1000)
    seconds = seconds_of(samples, midnight.timestamp - 5, station="UK.GAP")
    record(WaveformRecorder(portal.settings.archive), seconds[3:] + seconds[:2])
    window = "UK", "GAP", "*", "*", midnight - 86400 * 3000, midnight + 86400
    assert [len(trace) for trace in obspy_client.get_waveforms(*window)] == [200, 700]
    for choice in {"longestonly": True}, {"minimumlength": 3}:
        (trace,) = obspy_client.get_waveforms(*window, **choice)
        np.testing.assert_array_equal(trace.data, samples[300:])


def test_refusals_name_their_cause(tmp_path):
    settings = Settings(archive={"data_dir": tmp_path}, portal={"largest_download_mb": 0.01})
    record(WaveformRecorder(settings.archive), seconds_of(noise(10_000)))
    client, day = client_of(portal_of(settings)), "start=2024-03-10&end=2024-03-11"
    for path, status, cause in [
        (f"dataselect/1/query?{day}", 413, "0.01 MB"),
        ("dataselect/1/query?sta=A01", 400, "starttime and endtime"),
        (f"dataselect/1/query?{day}&net=../..", 400, "network"),
        (f"dataselect/1/query?{day}&net=XX&nodata=404", 404, "no data"),
        ("event/1/query?start=2024-03-11&end=2024-03-10", 400, "before starttime"),
        ("event/1/query?colour=red", 400, "colour"),
        ("event/1/query?minmag=1&minmagnitude=2", 400, "twice"),
        ("station/1/query?minlat=91", 400, "minlatitude"),
    ]:
        answer = client.get(f"/fdsnws/{path}")
        assert (answer.status_code, answer.text[:9]) == (status, f"Error {status}")
        assert cause in answer.text.split("\n\n")[1]
    for body, status in [(b"UK A01", 400), (b"\xff\0", 400), (b"", 400), (b" " * 200_001, 413)]:
        assert client.post("/fdsnws/dataselect/1/query", content=body).status_code == status
    line = "\ufeffUK A01 -- HNZ 2024-03-10T12:00:00 2024-03-10T12:00:01\r\n\r\n"
    assert client.post("/fdsnws/dataselect/1/query", content=line).status_code == 200


def test_no_mix_of_parameters_makes_it_fail(client, sent):
    chance = random.Random(1)
    values = [
        "",
        "0",
        "-1",
        "1",
        "1e999",
        "nan",
        "9" * 30,
        "true",
        "*",
        "--",
        "\0",
        "दे",
        "[",
        "text",
    ]
    values += ["1900-01-01", "2999-12-31", "2024-03-10T12:00:00Z", "response", "*?" * 500]
    statuses = set()
    for _ in range(150):
        name, service = chance.choice(list(SERVICES.items()))
        query = {"starttime": "1900-01-01", "endtime": "2999-12-31"}
        query[chance.choice(list(service.query.model_fields))] = chance.choice(values)
        statuses.add(client.get(f"/fdsnws/{name}/1/query", params=query).status_code)
    assert statuses == {200, 204, 400}

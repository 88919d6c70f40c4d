import io

import pytest
from obspy import UTCDateTime
from obspy.core import inventory as fdsn

from forewave.errors import InputError
from forewave.stations.reading import parse_stations


def channel(code="HNZ", units="M/S**2", gain=400_000, **attributes):
    sensitivity = fdsn.InstrumentSensitivity(gain, 1, units, "COUNTS")
    response = fdsn.Response(instrument_sensitivity=sensitivity) if gain else None
    return fdsn.Channel(code, "", 30.3, 78.0, 640, 0, response=response, **attributes)


def document(*channels):
    """As ObsPy writes it."""
    station = fdsn.Station("DDN", 30.3, 78.0, 640, list(channels))
    out = io.BytesIO()
    fdsn.Inventory([fdsn.Network("UK", [station])]).write(out, "STATIONXML")
    return out.getvalue()


def parse(data):
    return parse_stations(data, "s.xml")


def test_units_are_converted_and_a_channel_without_known_ones_is_refused_by_name():
    stations = parse(
        document(
            channel("HNZ", "nm/s**2", 4e-4),
            channel("HHZ", "m/s", 6e8),
            channel("ENZ", "M/S**2", 4e5),
            channel("BNZ", "g", 9.80665e5),
            channel("SNZ", ""),
            channel("CNZ", "furlongs"),
            channel("BDF", "PA"),
            channel("VMZ", "M/S**2"),
            channel("EHZ", gain=None),
        )
    )
    assert [(c.code, c.quantity, round(c.counts_per_unit)) for c in stations] == [
        ("HNZ", "acceleration", 400_000),
        ("HHZ", "velocity", 600_000_000),
        ("ENZ", "acceleration", 400_000),
        ("BNZ", "acceleration", 100_000),
    ]
    assert [warning.split("UK.DDN..")[1] for warning in stations.warnings] == [
        "SNZ is skipped: it has no units",
        "CNZ is skipped: its units 'furlongs' are unknown",
        "BDF is skipped: it is not acceleration or velocity of the ground",
        "VMZ is skipped: it is not acceleration or velocity of the ground",
        "EHZ is skipped: it has no sensitivity",
    ]


def test_the_epoch_and_its_vertical_are_those_of_the_datas_time():
    old = {"start_date": UTCDateTime(2010, 1, 1), "end_date": UTCDateTime(2016, 1, 1)}
    new = {"start_date": UTCDateTime(2016, 1, 1), "gain": 200_000}
    stations = parse(
        document(
            *(channel("HN1", dip=-90, **old), channel("HN3", dip=0, **old)),
            *(channel("HN1", dip=0, **new), channel("HN3", dip=90, **new)),
        )
    )
    found = [
        stations.find("UK.DDN..HN1", UTCDateTime(y, 1, 1).timestamp) for y in (2009, 2015, 2016)
    ]
    assert [c and (c.counts_per_unit, c.vertical) for c in found] == [
        None,
        (4e5, True),
        (2e5, False),
    ]
    assert stations.warnings == ()


def test_an_epoch_left_open_ends_where_the_next_begins():
    years = [UTCDateTime(year, 1, 1) for year in (2010, 2016)]
    stations = parse(document(*(channel(start_date=y, gain=y.year * 100) for y in years)))
    assert stations.find("UK.DDN..HNZ", years[1].timestamp).counts_per_unit == 201_600
    assert "takes over" in stations.warnings[0]


def test_a_channel_given_twice_with_other_values_does_not_cost_the_whole_file():
    stations = parse(document(channel(), channel(gain=200_000)))
    assert [c.counts_per_unit for c in stations] == [400_000]
    assert "is also on line" in stations.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_document_saved_again_by_an_editor_reads_the_same(encoding):
    clean = document(channel())
    assert parse(("\n" + clean.decode()).encode(encoding)).channels == parse(clean).channels


def test_an_entity_cannot_read_another_file(tmp_path):
    (tmp_path / "other").write_text("M/S**2")
    entity = f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "other").as_uri()}">]>'
    with pytest.raises(InputError, match="no usable channel"):
        parse(document(channel()).replace(b"?>", entity.encode()).replace(b"M/S**2", b"&e;"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"<quakeml/>", "not StationXML"),
        (document(channel())[:-40], "not valid XML: .* line"),
        (document(), "has no channels"),
        (document(channel(gain=None)), "lists no usable channel .*UK.DDN..HNZ"),
    ],
    ids=["other", "truncated", "station level", "no response"],
)
def test_a_wrong_document_is_named_with_the_cause(data, cause):
    with pytest.raises(InputError, match=f"s.xml: {cause}"):
        parse(data)

import pickle
from dataclasses import replace
from itertools import chain

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forewave.errors import InputError
from forewave.ingest.files import Recording, Segment, cut_packets, read_recording
from forewave.stations import StationList, read_stations
from tests.ingest.sensors import T0, record, samples_of, stations, trace
from tests.shared_data import recording, shared_path

EAST, NORTH, UP = stations(serial="")


def ramp(count, first=0):
    return np.arange(first, first + count, dtype=np.int32)


def blocks(segments):
    seconds = cut_packets(Recording(segments))
    return [
        (packet.received_at - T0, round(block.start_time - T0, 4), samples_of(block))
        for packets in seconds
        for packet in packets
        for block in packet.channels
    ]


def write(path, *traces, form="MSEED"):
    obspy.Stream(list(traces)).write(str(path), form)
    return path


def test_each_sensor_has_one_packet_a_second_with_all_its_axes():
    channels = [UP, replace(UP, code="HHZ", quantity="velocity"), EAST, NORTH]
    seconds = list(cut_packets(Recording(Segment(c, T0, 100, ramp(200)) for c in channels)))
    assert [[[b.code for b in p.channels] for p in packets] for packets in seconds] == [
        [["HHZ"], ["HNE", "HNN", "HNZ"]]
    ] * 2
    assert {(p.status, p.feed, p.received_at) for p in seconds[1]} == {("test", "replay", T0 + 2)}


def test_a_restart_within_a_second_gives_a_second_packet_and_no_filling():
    segments = [Segment(UP, T0, 20, ramp(4)), Segment(UP, T0 + 0.9, 20, ramp(3, 50))]
    assert blocks(segments) == [(1, 0, [0, 1, 2, 3]), (1, 0.9, [50, 51]), (2, 1, [52])]


def test_an_overlap_is_trimmed_and_a_copy_counts_once():
    first, later = Segment(UP, T0, 20, ramp(4)), Segment(UP, T0 + 0.1, 20, ramp(4, 50))
    assert blocks([later, first, first]) == [(1, 0, [0, 1, 2, 3, 52, 53])]


@pytest.mark.parametrize(
    "samples", [np.array([1, np.nan, 3]), np.ma.masked_equal([1, 0, 3], 0)], ids=["nan", "masked"]
)
def test_missing_samples_are_a_gap(samples):
    assert blocks([Segment(UP, T0, 20, samples)]) == [(1, 0, [1]), (1, 0.1, [3])]


def test_years_without_data_are_skipped():
    segments = [Segment(UP, T0, 20, ramp(1)), Segment(UP, T0 + 10**9, 20, ramp(1))]
    assert [block[0] for block in blocks(segments)] == [1, 10**9 + 1]
    assert Recording(segments).second_count == 2


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([20, 30.06, 31.25, 100, 199.998, 500]),
    st.lists(
        st.tuples(st.sampled_from([UP, EAST]), st.integers(0, 6000), st.integers(1, 400)),
        min_size=1,
        max_size=5,
    ),
    st.integers(1, 8),
)
def test_every_sample_is_in_its_own_second_and_nothing_looks_ahead(rate_hz, parts, cut):
    segments = [Segment(c, T0 + ms / 1000, rate_hz, ramp(count, ms)) for c, ms, count in parts]
    whole = blocks(segments)
    for end, start, samples in whole:
        assert end - 1 <= start <= start + (len(samples) - 1) / rate_hz < end + 1e-4
    assert sum(len(b[2]) for b in whole) == sum(
        len(s.samples) for s in Recording(segments).segments
    )
    short = blocks(segment.between(-np.inf, T0 + cut) for segment in segments)
    assert [b for b in short if b[0] <= cut] == [b for b in whole if b[0] <= cut]


@pytest.mark.parametrize("form", ["MSEED", "SAC", "GSE2", "SLIST"])
def test_a_folder_in_any_format_is_joined_across_its_files(tmp_path, form):
    folder = tmp_path / "event [1]"
    (folder / "later").mkdir(parents=True)
    write(folder / "a", trace("UK.DDN..HNZ", T0, ramp(150)), form=form)
    write(folder / "later/b", trace("UK.DDN..HNZ", T0 + 1.5, ramp(50, 150)), form=form)
    (folder / "event.json").write_text("{}")
    (segment,) = read_recording([folder], stations()).segments
    assert (segment.start_time, segment.samples.tolist()) == (T0, list(range(200)))


def test_knet_axes_travel_together(tmp_path):
    codes = ["EW", "NS", "UD"]
    path = write(tmp_path / "w", *(trace(f"UK.DDN..{code}", T0, ramp(100)) for code in codes))
    ((packet,),) = cut_packets(read_recording(path, stations(codes=codes)))
    assert [(b.code, b.vertical) for b in packet.channels] == [
        ("EW", False),
        ("NS", False),
        ("UD", True),
    ]


def test_a_code_that_a_spreadsheet_made_a_number_still_matches(tmp_path):
    path = write(tmp_path / "w", trace("UK.007.00.HNZ", T0, ramp(100)))
    (segment,) = read_recording(path, stations("7", location="0")).segments
    assert segment.channel.seed_id == "UK.007.00.HNZ"


def test_epochs_count_by_the_time_of_the_data_though_they_have_ended(tmp_path):
    in_2015 = 1_430_000_000
    old = replace(UP, end_time=in_2015 + 1, counts_per_unit=1000)
    new = replace(UP, start_time=in_2015 + 1, end_time=in_2015 + 60, counts_per_unit=4000)
    path = write(tmp_path / "w", trace("UK.DDN..HNZ", in_2015, ramp(200)))
    seconds = cut_packets(read_recording(path, StationList([new, old])))
    assert [(p.received_at - in_2015, p.channels[0].counts_per_unit) for (p,) in seconds] == [
        (1, 1000),
        (2, 4000),
    ]


def test_unusable_channels_are_skipped_by_name(tmp_path, caplog):
    traces = [trace(f"UK.DDN..{code}", T0, ramp(100)) for code in ("HNZ", "LDO")]
    path = write(tmp_path / "w", *traces, trace("UK.DDN..HNE", T0, ramp(100), rate_hz=1))
    assert [s.channel.code for s in read_recording(path, stations()).segments] == ["HNZ"]
    assert "UK.DDN..LDO: not among" in caplog.text
    assert "UK.DDN..HNE: sampled outside" in caplog.text


def test_a_file_cut_within_a_record_gives_what_is_whole(tmp_path, caplog):
    (path := tmp_path / "w").write_bytes(record(T0) + record(T0 + 1)[:200])
    assert read_recording(path, stations()).end_time == T0 + 1
    assert str(path) in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "the file is empty"),
        (b"network,station\n" * 50, "not a waveform file"),
        (record(T0)[:100], "waveform file"),
        (record(T0, seed_id="XX.FAR..HNZ"), r"no usable channel \(XX.FAR..HNZ: not among"),
        (pickle.dumps(obspy.Stream([trace("UK.DDN..HNZ", T0, ramp(9))])), "not a waveform file"),
    ],
    ids=["missing", "empty", "text", "truncated", "other station", "pickle"],
)
def test_a_wrong_file_is_named_with_the_cause(tmp_path, content, cause):
    path = tmp_path / "w.mseed"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=f"w.mseed: .*{cause}"):
        read_recording(path, stations())


def test_every_real_recording_is_read_with_one_vertical_for_each_sensor():
    tables = sorted(shared_path("recordings").glob("*/stations.csv"))
    assert tables
    for table in tables:
        listed = read_stations(table)
        assert listed.warnings == ()
        sensors = read_recording(table.parent, listed).stations.sensors()
        assert sensors.keys() == listed.sensors().keys()
        assert {sum(axis.vertical for axis in axes) for axes in sensors.values()} == {1}


@pytest.mark.parametrize("name", ["2019-hawaii-m5.3", "2019-pleasant-hill-m4.5"])
def test_real_stationxml_gives_the_packets_that_its_csv_gives(name):
    folder = recording(name)
    by_csv, by_xml = (
        [p.channels for second in cut_packets(read_recording(folder, listed)) for p in second]
        for listed in map(read_stations, (folder / "stations.csv", folder / "stations.xml"))
    )
    assert len(by_csv) == len(by_xml)
    for one, other in zip(chain(*by_csv), chain(*by_xml), strict=True):
        assert replace(one, counts_per_unit=pytest.approx(other.counts_per_unit)) == other

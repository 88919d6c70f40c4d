import hashlib
import struct
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forewave.ingest.palert.decoding import decode
from forewave.ingest.palert.framing import Framer
from forewave.ingest.palert.layout import MAX_PACKET_BYTES, poll_request
from forewave.ingest.readings import Malformed
from tests.ingest.sensors import samples_of
from tests.ingest.vectors import MODE_1, MODE_2, MODE_4, MODE_16, TIME, mode_16

FRAMES = [(1, MODE_1), (2, MODE_2), (4, MODE_4), (16, MODE_16)]
quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def changed(packet, offset, content):
    return packet[:offset] + content + packet[offset + len(content) :]


def without_crc(packet):
    return changed(packet, 186, b"\0\0")


def framed(stream, size):
    framer = Framer()
    return [f for at in range(0, len(stream), size) for f in framer.feed(stream[at : at + size])]


def test_the_reference_packets_are_those_that_libpalertc_read():
    digests = [hashlib.sha256(packet).hexdigest()[:16] for _, packet in FRAMES]
    assert digests == [
        "9dbbe23eaa9fc773",
        "e11072863298df0e",
        "fe36270f6e61c5f7",
        "9c64c88e0592b432",
    ]


def test_mode_1_gives_three_signed_axes():
    packet = decode(1, MODE_1)
    assert (packet.serial, packet.synchronised, packet.simulated) == (1993, True, False)
    assert {(r.start_time, r.sample_rate_hz) for r in packet.readings} == {(TIME, 100)}
    assert [samples_of(reading) for reading in packet.readings] == [
        list(range(-50, 50)),
        list(range(0, 10_000, 100)),
        [-16718] * 100,
    ]


@pytest.mark.parametrize(("stated", "rate_hz"), [(0, 100), (50, 50), (200, 200), (2001, 100)])
def test_mode_1_has_100_hz_unless_it_states_another_rate(stated, rate_hz):
    packet = decode(1, changed(MODE_1, 198, struct.pack("<H", stated)))
    assert packet.readings[0].sample_rate_hz == rate_hz


def test_mode_2_names_its_sensor_and_has_no_samples():
    packet = decode(2, MODE_2)
    assert (packet.serial, packet.synchronised, packet.readings) == (40001, False, [])


def test_mode_4_gives_its_record():
    packet = decode(4, MODE_4)
    (reading,) = packet.readings
    assert (packet.serial, packet.synchronised) == (1993, True)
    assert (reading.start_time, reading.sample_rate_hz) == (TIME, 100)
    assert samples_of(reading) == [1000, -1000]


def test_mode_16_gives_floats_by_channel():
    packet = decode(16, MODE_16)
    assert (packet.serial, packet.synchronised) == (70001, True)
    assert {(r.start_time, r.sample_rate_hz) for r in packet.readings} == {(TIME, 100)}
    assert [samples_of(r) for r in packet.readings] == [[1.5, 0], [-2.25, 0.5], [980, -0.125]]


def test_the_poll_request_is_that_of_the_makers_client():
    assert poll_request(1).hex() == "010200000006010600c00001"
    assert poll_request(16).hex() == "010200000006010600c00010"


@pytest.mark.parametrize(
    ("mode", "packet"),
    [
        (1, changed(MODE_1, 6, b"\x0d")),  # month 13
        (1, changed(MODE_1, 4, bytes(12))),
        (1, changed(MODE_1, 14, b"\xff")),
        (4, changed(MODE_4, 120, b"\0\0")),  # a record of no length
        (4, changed(MODE_4, 94, b"\0\x09")),  # more samples than it holds
        (16, mode_16(channels=0)),
        (16, mode_16(channels=4)),
    ],
)
def test_an_impossible_packet_is_malformed(mode, packet):
    with pytest.raises(Malformed):
        decode(mode, packet)


@quick
@given(
    st.lists(st.tuples(st.binary(max_size=300), st.sampled_from(FRAMES)), max_size=6),
    st.sampled_from([1, 7, 199, 200, 1199, 1460, 100_000]),
)
def test_packets_are_found_split_joined_and_after_garbage(parts, size):
    stream = b"".join(garbage + packet for garbage, (_, packet) in parts)
    assert framed(stream, size) == [frame for _, frame in parts]


@quick
@given(st.sampled_from(FRAMES), st.integers(1, 1190), st.sampled_from([13, 500, 100_000]))
def test_a_packet_that_is_cut_short_costs_only_itself(frame, missing, size):
    stream = (
        MODE_16 + MODE_1 + MODE_16[: -(missing % 60 + 1)] + MODE_1[:-missing] + frame[1] + MODE_1
    )
    assert framed(stream, size) == [(16, MODE_16), (1, MODE_1), frame, (1, MODE_1)]


@quick
@given(
    st.sampled_from(FRAMES),
    st.lists(st.tuples(st.integers(0, 199), st.binary(min_size=1, max_size=2)), max_size=4),
)
def test_damage_raises_nothing_else_and_the_stream_recovers(frame, damage):
    packet = frame[1]
    for offset, content in damage:
        packet = changed(packet, offset % len(packet), content)
    frames = Framer().feed(packet + MODE_1)
    for mode, found in frames:
        with suppress(Malformed):
            decode(mode, found)
    assert frames[-1] == (1, MODE_1)


@pytest.mark.parametrize("size", [1, 200, 777, 5000])
@pytest.mark.parametrize("at", [200, 600, 1000])
@pytest.mark.parametrize("outer", [MODE_1, without_crc(MODE_1)], ids=["crc", "none"])
def test_an_event_packet_inside_a_waveform_packet_is_lifted_out(outer, at, size):
    event = MODE_2 if outer is MODE_1 else without_crc(MODE_2)
    assert framed(outer[:at] + event + outer[at:], size) == [(2, event), (1, outer)]


def test_a_crc_is_demanded_only_of_a_sensor_that_has_sent_one():
    old, damaged = without_crc(MODE_1), changed(MODE_1, 700, b"\x55")
    assert Framer().feed(old + old) == [(1, old)] * 2
    assert Framer().feed(MODE_1 + damaged + MODE_1) == [(1, MODE_1)] * 2


def test_a_crc_in_one_mode_is_not_demanded_of_another():
    old = without_crc(MODE_1)
    assert Framer().feed(MODE_2 + old) == [(2, MODE_2), (1, old)]


def test_samples_that_spell_a_header_do_not_break_a_sound_packet():
    packet = mode_16(struct.unpack("<18f", MODE_16 + bytes(10)))
    assert Framer().feed(packet) == [(16, packet)]


@pytest.mark.parametrize(
    "garbage", [b"\0", b"SYNC", b"03051501", b"\x03\x05\x15\x01", MODE_1[:160]]
)
def test_endless_garbage_is_not_kept(garbage):
    framer, chunk = Framer(), garbage * (8000 // len(garbage))
    for _ in range(10):
        assert framer.feed(chunk) == []
    assert 10 * len(chunk) - framer.skipped_bytes <= MAX_PACKET_BYTES

"""Faults that real networks have met, from the wire through ingest to the picker."""

from datetime import UTC, datetime

import pytest

from forewave.bus.messages.ground_motion import GroundMotion
from forewave.bus.messages.pick import Pick
from forewave.ingest.readings import Malformed, decode_record
from forewave.picker.stage import make_stage
from forewave.settings.model import Settings
from tests.ingest.sensors import IST_S, T0, Bench, mode1, record, stations

QUAKE_AT = 50
SECONDS = range(56)


def picker_output(packets):
    stage = make_stage(Settings())
    return [message for packet in packets for message in stage.handle(packet)]


def onsets(packets):
    picks = [message for message in picker_output(packets) if isinstance(message, Pick)]
    return sorted({round(pick.onset - T0) for pick in picks})


def faults(packets):
    return [m.faults for m in picker_output(packets) if isinstance(m, GroundMotion)]


def ingested(seconds=SECONDS, clock_s=lambda second: 0, delay_s=0.1):
    bench, now = Bench(), 0
    for second in seconds:
        now = max(now, T0 + second + 1 + delay_s)
        stamp = T0 + IST_S + second + clock_s(second)
        bench.send(mode1(stamp, second, quake=second >= QUAKE_AT), now)
        bench.intake.release(now)
    return bench


def test_a_sound_stream_gives_one_pick_and_no_fault():
    packets = ingested().packets
    assert (onsets(packets), set(faults(packets))) == ([QUAKE_AT], {()})


def test_a_stream_that_steps_back_two_seconds_recovers_unaided():
    bench = ingested(clock_s=lambda second: -2 * (second >= 25))
    assert len(bench.packets) == len(SECONDS)
    assert onsets(bench.packets) == [QUAKE_AT - 2]


@pytest.mark.parametrize("at", [0, 25])
def test_a_packet_dated_2211_is_refused_and_moves_no_mark(at):
    ahead_s = datetime(2211, 1, 1, tzinfo=UTC).timestamp() - T0
    bench = ingested(clock_s=lambda second: ahead_s * (second == at))
    assert bench.starts == [second for second in SECONDS if second != at]
    assert "days ahead" in bench.refusals[0].reason
    assert onsets(bench.packets) == [QUAKE_AT]


@pytest.mark.parametrize("error_s", [-10, 10])
def test_a_clock_ten_seconds_off_is_flagged_and_its_data_kept(error_s):
    packets = ingested(clock_s=lambda _: error_s).packets
    assert ["clock" in found for found in faults(packets)] == [True] * len(SECONDS)


def test_repeats_and_a_swap_change_nothing():
    bench = ingested([*range(41), 41, 42, 42, 44, 43, *range(45, 56)])
    assert [p.channels for p in bench.packets] == [p.channels for p in ingested().packets]
    assert onsets(bench.packets) == [QUAKE_AT]


def test_a_gap_is_not_filled_and_its_edges_are_not_picked():
    bench = ingested([*range(20), *range(25, 56)])
    assert bench.starts == [*range(20), *range(25, 56)]
    assert onsets(bench.packets) == [QUAKE_AT]


def test_the_copies_from_a_second_ingest_server_count_once():
    first, second = ingested().packets, ingested(delay_s=1.4).packets
    both = sorted(first + second, key=lambda packet: packet.received_at)
    assert picker_output(both) == picker_output(first)


def test_one_server_covers_for_the_other_that_goes_down():
    first, second = ingested(range(45)).packets, ingested(delay_s=0.4).packets
    both = sorted(first + second, key=lambda packet: packet.received_at)
    assert (onsets(both), len(faults(both))) == ([QUAKE_AT], len(SECONDS))


def test_a_sensors_backlog_is_kept_but_marked_late():
    bench = Bench()
    for second in range(30):
        bench.send(mode1(T0 + second, second), T0 + (1 if second == 0 else 50))
    assert ["late" in found for found in faults(bench.packets)] == [False] + [True] * 29


def broken_records(time):
    good = record(time)
    return {
        "no blockette 1000": good[:39] + b"\0" + good[40:46] + bytes(18) + good[64:],
        "blockette that points at itself": good[:48] + b"\x03\xe9\0\x30" + good[52:],
        "truncated": good[:200],
        "zero samples": good[:30] + bytes(2) + good[32:],
        "rate 0": good[:32] + bytes(4) + good[36:],
    }


@pytest.mark.parametrize("fault", broken_records(T0))
def test_a_broken_record_is_skipped(fault):
    bench, malformed = Bench(stations(serial="")), 0
    for data in (broken_records(T0)[fault], record(T0 + 1)):
        try:
            bench.intake.take_record(decode_record(data), "server", T0 + 2)
        except Malformed:
            malformed += 1
    assert bench.starts == [1]
    assert malformed == (fault not in ("zero samples", "rate 0"))

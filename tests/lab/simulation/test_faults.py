import tracemalloc
from itertools import islice, pairwise

import numpy as np
import pytest

from forewave.lab.simulation import (
    Glitch,
    noise_seconds,
    with_clock_error,
    with_gain_error,
    with_gap,
    with_glitch,
)
from tests.lab.simulation.measuring import ORIGIN, motion, record, source, station

PAIR = station("A", 20, 0) + station("B", 0, 20)


@pytest.mark.parametrize(
    ("kind", "lasts_s", "mean_gal"),
    [
        ("spike", 0.01, 10),
        ("step", 35, 10),
        ("boxcar", 2, 10),
        ("sine", 2, 0),
        ("knock", 0.4, 0),
        ("traffic", 2, 0),
    ],
)
def test_each_glitch_has_its_shape_on_its_own_station(kind, lasts_s, mean_gal):
    quiet = record([], PAIR)
    altered = with_glitch(quiet, "XX.A", Glitch(kind, ORIGIN, 10))
    gal = motion(altered.segments[2])[0]
    moved = np.flatnonzero(np.abs(gal) > 0.02)
    assert 500 <= moved[0] < 510
    assert (moved[-1] + 1 - 500) / 100 == pytest.approx(lasts_s, rel=0.2)
    assert np.abs(gal).max() == pytest.approx(10, rel=0.5 if kind == "traffic" else 0.01)
    assert gal[moved].mean() == pytest.approx(mean_gal, abs=0.5)
    assert not any(np.ptp(s.samples) for s in (*altered.segments[3:], *quiet.segments))


def test_a_glitch_cannot_pass_full_scale():
    quiet = record([], station("A", 0, 0, counts_per_unit=1671.84))
    altered = with_glitch(quiet, "XX.A", Glitch("spike", ORIGIN, 1e6))
    assert altered.segments[0].samples.max() == 32767


def test_wrong_gains_wrong_clocks_and_gaps():
    true = record([source(5)], PAIR)
    loud = with_gain_error(true, "XX.A", 100).segments[0]
    assert motion(loud)[0] == pytest.approx(100 * motion(true.segments[0])[0])
    starts = [s.start_time - ORIGIN for s in with_clock_error(true, "XX.B", 10).segments]
    assert starts == [-5, -5, -5, 5, 5, 5]
    before, after = with_gap(true, "XX.A", ORIGIN, ORIGIN + 4).segments[:2]
    assert (before.end_time, after.start_time) == (ORIGIN, ORIGIN + 4)


def test_a_fault_on_a_station_that_is_not_there_is_an_error():
    with pytest.raises(KeyError, match="no station A"):
        with_gain_error(record([], PAIR), "A", 100)


def blocks(seconds):
    return [packet.channels[0] for second in seconds for packet in second]


def test_the_endless_stream_joins_up_at_any_rate():
    channels = station("A", 0, 0, sample_rate_hz=30.06)
    stream = noise_seconds(channels, start_time=int(ORIGIN), faults_per_station_day=0)
    for one, following in pairwise(blocks(islice(stream, 200))):
        due = one.start_time + len(one.samples) / 4 / 30.06
        assert following.start_time == pytest.approx(due, abs=1e-5)


def test_the_endless_stream_has_glitches_and_dropouts_and_repeats_with_its_seed():
    def hour(seed):
        options = {"start_time": int(ORIGIN), "seed": seed, "faults_per_station_day": 1500}
        return blocks(islice(noise_seconds(station("A", 0, 0), **options), 3600))

    first = hour(1)
    swing_gal = np.array([np.ptp(np.frombuffer(block.samples, "<i4")) / 1e6 for block in first])
    assert np.median(swing_gal) < 0.1
    assert np.count_nonzero(swing_gal > 1) > 20
    assert np.count_nonzero(np.diff([block.start_time for block in first]) > 1.5) >= 3
    assert first == hour(1) != hour(2)


def test_the_endless_stream_keeps_nothing():
    stream = noise_seconds(station("A", 0, 0), start_time=int(ORIGIN))
    tracemalloc.start()
    try:
        assert sum(1 for _ in islice(stream, 1800)) == 1800
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < 1800 * 1200

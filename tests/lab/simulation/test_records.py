from dataclasses import replace

import numpy as np
import pytest

from forewave.lab.simulation.records import site_of
from tests.lab.simulation.measuring import (
    ORIGIN,
    TIMES,
    motion,
    peaks,
    record,
    ring,
    source,
    station,
)

P_ALERT = {"counts_per_unit": 1671.84}


def vertical(recording, name="A"):
    return next(s for s in recording.segments if s.channel.vertical and s.channel.station == name)


def seconds(segment):
    return segment.start_time - ORIGIN + np.arange(len(segment.samples)) / segment.sample_rate_hz


def first_motion_s(segment, share=0.0):
    size = np.abs(segment.samples - segment.samples[0])
    return seconds(segment)[np.argmax(size > share * size.max())]


@pytest.mark.parametrize("magnitude", [3.0, 5.5, 7.8])
@pytest.mark.parametrize("rate_hz", [20.0, 31.25, 100.0, 500.0])
def test_nothing_moves_before_the_p_wave(magnitude, rate_hz):
    recording = record([source(magnitude)], station("A", 30, 0, sample_rate_hz=rate_hz))
    for segment in recording.segments:
        assert 0 <= first_motion_s(segment) - TIMES.p_s(30, 12) <= 0.02 + 1 / rate_hz


@pytest.mark.parametrize("magnitude", [4.5, 6.5, 7.8])
def test_the_onset_is_sharp(magnitude):
    p_s = float(TIMES.p_s(30, 12))
    segment = vertical(record([source(magnitude)], station("A", 30, 0)))
    first_second = segment.between(ORIGIN, ORIGIN + p_s + 1)
    assert first_motion_s(first_second, share=0.1) - p_s < 0.1


def test_the_s_wave_comes_on_time_and_mostly_on_the_horizontals():
    east, _, up = record([source(4.5)], station("A", 0, 60)).segments
    s_s = float(TIMES.s_s(60, 12))
    assert first_motion_s(east, share=0.4) == pytest.approx(s_s + 0.3, abs=0.3)
    assert np.ptp(east.samples) > 1.3 * np.ptp(up.samples)


def test_the_coda_outlasts_the_s_wave_and_dies_away():
    east = record([source(5)], station("A", 30, 0), duration_s=130).segments[0]
    level = [east.between(ORIGIN + t, ORIGIN + t + 3).samples.std() for t in (9, 25, 110)]
    assert level[0] / 3 > level[1] > level[0] / 50
    assert level[2] < level[0] / 1000


def test_a_seed_gives_the_same_samples_whatever_else_is_in_the_network():
    def samples(channels, seed):
        return vertical(record([source(5)], channels, seed=seed, noise=1, scatter=1)).samples

    alone = samples(station("A", 30, 0), 1)
    assert np.array_equal(alone, samples(station("0", 5, 5) + station("A", 30, 0), 1))
    assert not np.array_equal(alone, samples(station("A", 30, 0), 2))


def test_overlapping_earthquakes_add_up():
    quakes = [source(4), source(4.5, origin_time=ORIGIN + 3, latitude=30.2)]
    both, first, second, neither = (
        vertical(record(chosen, station("A", 30, 0))).samples
        for chosen in (quakes, quakes[:1], quakes[1:], [])
    )
    assert np.abs(both - first - second + neither).max() <= 2
    assert np.ptp(second) > 1000


def test_a_record_may_begin_in_the_midst_of_the_shaking():
    whole = vertical(record([source(5)], station("A", 30, 0))).samples
    late = vertical(record([source(5, origin_time=ORIGIN - 15)], station("A", 30, 0), 25)).samples
    assert np.abs(late - whole[1500:]).max() < np.ptp(whole) / 1000


def test_a_long_rupture_shakes_the_far_end_of_its_fault_later():
    running = source(7.6, strike_deg=90, length_km=150, duration_s=50, start_along=0)
    channels = station("AHEAD", 140, 0) + station("BACK", -140, 0)
    recording = record([running], channels, duration_s=110)
    ahead, back = (row["pga"] for row in peaks(recording, running).values())
    assert ahead > 5 * back
    shaking = vertical(recording, "AHEAD")
    assert 42 < seconds(shaking)[np.abs(motion(shaking)[0]).argmax()] < 60


@pytest.mark.parametrize("depth_km", [0, 112, 250])
def test_a_source_right_under_a_station_gives_finite_motion(depth_km):
    recording = record([source(7, depth_km=depth_km)], station("A", 0, 0), duration_s=70)
    assert 1 < np.abs(motion(vertical(recording))[0]).max() < 1960


def test_sites_differ_and_stay_the_same_from_one_earthquake_to_the_next():
    channels = ring(40)
    sites = {c.station: site_of(c, TIMES, 1) for c in channels}
    assert 0.04 < np.std([site.delay_s for site in sites.values()]) < 0.15
    assert 0.08 < np.std([np.log10(site.amplification) for site in sites.values()]) < 0.25
    for seed in (1, 2):
        recording = record([source(5)], channels, duration_s=15, scatter=1, seed=seed)
        for name, site in sites.items():
            delay_s = first_motion_s(vertical(recording, name)) - TIMES.p_s(40, 12)
            assert delay_s == pytest.approx(site.delay_s, abs=0.02)


def test_a_high_station_hears_it_later():
    low, high = (
        first_motion_s(vertical(record([source(5)], station("A", 30, 0, elevation_m=height))))
        for height in (0, 3000)
    )
    assert 0.3 < high - low < 3 / 5.3


@pytest.mark.parametrize(("gain", "noise_gal"), [(1671.84, 0.05), (292400, 0.01)])
def test_sensors_have_their_own_noise_and_an_offset(gain, noise_gal):
    recording = record([], station("A", 0, 0, counts_per_unit=gain), noise=1)
    gal = np.array([segment.samples / gain * 100 for segment in recording.segments])
    assert gal.std(axis=1) == pytest.approx([noise_gal] * 3, rel=0.1)
    assert np.abs(gal.mean(axis=1)).max() > 0.2
    assert recording.segments[0].samples.dtype == np.int32


def test_a_velocity_sensor_records_the_same_ground_as_the_accelerometer_beside_it():
    channels = station("A", 30, 0) + station("A", 30, 0, quantity="velocity", counts_per_unit=6e8)
    by_velocity, by_acceleration = peaks(record([source(4)], channels), source(4)).values()
    assert by_velocity == pytest.approx(by_acceleration, rel=0.02)


def test_strong_shaking_clips():
    broadband = station("A", 10, 0, quantity="velocity", counts_per_unit=6e8)
    limited = station("B", 10, 0, full_scale_counts=500, **P_ALERT)
    recording = record([source(6.5)], broadband + limited)
    for name, limit in (("A", 2**23 - 1), ("B", 500)):
        size = np.abs(vertical(recording, name).samples)
        assert size.max() == limit
        assert np.count_nonzero(size == limit) > 10


def test_only_channels_in_service_record():
    closed = [replace(channel, end_time=ORIGIN - 1000) for channel in station("OLD", 0, 0)]
    assert list(record([], closed + station("A", 0, 0)).stations.positions()) == ["XX.A"]

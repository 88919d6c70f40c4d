"""Ways in which other systems have announced earthquakes that were not there. Simulated."""

from dataclasses import replace

import numpy as np
import pytest

from forewave.ingest.files import Recording
from forewave.lab.simulation import Glitch, with_gap, with_glitch
from forewave.stations import StationList
from tests.scenes import ORIGIN_TIME, PLANE, grid, off_km, play, quake, record, sensor

NETWORK = grid()
FIVE = ["XX.S11", "XX.S12", "XX.S21", "XX.S22", "XX.S10"]


def with_signal(recording, shape_gal):
    """Adds shape_gal(seconds after the origin, km east, km north) to every channel."""

    def added(segment):
        channel = segment.channel
        since_s = segment.start_time - ORIGIN_TIME + np.arange(segment.samples.size) / 100
        gal = shape_gal(since_s, *PLANE.to_km(channel.latitude, channel.longitude))
        counts = segment.samples + gal / 100 * channel.counts_per_unit
        return replace(segment, samples=np.rint(counts).astype(np.int32))

    return Recording(map(added, recording.segments))


def rumble(since_s, low_hz, high_hz):
    rng = np.random.default_rng(3)
    tones = np.sin(2 * np.pi * np.outer(since_s, rng.uniform(low_hz, high_hz, 12)))
    return (since_s > 0) * np.exp(-np.abs(since_s) / 6) * (tones @ rng.choice([-1, 1], 12)) / 5


def test_two_small_earthquakes_far_apart_are_not_one_large_one():
    sources = [quake(4), quake(4, 353, after_s=3)]
    outcome = play(record(sources, NETWORK + grid(east_km=350, prefix="E")))
    assert len(outcome.events) == 2
    for event, source in zip(outcome.events, sources, strict=True):
        assert off_km(event, source) < 5
        assert event.magnitude < 4.5
    assert not outcome.warnings


def test_a_huge_step_at_one_station_does_not_inflate_a_tiny_earthquake():
    recording = record([quake(2.8)], NETWORK, noise=0.05)
    outcome = play(with_glitch(recording, "XX.S33", Glitch("step", ORIGIN_TIME + 6.3, 900)))
    assert outcome.reports
    assert max(report.magnitude for report in outcome.reports) < 3.3
    assert not outcome.public


def test_a_full_scale_spike_at_one_station_is_nothing():
    outcome = play(with_glitch(record([], NETWORK), "XX.S11", Glitch("spike", ORIGIN_TIME, 1950)))
    assert [pick.rejection for pick in outcome.picks] == ["spike"]
    assert not outcome.reports
    assert not outcome.public


def test_one_late_and_distant_amplitude_moves_no_magnitude():
    source = quake(5.5, -150, 0)
    recording = record([source], NETWORK + sensor("FAR", 600, 0), after_s=125)
    loud = Glitch("traffic", ORIGIN_TIME + 98, 300, duration_s=6, frequency_hz=1.5)
    plain, disturbed = play(recording), play(with_glitch(recording, "XX.FAR", loud))
    assert any(pick.station == "XX.FAR" and pick.pa_gal > 100 for pick in disturbed.picks)
    (event,) = disturbed.events
    assert event.magnitude == pytest.approx(plain.events[0].magnitude, abs=0.05)
    assert event.azimuthal_gap_deg > 270
    assert max(report.magnitude for report in disturbed.reports) < 6.3


def test_links_that_fail_together_and_two_glitches_make_no_event():
    recording = record([], NETWORK)
    for station in FIVE[:3]:
        recording = with_glitch(recording, station, Glitch("step", ORIGIN_TIME - 2, 30))
        recording = with_gap(recording, station, ORIGIN_TIME - 4, ORIGIN_TIME)
    recording = with_glitch(recording, FIVE[3], Glitch("knock", ORIGIN_TIME + 1, 60))
    recording = with_glitch(recording, FIVE[4], Glitch("traffic", ORIGIN_TIME + 1, 20))
    outcome = play(recording)
    assert {pick.station for pick in outcome.picks} == set(FIVE[3:])
    assert not outcome.reports
    assert not outcome.public


def test_silent_neighbours_outvote_four_stations_that_agree():
    quiet, shaken = record([], grid(5)), record([quake(5.5, 0, 0)], grid(5))
    corners = {"XX.S00", "XX.S04", "XX.S41", "XX.S43"}
    four = [s for s in shaken.segments if s.channel.station_id in corners]
    rest = [s for s in quiet.segments if s.channel.station_id not in corners]
    outcome = play(Recording(four + rest))
    assert {pick.station for pick in outcome.picks} == corners
    assert not outcome.events
    assert not outcome.public


@pytest.mark.parametrize("speed_km_s", [15, 25])
@pytest.mark.parametrize("size_gal", [0.5, 5])
def test_a_slow_plane_wave_from_below_is_a_teleseism(speed_km_s, size_gal):
    def plane_wave(since_s, east_km, north_km):
        return size_gal * rumble(since_s - (0.8 * east_km + 0.6 * north_km) / speed_km_s, 0.7, 1.4)

    outcome = play(with_signal(record([], NETWORK), plane_wave))
    assert len({pick.station for pick in outcome.picks if not pick.rejection}) > 10
    assert not outcome.events
    assert not outcome.public


@pytest.mark.parametrize("kind", ["step", "boxcar", "sine"])
@pytest.mark.parametrize("count", [1, 5])
@pytest.mark.parametrize("first_s", [-0.25, 0.1, 0.45])
def test_calibration_pulses_make_no_event(kind, count, first_s):
    recording = record([], [c for c in NETWORK if c.station_id in FIVE], after_s=12)
    for place, station in enumerate(FIVE[:count]):
        pulse = Glitch(kind, ORIGIN_TIME + first_s + 0.17 * place, 100, duration_s=5)
        recording = with_glitch(recording, station, pulse)
    outcome = play(recording)
    assert len({pick.station for pick in outcome.picks}) == count
    assert not outcome.public


def test_a_muted_station_counts_for_nothing():
    muted = StationList(replace(c, muted=c.station != "S11") for c in NETWORK)
    outcome = play(record([quake(6)], muted))
    assert {pick.rejection for pick in outcome.picks if pick.station != "XX.S11"} == {"muted"}
    assert not outcome.reports
    assert not outcome.public


def test_a_cluster_that_triggers_all_at_once_makes_no_event():
    outcome = play(with_signal(record([], NETWORK), lambda s, *_: 80 * rumble(s, 2, 9)))
    assert len({pick.station for pick in outcome.picks if not pick.rejection}) == 16
    assert not outcome.events
    assert not outcome.public

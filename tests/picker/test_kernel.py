"""The compiled filters and triggers, held to SciPy through the picker's own messages."""

import numpy as np
import pytest
from scipy import signal

from forewave.ingest.files import Recording, Segment
from forewave.picker import filters
from tests.scenes import DEFAULT, UEEWS, play, sensor

START_TIME, ONSET_S, OFFSET = 1_700_000_000, 20, 30_000


def wave(rate_hz, quantity):
    """Counts of a decaying wave after near silence, and their channel."""
    channel = sensor("A", 0, 0, quantity=quantity, sample_rate_hz=rate_hz)[0]
    since_s = np.maximum(np.arange(round(30 * rate_hz)) / rate_hz - ONSET_S, 0)
    tones = sum(np.sin(2 * np.pi * hz * since_s) for hz in (0.6, 1.7, 3.1, 5.3))
    noise = np.random.default_rng(1).normal(0, 3, since_s.size)
    counts = OFFSET + noise + 4000 * tones * np.exp(-since_s / 4)
    return np.rint(counts).astype(np.int32), channel


def by_scipy(counts, channel, rate_hz):
    """Acceleration, velocity and displacement, in cm."""
    sections = signal.butter(2, 0.075, "highpass", fs=rate_hz, output="sos")

    def integral(values):
        summed = signal.lfilter([0.5 / rate_hz] * 2, [1, -1], values)
        return signal.sosfilt(sections, summed)

    resting = counts[: round(rate_hz)].mean()
    measured = signal.sosfilt(sections, (counts - resting) * 100 / channel.counts_per_unit)
    if channel.quantity == "velocity":
        return np.diff(measured, prepend=0) * rate_hz, measured, integral(measured)
    return measured, integral(measured), integral(integral(measured))


@pytest.mark.parametrize("quantity", ["acceleration", "velocity"])
@pytest.mark.parametrize("rate_hz", [20.0, 31.0, 100.0, 500.0])
@pytest.mark.parametrize("settings", [DEFAULT, UEEWS], ids=["default", "ueews"])
def test_a_pick_measures_what_scipy_does(settings, rate_hz, quantity):
    counts, channel = wave(rate_hz, quantity)
    outcome = play(Recording([Segment(channel, START_TIME, rate_hz, counts)]), settings)
    (pick,) = outcome.picks
    assert pick.onset == pytest.approx(START_TIME + ONSET_S, abs=0.02 + 2 / rate_hz)

    motions = by_scipy(counts, channel, rate_hz)
    first = round((pick.onset - START_TIME) * rate_hz)
    window = slice(first, first + round(pick.window_s * rate_hz))
    expected = [np.abs(motion[window]).max() for motion in motions]
    assert [pick.pa_gal, pick.pv_cm_s, pick.pd_cm] == pytest.approx(expected, rel=1e-4)
    _, velocity, displacement = (motion[first : first + round(3 * rate_hz)] for motion in motions)
    tau_c_s = 2 * np.pi * np.sqrt((displacement @ displacement) / (velocity @ velocity))
    assert pick.tau_c_s == pytest.approx(tau_c_s, rel=1e-4)
    pga_gal = np.abs(motions[0]).reshape(30, -1).max(axis=1)
    assert [motion.pga_gal for motion in outcome.motion] == pytest.approx(pga_gal, rel=1e-4)


@pytest.mark.parametrize("rate_hz", [20.0, 100.0, 500.0])
def test_the_filters_are_scipys_butterworths(rate_hz):
    edges = [
        (filters.HIGH_PASS_HZ, "highpass"),
        (filters.SHORT_HIGH_PASS_HZ, "highpass"),
        (filters.TRIGGER_BAND_HZ[0], "highpass"),
        (min(filters.TRIGGER_BAND_HZ[1], 0.4 * rate_hz), "lowpass"),
        (filters.S_BAND_HIGH_HZ, "lowpass"),
    ]
    for row, (hz, kind) in zip(filters.design(rate_hz), edges, strict=False):
        b, a = signal.butter(2, hz, kind, fs=rate_hz)
        assert row == pytest.approx([*b, *a[1:]], rel=1e-9)


def test_allens_trigger_fires_where_scipy_says():
    rate_hz = 100.0
    channel = sensor("A", 0, 0)[0]
    since_s = np.maximum(np.arange(3000) / rate_hz - ONSET_S, 0)
    noise = np.random.default_rng(2).uniform(-30, 30, since_s.size)
    counts = np.rint(noise + 9000 * np.sin(20 * since_s) * np.minimum(since_s, 1)).astype(np.int32)

    filtered = signal.lfilter([1, -1], [1, -0.939], counts - counts[:100].mean())
    energy = filtered**2 + 3 * np.diff(filtered, prepend=0) ** 2
    short, long = (signal.lfilter([share], [1, share - 1], energy) for share in (0.6, 0.015))
    above = 150 + np.flatnonzero((short > 6 * long)[150:])

    (pick,) = play(Recording([Segment(channel, START_TIME, rate_hz, counts)]), UEEWS).picks
    assert pick.onset == pytest.approx(START_TIME + above[1] / rate_hz, abs=1e-3)
    assert pick.window_s == 3

"""Simulated peaks against published relations and real recordings, never against Forewave.

With `pytest -s` these print the figures of docs/simulation.md.
"""

import json
from datetime import datetime
from functools import cache
from math import hypot, log10

import numpy as np
import pytest

from forewave.ingest.files import read_recording
from forewave.lab.simulation import Source, simulate
from forewave.seismology.intensity import (
    intensity_from_pga,
    intensity_from_pgv,
    predicted_intensity,
)
from forewave.stations import read_stations
from tests.lab.simulation.measuring import REGION, TIMES, peaks, record, ring, source, typical
from tests.shared_data import recording, shared_path

MAGNITUDES = (4.0, 5.0, 6.0, 6.5)
DISTANCES_KM = (10, 25, 60, 150)


@cache
def ring_peaks(magnitude, epicentral_km):
    quake = source(magnitude)
    duration_s = 30 + float(TIMES.s_s(epicentral_km, quake.depth_km))
    return peaks(record([quake], ring(epicentral_km), duration_s), quake)


def pd_magnitude_errors(magnitude, epicentral_km):
    """By Kuyuk & Allen 2013, and by Wu & Zhao 2006."""
    log_pd = log10(typical(ring_peaks(magnitude, epicentral_km), "pd"))
    return (
        5.39 + 1.23 * log_pd + 1.38 * log10(epicentral_km) - magnitude,
        4.75 + 1.372 * log_pd + 1.885 * log10(hypot(epicentral_km, 12)) - magnitude,
    )


@pytest.mark.parametrize("magnitude", MAGNITUDES)
def test_pd_follows_the_published_relations(magnitude):
    errors = np.array([pd_magnitude_errors(magnitude, km) for km in DISTANCES_KM])
    print(f"M{magnitude}: mean {errors.mean(axis=0).round(2)}, worst {np.abs(errors).max():.2f}")
    assert np.abs(errors.mean(axis=0)).max() < 0.35
    assert np.abs(errors).max() < 0.55


def test_three_seconds_of_p_saturate_while_the_s_wave_goes_on_growing():
    assert max(pd_magnitude_errors(7.5, 60)) < -0.3
    assert typical(ring_peaks(7.5, 60), "pgd") > 4 * typical(ring_peaks(6.5, 60), "pgd")


@pytest.mark.parametrize("magnitude", MAGNITUDES[1:])
@pytest.mark.parametrize("epicentral_km", DISTANCES_KM)
def test_intensity_is_within_a_unit_of_the_predicted(magnitude, epicentral_km):
    rows = ring_peaks(magnitude, epicentral_km)
    felt = intensity_from_pga(typical(rows, "pga")) + intensity_from_pgv(typical(rows, "pgv"))
    predicted = predicted_intensity(magnitude, hypot(epicentral_km, 12))
    assert felt / 2 == pytest.approx(predicted, abs=1.0)


def test_peaks_are_like_those_of_real_earthquakes_at_the_same_stations():
    ratios = []
    for folder in sorted(shared_path("recordings").glob("*-m[4-7].*")):
        # Distant earthquakes are out of range, and the Mexican sensors' noise hides Pd.
        event = json.loads((recording(folder.name) / "event.json").read_text())
        if "OpenEEW" in event["owner"] or "teleseism" in folder.name or "distant" in folder.name:
            continue
        quake = Source(
            origin_time=datetime.fromisoformat(event["origin_time"]).timestamp(),
            **{key: event[key] for key in ("latitude", "longitude", "depth_km", "magnitude")},
        )
        real = read_recording([folder / "waveforms.mseed"], read_stations(folder / "stations.csv"))
        observed = peaks(real, quake)
        start_time = quake.origin_time - 5
        channels = [channel for channel in real.stations if channel.sensor_id in observed]
        length = {"start_time": start_time, "duration_s": min(real.end_time - start_time, 120)}
        simulated = peaks(simulate([quake], channels, REGION, noise=0, **length), quake)
        pairs = [(row, observed[sensor]) for sensor, row in simulated.items()]
        names = ("pd", "pga", "pgv", "pgd")
        ratios.append([np.median([log10(a[name] / b[name]) for a, b in pairs]) for name in names])
    bias, spread = np.median(ratios, axis=0), np.median(np.abs(ratios), axis=0)
    print(f"{len(ratios)} earthquakes, {names}: median {bias.round(2)}, size {spread.round(2)}")
    assert len(ratios) >= 10
    assert np.abs(bias).max() < 0.15
    assert spread.max() < 0.4

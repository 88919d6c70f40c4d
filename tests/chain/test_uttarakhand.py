"""Simulated. `benchmarks/uttarakhand.py` plays all 19 earthquakes, and a whole day of noise."""

from itertools import islice

import pytest

from forewave.bus.messages.alert import Alert
from forewave.bus.messages.pick import Pick
from forewave.lab import uttarakhand
from forewave.lab.direct import run_direct
from forewave.lab.simulation import noise_seconds
from forewave.lab.uttarakhand.earthquakes import EARTHQUAKES, replay_simulated
from forewave.settings.load import load_settings
from forewave.stations import read_stations
from tests.scenes import off_km

SETTINGS = load_settings(config=uttarakhand.REGION, environ={})


@pytest.mark.parametrize("number", [14, 15, 18])
def test_an_earthquake_that_ueews_reported_is_one_event(number):
    quake = EARTHQUAKES[number - 1]
    reports, alerts = replay_simulated(quake, SETTINGS)
    assert len({message.event_id for message in (*reports, *alerts)}) == 1
    assert off_km(reports[-1], quake) < 25
    assert (alerts[-1].level == "warning") == (quake.magnitude > 5)


def test_ten_minutes_thick_with_glitches_tell_the_public_nothing():
    garhwal = [c for c in read_stations(uttarakhand.STATIONS) if c.station.startswith("G0")]
    seconds = noise_seconds(garhwal, start_time=1_700_000_000, faults_per_station_day=500)
    picks, levels = set(), set()
    for made in run_direct(islice(seconds, 600), SETTINGS):
        picks |= {message.pick_id for message in made if isinstance(message, Pick)}
        levels |= {message.level for message in made if isinstance(message, Alert)}
    assert len(picks) > 100
    assert levels <= {"internal"}

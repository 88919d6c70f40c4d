"""One recording, copied to a different longitude for each trial, so that trials never meet."""

import json
from dataclasses import dataclass, replace

from forewave.bus.json_form import parse_time
from forewave.ingest.files import Recording, read_recording
from forewave.lab.demo.earthquake import demo_earthquake
from forewave.seismology.geodesy import distance_km
from forewave.settings.region import RegionSettings
from forewave.stations import StationList, read_stations, with_serials
from tests.shared_data import SHARED

RECORDING = SHARED / "recordings" / "2021-hualien-m5.8"
NEAREST_STATIONS = 16  # more, and three brokers and two lanes would outgrow two cores
BEFORE_S, AFTER_S = 2, 60
DEGREES_APART = 9


@dataclass(frozen=True)
class Earthquake:
    title: str
    origin_time: float
    latitude: float
    longitude: float
    recording: Recording

    @property
    def town(self):
        """20 km to the north, where the siren and the phone are."""
        return {"latitude": self.latitude + 0.18, "longitude": self.longitude}

    def is_near(self, longitude):
        return abs(longitude - self.longitude) < DEGREES_APART / 2

    def copy(self, number):
        longitude = -170.0 + DEGREES_APART * number
        moved = {
            channel.seed_id: replace(
                channel,
                network=f"{number:02}",
                longitude=channel.longitude - self.longitude + longitude,
                region=f"trial-{number}",
                serial=channel.serial % 1000 + 1000 * number,
            )
            for channel in with_serials(self.recording.stations, utc_offset_s=0)
        }
        segments = (replace(s, channel=moved[s.channel.seed_id]) for s in self.recording.segments)
        return replace(self, longitude=longitude, recording=Recording(segments))


def earthquake():
    """The real recording, which may not be redistributed, or else the demo's simulated one."""
    if RECORDING.exists():
        event = json.loads((RECORDING / "event.json").read_text())
        title, origin_time = f"{event['name']}, recorded", parse_time(event["origin_time"])
        place = event["latitude"], event["longitude"]
        stations = read_stations(RECORDING / "stations.csv")
        recording = read_recording(RECORDING / "waveforms.mseed", stations)
    else:
        source, recording = demo_earthquake(1_700_000_000, RegionSettings())
        title, origin_time = "The demo's earthquake, simulated", source.origin_time
        place = source.latitude, source.longitude
    positions = {c.station_id: (c.latitude, c.longitude) for c in recording.stations}
    nearest = sorted(positions, key=lambda station: distance_km(*place, *positions[station]))
    kept = (s for s in recording.segments if s.channel.station_id in nearest[:NEAREST_STATIONS])
    recording = Recording(kept).between(origin_time - BEFORE_S, origin_time + AFTER_S)
    return Earthquake(title, origin_time, *place, recording)


def stations_of(earthquakes):
    return StationList(channel for quake in earthquakes for channel in quake.recording.stations)

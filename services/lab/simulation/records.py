"""What a network records of some earthquakes."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...ingest.files import Recording, Segment
from ...seismology.geodesy import Floats, LocalPlane
from ...seismology.travel_times import TravelTimes
from ...settings.region import RegionSettings
from ...stations import Channel
from ...stations.channels import split_code
from . import sensors
from .seeding import generator
from .source import Source, rupture_of
from .waves import Site, acceleration_m_s2

# Standard deviations from station to station.
AMPLIFICATION_LOG10, KAPPA_LOG10, DELAY_S = 0.15, 0.12, 0.08


def simulate(
    sources: Sequence[Source],
    stations: Iterable[Channel],
    region: RegionSettings,
    *,
    start_time: float,
    duration_s: float,
    seed: int = 0,
    scatter: float = 1.0,
    noise: float = 1.0,
) -> Recording:
    """One segment of counts for each channel that is in service at `start_time`.

    `scatter` multiplies the differences between sites, and `noise` the sensors' noise.
    With no sources the recording is noise alone.
    """
    travel_times = TravelTimes(region.layers, region.vp_vs)
    # A source is known by its place and size, so the date does not change its waves.
    keys = [f"{s.latitude:f} {s.longitude:f} {s.depth_km:f} {s.magnitude:f}" for s in sources]
    ruptures = [
        rupture_of(source, generator(seed, "slip", key))
        for source, key in zip(sources, keys, strict=True)
    ]

    def motion_m_s2(channel: Channel, rate_hz: float, count: int) -> Floats:
        site = site_of(channel, travel_times, scatter)
        motion = np.zeros((3, count))
        for source, key, rupture in zip(sources, keys, ruptures, strict=True):
            motion += acceleration_m_s2(
                source,
                rupture,
                travel_times,
                _offset_km(source, channel),
                site,
                start_time=start_time,
                rate_hz=rate_hz,
                count=count,
                rng=generator(seed, "waves", key, channel.station_id),
            )
        return motion

    segments = []
    place, motion = None, np.empty(0)
    for channel in sorted(stations, key=lambda channel: channel.seed_id):
        if not channel.covers(start_time):
            continue
        rate_hz = sensors.rate_hz(channel)
        count = round(duration_s * rate_hz)
        if place != (channel.station_id, rate_hz):
            place, motion = (channel.station_id, rate_hz), motion_m_s2(channel, rate_hz, count)
        rng = generator(seed, "noise", channel.seed_id)
        counts = sensors.resting_counts(channel, count, noise, rng)
        counts += sensors.response_counts(channel, motion[_axis(channel)])
        segments.append(Segment(channel, start_time, rate_hz, sensors.digitised(channel, counts)))
    return Recording(segments)


def site_of(channel: Channel, travel_times: TravelTimes, scatter: float) -> Site:
    """The ground under a station follows from its name, so every earthquake finds it the same."""
    amplification, kappa, delay = generator("site", channel.station_id).normal(0, scatter, 3)
    # Rays are steep near the surface, but not vertical.
    climb_s = 0.7 * channel.elevation_m / 1000 / travel_times.surface_vp_km_s
    return Site(
        amplification=10 ** (AMPLIFICATION_LOG10 * amplification),
        kappa_s=Site.kappa_s * 10 ** (KAPPA_LOG10 * kappa),
        delay_s=DELAY_S * delay + climb_s,
    )


def _offset_km(source: Source, channel: Channel) -> tuple[float, float]:
    plane = LocalPlane(source.latitude, source.longitude)
    east_km, north_km = plane.to_km(channel.latitude, channel.longitude)
    return float(east_km), float(north_km)


def _axis(channel: Channel) -> int:
    """The row of the motion: vertical, north or east."""
    if channel.vertical:
        return 0
    return 1 if split_code(channel.code)[1] in ("N", "1", "Y") else 2

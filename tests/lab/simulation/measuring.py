"""Small networks to simulate, and peaks measured with SciPy alone."""

from collections import defaultdict

import numpy as np
from scipy import signal

from forewave.lab.simulation import Source, simulate
from forewave.seismology.geodesy import LocalPlane, distance_km
from forewave.seismology.travel_times import TravelTimes
from forewave.settings.region import RegionSettings
from forewave.stations import Channel

ORIGIN = 1_700_000_000.0
REGION = RegionSettings()
TIMES = TravelTimes(REGION.layers, REGION.vp_vs)
PLANE = LocalPlane(30.0, 79.0)


def source(magnitude, **changes):
    usual = {"origin_time": ORIGIN, "latitude": 30.0, "longitude": 79.0, "depth_km": 12.0}
    return Source(magnitude=magnitude, **usual | changes)


def station(name, east_km, north_km, **changes):
    latitude, longitude = PLANE.to_degrees(east_km, north_km)
    usual = {"counts_per_unit": 1e8, "quantity": "acceleration", "sample_rate_hz": 100.0}
    band = "HH" if changes.get("quantity") == "velocity" else "HN"
    place = {"network": "XX", "station": name, "latitude": latitude, "longitude": longitude}
    return [
        Channel(code=band + axis, vertical=axis == "Z", **place | usual | changes) for axis in "ZNE"
    ]


def ring(radius_km, count=24):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return [
        channel
        for i, angle in enumerate(angles)
        for channel in station(
            f"{radius_km}R{i}", radius_km * np.sin(angle), radius_km * np.cos(angle)
        )
    ]


def record(sources, channels, duration_s=40, **options):
    """From 5 s before the origin; unless told otherwise, on perfect sensors and even ground."""
    options = {"noise": 0, "scatter": 0} | options
    return simulate(
        sources, channels, REGION, start_time=ORIGIN - 5, duration_s=duration_s, **options
    )


def motion(segment):
    """Acceleration, velocity and displacement in cm and s, high-passed at 0.075 Hz."""
    rate = segment.sample_rate_hz
    ground = segment.samples / segment.channel.counts_per_unit * 100
    ground = ground - ground[: int(2 * rate)].mean()
    high_pass = signal.butter(2, 0.075, "high", fs=rate, output="sos")
    if segment.channel.quantity == "velocity":
        acceleration, velocity = np.diff(ground, prepend=0) * rate, ground
    else:
        acceleration, velocity = ground, np.cumsum(ground) / rate
    velocity = signal.sosfilt(high_pass, velocity)
    return acceleration, velocity, signal.sosfilt(high_pass, np.cumsum(velocity) / rate)


def peaks(recording, quake):
    """By sensor: pd (3 s of vertical P, or until S), and pga, pgv, pgd (larger horizontal)."""
    found = defaultdict(dict)
    for segment in recording.segments:
        channel, rate = segment.channel, segment.sample_rate_hz
        away_km = distance_km(quake.latitude, quake.longitude, channel.latitude, channel.longitude)
        p_s = float(TIMES.p_s(away_km, quake.depth_km))
        first = int((quake.origin_time + p_s - segment.start_time) * rate)
        if away_km > 200 or not 2 * rate <= first <= len(segment.samples) - 4 * rate:
            continue
        row, series = found[channel.sensor_id], motion(segment)
        if channel.vertical:
            window = int(min(3, (REGION.vp_vs - 1) * p_s) * rate)
            row["pd"] = np.abs(series[2][first : first + window]).max()
        else:
            for name, values in zip(("pga", "pgv", "pgd"), series, strict=True):
                row[name] = max(row.get(name, 0), np.abs(values).max())
    return {sensor: row for sensor, row in found.items() if len(row) == 4}


def typical(rows, name):
    """The geometric mean."""
    return 10 ** np.mean([np.log10(row[name]) for row in rows.values()])

"""The canary's simulated earthquake. It lies at 0°N 0°E, in open sea, far from any sensor."""

import math
from dataclasses import replace

from ..bus.messages.raw_packet import RawPacket
from ..ingest.files import cut_packets
from ..lab.simulation import Source, simulate
from ..settings.model import Settings
from ..stations import Channel

NETWORK = "CANARY"
STATIONS = 16
QUIET_S, SHAKING_S = 12, 10
_KM_PER_DEGREE = 111.2
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def canary_packets(settings: Settings) -> list[RawPacket]:
    """In order of `received_at`, with the origin at time 0.

    The stations take turns through each second, as live ones do.
    """
    source = Source(origin_time=0, latitude=0, longitude=0, depth_km=10, magnitude=6.5)
    channels = [channel for number in range(STATIONS) for channel in _station(number)]
    recording = simulate(
        [source], channels, settings.region, start_time=-QUIET_S, duration_s=QUIET_S + SHAKING_S
    )
    return [
        replace(packet, received_at=packet.received_at + turn / len(second))
        for second in cut_packets(recording, status="test", region=settings.region.name)
        for turn, packet in enumerate(second)
    ]


def moved(packet: RawPacket, origin_time: float, feed: str) -> RawPacket:
    channels = tuple(replace(b, start_time=b.start_time + origin_time) for b in packet.channels)
    received_at = packet.received_at + origin_time
    return replace(packet, feed=feed, received_at=received_at, channels=channels)


def _station(number: int) -> list[Channel]:
    """A P-Alert on a spiral that surrounds the epicentre, from 7 to 28 km out."""
    degrees = 7 * math.sqrt(number + 1) / _KM_PER_DEGREE
    return [
        Channel(
            network=NETWORK,
            station=f"C{number:02}",
            code=code,
            latitude=degrees * math.cos(number * _GOLDEN_ANGLE),
            longitude=degrees * math.sin(number * _GOLDEN_ANGLE),
            counts_per_unit=1671.85,
            quantity="acceleration",
            vertical=code == "HNZ",
        )
        for code in ("HNZ", "HNN", "HNE")
    ]

"""The ground that an alert concerns, as circles of expected intensity."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from ..bus.messages.alert import Alert

WEAKEST_ZONE, STRONGEST_ZONE = 2, 10


class Circle(NamedTuple):
    latitude: float
    longitude: float
    radius_km: float


def whole_area(alert: Alert) -> list[Circle]:
    seen = [Circle(area.latitude, area.longitude, area.radius_km) for area in alert.shaking_areas]
    if seen and alert.radius_km <= 0:
        return seen
    return [Circle(alert.latitude, alert.longitude, alert.radius_km), *seen]


def intensity_zones(alert: Alert) -> dict[int, list[Circle]]:
    """Where to expect each whole intensity or more, strongest first, within `whole_area`."""
    zones: dict[int, list[Circle]] = defaultdict(list)
    inner_km = 0.0
    for intensity in range(STRONGEST_ZONE, WEAKEST_ZONE - 1, -1):
        radius_km = min(_reach_km(alert, intensity), alert.radius_km)
        if radius_km > inner_km:
            zones[intensity].append(Circle(alert.latitude, alert.longitude, radius_km))
            inner_km = radius_km
    for area in alert.shaking_areas:
        if area.intensity >= WEAKEST_ZONE:
            intensity = math.floor(min(area.intensity, STRONGEST_ZONE))
            zones[intensity].append(Circle(area.latitude, area.longitude, area.radius_km))
    return dict(sorted(zones.items(), reverse=True))


def _reach_km(alert: Alert, intensity: float) -> float:
    rows = alert.by_distance
    if not rows or not rows[0].intensity >= intensity:
        return 0.0
    for near, far in pairwise(rows):
        if far.intensity < intensity:
            share = (near.intensity - intensity) / (near.intensity - far.intensity)
            return near.distance_km + share * (far.distance_km - near.distance_km)
    return rows[-1].distance_km

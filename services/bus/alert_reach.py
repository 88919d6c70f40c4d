"""What an alert means at one place. Standard library only, so that a siren can use it."""

import math
from bisect import bisect_left

from .messages.alert import Alert

EARTH_RADIUS_KM = 6371.0
NOT_FELT = 1.0


def concerns(alert: Alert, latitude: float, longitude: float) -> bool:
    """Whether the place is within the alert's radius, or in one of its shaking areas."""
    if great_circle_km(alert.latitude, alert.longitude, latitude, longitude) <= alert.radius_km:
        return True
    return bool(_observed_intensities(alert, latitude, longitude))


def intensity_at(alert: Alert, latitude: float, longitude: float) -> float:
    """The larger of what the source and the observed shaking predict."""
    row = _row_at(alert, latitude, longitude)
    predicted = NOT_FELT if row is None else row[0]
    return max([predicted, *_observed_intensities(alert, latitude, longitude)])


def s_arrival_at(alert: Alert, latitude: float, longitude: float) -> float | None:
    """When the S wave arrives; None with no source estimate, or beyond the alert's table."""
    row = _row_at(alert, latitude, longitude)
    return None if row is None else alert.origin_time + row[1]


def _observed_intensities(alert: Alert, latitude: float, longitude: float) -> list[float]:
    return [
        area.intensity
        for area in alert.shaking_areas
        if great_circle_km(area.latitude, area.longitude, latitude, longitude) <= area.radius_km
    ]


def _row_at(alert: Alert, latitude: float, longitude: float) -> tuple[float, float] | None:
    """Intensity and S travel time, interpolated in `by_distance`."""
    distance_km = great_circle_km(alert.latitude, alert.longitude, latitude, longitude)
    index = bisect_left(alert.by_distance, distance_km, key=lambda row: row.distance_km)
    if index == len(alert.by_distance):
        return None
    near, far = alert.by_distance[max(index - 1, 0)], alert.by_distance[index]
    share = (distance_km - near.distance_km) / (far.distance_km - near.distance_km) if index else 0
    return (
        near.intensity + share * (far.intensity - near.intensity),
        near.s_travel_s + share * (far.s_travel_s - near.s_travel_s),
    )


def great_circle_km(lat1: float, lon1: float, lat2: float, lon2: float) -> float:
    """The haversine formula, as in `seismology.geodesy`, which needs NumPy."""
    phi1, phi2, half_lon = math.radians(lat1), math.radians(lat2), math.radians(lon2 - lon1) / 2
    chord = math.sin((phi2 - phi1) / 2) ** 2
    chord += math.cos(phi1) * math.cos(phi2) * math.sin(half_lon) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(chord, 1.0)))

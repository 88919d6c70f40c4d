"""Distances and directions on a spherical Earth. Safe across the date line."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0

Floats = NDArray[np.float64]


def distance_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Great-circle distance, by the haversine formula."""
    phi1, phi2 = np.radians(lat1), np.radians(lat2)
    half_lon = np.radians(np.subtract(lon2, lon1)) / 2
    chord = np.sin((phi2 - phi1) / 2) ** 2 + np.cos(phi1) * np.cos(phi2) * np.sin(half_lon) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1.0))))


def azimuth_deg(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Direction from the first point to the second, clockwise from north."""
    phi1, phi2 = np.radians(lat1), np.radians(lat2)
    delta_lon = np.radians(np.subtract(lon2, lon1))
    east = np.sin(delta_lon) * np.cos(phi2)
    north = np.cos(phi1) * np.sin(phi2) - np.sin(phi1) * np.cos(phi2) * np.cos(delta_lon)
    return np.asarray(np.degrees(np.arctan2(east, north)) % 360)


def azimuthal_gap_deg(azimuths_deg: Floats) -> float:
    """The widest angle that holds none of the given directions."""
    ordered = np.sort(azimuths_deg)
    return float(np.max(np.diff(ordered, append=ordered[0] + 360)))


class LocalPlane:
    """Kilometres east and north of a centre (the azimuthal equidistant projection)."""

    def __init__(self, latitude: float, longitude: float) -> None:
        self.latitude = latitude
        self.longitude = longitude

    def to_km(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        range_km = distance_km(self.latitude, self.longitude, latitude, longitude)
        bearing = np.radians(azimuth_deg(self.latitude, self.longitude, latitude, longitude))
        return range_km * np.sin(bearing), range_km * np.cos(bearing)

    def to_degrees(self, east_km: ArrayLike, north_km: ArrayLike) -> tuple[Floats, Floats]:
        arc = np.hypot(east_km, north_km) / EARTH_RADIUS_KM
        bearing = np.arctan2(east_km, north_km)
        phi0 = np.radians(self.latitude)
        sin_phi = np.sin(phi0) * np.cos(arc) + np.cos(phi0) * np.sin(arc) * np.cos(bearing)
        delta_lon = np.arctan2(
            np.sin(bearing) * np.sin(arc) * np.cos(phi0), np.cos(arc) - np.sin(phi0) * sin_phi
        )
        longitude = (self.longitude + np.degrees(delta_lon) + 180) % 360 - 180
        return np.degrees(np.arcsin(sin_phi)), longitude

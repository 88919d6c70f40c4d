"""What an alert predicts: its reach, intensity by distance, and each place's lead time."""

from dataclasses import replace

import numpy as np

from ...bus.alert_reach import concerns, intensity_at, s_arrival_at
from ...bus.messages.alert import Alert, DistanceForecast, PlaceForecast
from ...bus.messages.report import Report
from ...seismology.geodesy import distance_km
from ...seismology.intensity import predicted_intensity
from ...seismology.travel_times import TravelTimes
from ...settings.model import Settings

DISTANCES_KM = np.array([0.0, 5, 10, 15, 20, 30, 40, 50, 70, 100, 150, 200, 300, 400, 600, 1000])
FELT_INTENSITY = 2.0
NEAR_KM = 150.0
LINGER_S = 30.0  # an alert outlives the S wave's arrival at its edge by this


class Forecaster:
    def __init__(self, settings: Settings) -> None:
        self._policy = settings.policy
        self._times = TravelTimes(settings.region.layers, settings.region.vp_vs)
        self._places = settings.region.places
        self._place_latitudes = np.array([place.latitude for place in self._places])
        self._place_longitudes = np.array([place.longitude for place in self._places])

    def radius_km(self, report: Report) -> float:
        """How far the predicted intensity is worth an alert."""
        intensities = predicted_intensity(report.magnitude, np.hypot(DISTANCES_KM, report.depth_km))
        reach_km = np.interp(-self._policy.alert_intensity, -intensities, DISTANCES_KM)
        return round(max(float(reach_km), self._policy.min_radius_km), 1)

    def with_source(self, alert: Alert, report: Report) -> Alert:
        """The alert, with the report's source and all that follows from it."""
        depth_km = report.depth_km
        intensities = predicted_intensity(report.magnitude, np.hypot(DISTANCES_KM, depth_km))
        rows = zip(DISTANCES_KM, intensities, self._times.s_s(DISTANCES_KM, depth_km), strict=True)
        radius_km = self.radius_km(report)
        over_at = report.origin_time + float(self._times.s_s(radius_km, depth_km)) + LINGER_S
        elapsed_s = alert.issued_at - report.origin_time
        return replace(
            alert,
            expires_at=round(max(over_at, alert.expires_at), 3),
            origin_time=report.origin_time,
            latitude=report.latitude,
            longitude=report.longitude,
            depth_km=depth_km,
            magnitude=report.magnitude,
            magnitude_uncertainty=report.magnitude_uncertainty,
            horizontal_uncertainty_km=report.horizontal_uncertainty_km,
            station_count=report.station_count,
            max_intensity=max(alert.max_intensity, round(float(intensities[0]), 2)),
            radius_km=radius_km,
            blind_zone_km=round(self._times.s_front_km(elapsed_s, depth_km), 1),
            by_distance=tuple(
                DistanceForecast(
                    distance_km=float(km),
                    intensity=round(float(i), 2),
                    s_travel_s=round(float(s), 2),
                )
                for km, i, s in rows
            ),
        )

    def with_places(self, alert: Alert) -> Alert:
        if not self._places:
            return alert
        ranges_km = distance_km(
            alert.latitude, alert.longitude, self._place_latitudes, self._place_longitudes
        )
        order = np.argsort(ranges_km, kind="stable").tolist()
        forecasts = []
        for index in order:
            place = self._places[index]
            position = place.latitude, place.longitude
            intensity, arrival = intensity_at(alert, *position), s_arrival_at(alert, *position)
            if intensity >= FELT_INTENSITY or concerns(alert, *position):
                forecasts.append(
                    PlaceForecast(
                        name=place.name,
                        latitude=place.latitude,
                        longitude=place.longitude,
                        distance_km=round(float(ranges_km[index]), 1),
                        intensity=round(intensity, 2),
                        s_arrival=arrival and round(arrival, 2),
                        lead_time_s=arrival and round(arrival - alert.issued_at, 2),
                    )
                )
        nearest = self._places[order[0]].name if ranges_km[order[0]] <= NEAR_KM else None
        return replace(alert, places=tuple(forecasts), nearest_place=nearest)

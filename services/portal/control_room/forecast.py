"""What follows from a source: its waves by distance, and what each town was told in time."""

from typing import Any

import numpy as np

from ...alerting.lead_times import blind_zone_km, first_public, place_outcomes
from ...bus.alert_reach import intensity_at
from ...bus.json_form import iso_time
from ...bus.messages.alert import Alert
from ...bus.messages.report import Report
from ...seismology.intensity import predicted_intensity
from ...seismology.travel_times import TravelTimes
from ...settings.region import RegionSettings

DISTANCES_KM = np.array([0, 3, 6, 10, 15, 20, 30, 40, 55, 70, 100, 130, 170, 220, 300, 450, 700.0])


def forecast(region: RegionSettings, report: Report | None, alerts: list[Alert]) -> dict[str, Any]:
    """With no report, it holds only the towns where observed shaking led to an alert."""
    first = first_public(alerts)
    if report is None:
        return {"blind_zone_km": None, "by_distance": [], "places": _shaken_places(alerts)}
    times = TravelTimes(region.layers, region.vp_vs)
    depth_km = report.depth_km

    def intensity(distance_km: float) -> float:
        return float(predicted_intensity(report.magnitude, np.hypot(distance_km, depth_km)))

    return {
        "blind_zone_km": first and round(blind_zone_km(report, first, times), 1),
        "by_distance": [
            {
                "distance_km": distance_km,
                "intensity": round(intensity(distance_km), 2),
                "p_travel_s": round(float(times.p_s(distance_km, depth_km)), 2),
                "s_travel_s": round(float(times.s_s(distance_km, depth_km)), 2),
            }
            for distance_km in DISTANCES_KM.tolist()
        ],
        "places": [
            {
                "name": outcome.place.name,
                "distance_km": round(outcome.distance_km, 1),
                "intensity": round(intensity(outcome.distance_km), 2),
                "s_arrival": iso_time(outcome.s_arrival),
                "level": outcome.alert and outcome.alert.level,
                "lead_time_s": outcome.lead_time_s and round(outcome.lead_time_s, 2),
            }
            for outcome in place_outcomes(report, alerts, region.places, times)
        ],
    }


def _shaken_places(alerts: list[Alert]) -> list[dict[str, Any]]:
    last = next((alert for alert in reversed(alerts) if alert.level != "cancel"), None)
    if last is None:
        return []
    return [
        {
            "name": place.name,
            "distance_km": place.distance_km,
            "intensity": intensity_at(last, place.latitude, place.longitude),
            "s_arrival": place.s_arrival and iso_time(place.s_arrival),
            "level": last.level,
            "lead_time_s": place.lead_time_s,
        }
        for place in last.places
    ]

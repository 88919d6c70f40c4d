"""An alert's numbers as phones get them, by push or on the live stream. See docs/phones.md."""

from typing import Any

from ..bus.messages.alert import Alert


def source_fields(alert: Alert) -> dict[str, Any]:
    strongest_first = sorted(alert.shaking_areas, key=lambda area: -area.intensity)
    return {
        "event_id": alert.event_id,
        "sequence": alert.sequence,
        "origin_time": round(alert.origin_time, 2),
        "latitude": round(alert.latitude, 3),
        "longitude": round(alert.longitude, 3),
        "depth_km": None if alert.depth_km is None else round(alert.depth_km, 1),
        "magnitude": None if alert.magnitude is None else round(alert.magnitude, 1),
        "radius_km": round(alert.radius_km, 1),
        "by_distance": [
            [round(row.distance_km, 1), round(row.intensity, 1), round(row.s_travel_s, 1)]
            for row in alert.by_distance
        ],
        "shaking_areas": [
            [round(a.latitude, 2), round(a.longitude, 2), round(a.radius_km), round(a.intensity, 1)]
            for a in strongest_first
        ],
    }

"""Alerts about a made-up earthquake at 30 N, 79 E."""

import time

from forewave.bus.messages.alert import Alert, DistanceForecast
from forewave.bus.messages.notice import NoticeText

TEXTS = (
    NoticeText(language="en", title="Drill", body="Tomorrow at 11."),
    NoticeText(language="hi", title="अभ्यास", body="कल 11 बजे।"),
)


def north(km):
    """The position this far north of the epicentre."""
    return {"latitude": 30 + km / 111.195, "longitude": 79.0}


def make_alert(level="warning", sequence=1, event_id="quake", now=None, **fields):
    now = time.time() if now is None else now
    usual = {
        "status": "actual",
        "feed": "live",
        "alert_id": f"{event_id}-{sequence}",
        "issued_at": now,
        "expires_at": now + 120,
        "basis": "source",
        "reason": "made up",
        "origin_time": now - 6,
        "depth_km": 10.0,
        "magnitude": 6.2,
        "radius_km": 100.0,
        "by_distance": tuple(
            DistanceForecast(distance_km=km, intensity=8 - km / 50, s_travel_s=3 + km / 3.5)
            for km in (0.0, 100.0, 300.0)
        ),
    }
    return Alert(level=level, sequence=sequence, event_id=event_id, **usual | north(0) | fields)

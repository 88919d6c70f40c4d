"""The JSON that passes between the dispatcher and sirens. Times are seconds since 1970.

A siren on a pole is seldom upgraded, so a message holds only what it needs, and unknown fields
are ignored.
"""

import math
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from ..bus.alert_reach import great_circle_km
from ..bus.messages.alert import Alert, ShakingArea

ALERT_TOPIC = "forewave/alerts"
CLOCK_TOPIC = "forewave/clock"

Text = Annotated[str, Field(max_length=300)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Time = Annotated[float, Field(ge=0, le=1e11)]


def own_topic(siren_id: str, leaf: Literal["command", "status", "ack"]) -> str:
    return f"forewave/sirens/{siren_id}/{leaf}"


class _Json(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def encode(self) -> bytes:
        return self.model_dump_json().encode()


class Circle(_Json):
    latitude: Latitude
    longitude: float
    radius_km: float


class SirenAlert(_Json):
    status: Text  # No default: a message that does not say it is real sounds nothing.
    level: Text
    alert_id: Text
    event_id: Text
    sequence: int
    expires_at: float
    circles: tuple[Circle, ...] = ()

    @classmethod
    def of(cls, alert: Alert) -> Self:
        areas: tuple[Alert | ShakingArea, ...] = (alert, *alert.shaking_areas)
        return cls(
            status=alert.status,
            level=alert.level,
            alert_id=alert.alert_id,
            event_id=alert.event_id,
            sequence=alert.sequence,
            expires_at=alert.expires_at,
            circles=tuple(
                Circle(latitude=area.latitude, longitude=area.longitude, radius_km=area.radius_km)
                for area in areas
                if abs(area.latitude) <= 90
                and math.isfinite(area.longitude)
                and 0 < area.radius_km < math.inf
            ),
        )

    def concerns(self, latitude: float, longitude: float) -> bool:
        return any(
            great_circle_km(circle.latitude, circle.longitude, latitude, longitude)
            <= circle.radius_km
            for circle in self.circles
        )


class Command(_Json):
    command_id: Text
    action: Text
    expires_at: float


class Clock(_Json):
    now: Time


class Ack(_Json):
    message_id: Text
    obeyed: bool
    detail: Text


class Heartbeat(_Json):
    online: bool
    name: Text
    latitude: Latitude
    longitude: Longitude
    instance: Text = ""  # New at each start, by which two devices on one account are found.
    interval_s: float = Field(default=60, gt=0, le=3600)
    sounding: Text | None = None
    faults: tuple[Text, ...] = Field(default=(), max_length=20)
    uptime_s: float = 0.0
    last_test_at: Time | None = None
    version: Text = ""

"""A warning to deliver, and phones to deliver it to."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from forewave.bus.messages.alert import Alert
from forewave.bus.messages.enums import LIVE_FEED
from forewave.bus.messages.recipient import Recipient
from forewave.bus.messages.report import OWN_SOURCE, Report
from forewave.dispatcher.policy.stage import make_stage

from .networks import CENTRE, SETTINGS


def warning(event_id: str) -> Alert:
    """What the policy says, now, of an M7.5. It concerns every one of `phones`."""
    now = time.time()
    report = Report(
        status="actual",
        feed=LIVE_FEED,
        event_id=event_id,
        sequence=1,
        source=OWN_SOURCE,
        issued_at=now,
        state="confirmed",
        origin_time=now - 4,
        latitude=CENTRE.latitude,
        longitude=CENTRE.longitude,
        depth_km=15,
        magnitude=7.5,
        station_count=10,
    )
    alert: Alert = make_stage(SETTINGS).handle(report)[0]
    return alert


def phones(count: int, address: str = "", **fields: Any) -> Iterator[Recipient]:
    """Spread evenly over a square of 400 km."""
    east_km, north_km = np.random.default_rng(0).uniform(-200, 200, (2, count))
    latitudes, longitudes = np.round(CENTRE.to_degrees(east_km, north_km), 3).tolist()
    for number, (latitude, longitude) in enumerate(zip(latitudes, longitudes, strict=True)):
        yield Recipient(
            recipient_id=f"{fields['service']}-{number}",
            address=f"{address}{number}",
            updated_at=time.time(),
            latitude=latitude,
            longitude=longitude,
            min_intensity=1.0 + number % 5,
            **fields,
        )

"""Ids derive from the data, so that a restarted or twin locator arrives at the same ones."""

import re
from datetime import UTC, datetime

from ..bus.messages.enums import Status


def event_id(status: Status, first_time: float, first_station: str) -> str:
    """Named after the first station that the event reached, and when."""
    prefix = "" if status == "actual" else f"{status}-"
    stamp = datetime.fromtimestamp(first_time, UTC).strftime("%Y%m%dT%H%M%S")
    return f"{prefix}{stamp}-{re.sub(r'[^A-Za-z0-9.]', '_', first_station)}"

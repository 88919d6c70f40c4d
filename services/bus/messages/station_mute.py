"""The message on `station-mutes`. Each field is explained in schemas/station-mutes.avsc."""

from dataclasses import dataclass

from ..topic import Topic


@dataclass(slots=True, kw_only=True)
class StationMute:
    """An operator mutes a station, or lifts that."""

    station: str
    muted: bool
    set_at: float
    set_by: str
    reason: str = ""


STATION_MUTES = Topic(
    "station-mutes", StationMute, key_field="station", partitions=1, retention_days=None
)

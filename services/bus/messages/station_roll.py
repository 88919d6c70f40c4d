"""The message on `station-lists`. Each field is explained in schemas/station-lists.avsc."""

from dataclasses import dataclass

from ..topic import Topic


@dataclass(slots=True, kw_only=True)
class ListedSensor:
    """One sensor of the station file."""

    station: str
    sensor: str
    latitude: float
    longitude: float


@dataclass(slots=True, kw_only=True)
class StationRoll:
    """The stations that ingest expects to hear."""

    region: str
    listed_at: float
    sensors: tuple[ListedSensor, ...]


STATION_LISTS = Topic(
    "station-lists", StationRoll, key_field="region", partitions=1, retention_days=None
)

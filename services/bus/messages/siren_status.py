"""The message on `siren-status`. Each field is explained in schemas/siren-status.avsc."""

from dataclasses import dataclass

from ..topic import Topic


@dataclass(slots=True, kw_only=True)
class SirenStatus:
    """A siren's heartbeat, or the news that it has gone."""

    siren_id: str
    at: float
    online: bool
    name: str
    latitude: float
    longitude: float
    sounding: str | None = None
    faults: tuple[str, ...] = ()
    uptime_s: float = 0.0
    last_test_at: float | None = None
    version: str = ""
    removed: bool = False


SIREN_STATUS = Topic(
    "siren-status", SirenStatus, key_field="siren_id", partitions=1, retention_days=None
)

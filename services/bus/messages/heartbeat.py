"""The message on `heartbeats`. Each field is explained in schemas/heartbeats.avsc."""

from dataclasses import dataclass

from ..topic import Topic

HEARTBEAT_INTERVAL_S = 1.0
HEARTBEAT_SILENCE_S = 5.0  # an instance unheard for longer is taken to be dead


@dataclass(slots=True, kw_only=True)
class Heartbeat:
    """A sign of life from one running service, sent every second."""

    service: str
    instance: str
    lane: str
    version: str
    started_at: float
    sent_at: float
    ready: bool
    waiting_for: tuple[str, ...] = ()
    consumed: int = 0
    produced: int = 0
    dead_letters: int = 0
    lag_s: float = 0.0


HEARTBEATS = Topic("heartbeats", Heartbeat, key_field="instance", partitions=1, retention_days=1)

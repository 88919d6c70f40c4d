"""The message on `dead-letters`. Each field is explained in schemas/dead-letters.avsc."""

from dataclasses import dataclass

from ..topic import Topic

KEPT_BYTES = 65_536


@dataclass(slots=True, kw_only=True)
class DeadLetter:
    """A record that a service could not read or handle, and so set aside."""

    service: str
    lane: str
    set_aside_at: float
    topic: str
    partition: int
    offset: int
    reason: str
    value: bytes


DEAD_LETTERS = Topic("dead-letters", DeadLetter, key_field="topic", partitions=1, retention_days=7)

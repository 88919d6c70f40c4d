"""The message on `dispatches`. Each field is explained in schemas/dispatches.avsc."""

from dataclasses import dataclass
from typing import Literal

from ..topic import Topic

DispatchState = Literal["claimed", "sending", "finished", "withheld"]


@dataclass(slots=True, kw_only=True)
class DispatchMark:
    """How far one channel has come with one message."""

    channel: str
    message_id: str
    state: DispatchState
    lane: str
    at: float
    reached: tuple[str, ...] = ()


DISPATCHES = Topic("dispatches", DispatchMark, key_field="channel", partitions=1, retention_days=30)

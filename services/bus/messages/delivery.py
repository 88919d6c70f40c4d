"""The message on `deliveries`. Each field is explained in schemas/deliveries.avsc."""

from dataclasses import dataclass
from typing import Literal

from ..topic import Topic
from .enums import Status

DeliveryResult = Literal["sent", "acknowledged", "failed", "missed", "withheld"]

EVERYONE = "*"


@dataclass(slots=True, kw_only=True)
class Delivery:
    """What became of one message on its way to one recipient."""

    status: Status
    feed: str
    delivery_id: str
    message_id: str
    event_id: str | None = None
    kind: str
    channel: str
    recipient: str
    at: float
    result: DeliveryResult
    detail: str = ""
    count: int = 1
    lane: str = "a"


def delivery_id(channel: str, message_id: str, recipient: str, result: DeliveryResult) -> str:
    return f"{channel}/{message_id}/{recipient}/{result}"


DELIVERIES = Topic("deliveries", Delivery, key_field="message_id", partitions=4, retention_days=30)

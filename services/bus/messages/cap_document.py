"""The message on `cap-documents`. Each field is explained in schemas/cap-documents.avsc."""

from dataclasses import dataclass
from typing import Literal

from ..topic import Topic
from .enums import Status

CapMessageType = Literal["Alert", "Update", "Cancel"]


@dataclass(slots=True, kw_only=True)
class CapDocument:
    """A public alert as it was published in the Common Alerting Protocol, version 1.2."""

    status: Status
    feed: str
    identifier: str
    event_id: str
    issued_at: float
    expires_at: float
    published_at: float
    message_type: CapMessageType
    title: str
    summary: str
    xml: str


CAP_DOCUMENTS = Topic(
    "cap-documents", CapDocument, key_field="event_id", partitions=1, retention_days=365
)

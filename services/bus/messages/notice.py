"""The message on `notices`. Each field is explained in schemas/notices.avsc."""

from dataclasses import dataclass

from ..topic import Topic
from .enums import Status


@dataclass(slots=True, kw_only=True)
class NoticeText:
    """A notice in one language."""

    language: str
    title: str
    body: str


@dataclass(slots=True, kw_only=True)
class Notice:
    """Information for the public that is not about shaking now."""

    status: Status
    feed: str
    notice_id: str
    issued_at: float
    expires_at: float
    issued_by: str
    texts: tuple[NoticeText, ...]


NOTICES = Topic("notices", Notice, key_field="notice_id", partitions=1, retention_days=365)

"""The message on `controls`. Each field is explained in schemas/controls.avsc."""

from dataclasses import dataclass
from typing import Literal

from ..topic import Topic
from .notice import NoticeText

ControlKind = Literal["stop", "drill", "notice"]

STOP_SWITCH = "stop-switch"
MONTHLY_DRILL = "monthly-drill"


@dataclass(slots=True, kw_only=True)
class Control:
    """A standing order: the stop switch, or a scheduled drill or notice."""

    control_id: str
    kind: ControlKind
    active: bool
    changed_at: float
    changed_by: str
    reason: str = ""
    due_at: float | None = None
    monthly_at: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    radius_km: float | None = None
    texts: tuple[NoticeText, ...] = ()


CONTROLS = Topic("controls", Control, key_field="control_id", partitions=1, retention_days=None)

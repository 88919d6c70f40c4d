"""When scheduled drills and notices are due, and times as operators type and read them."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

from ..bus.messages.control import Control
from ..errors import InputError


def parse_time(text: str) -> float:
    """An ISO 8601 time. Without its offset, a morning drill could go out in the night."""
    example = "2027-03-01T11:00+05:30"
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(f"{text!r} is not a time such as {example}") from None
    if moment.tzinfo is None:
        raise InputError(f"{text!r} has no UTC offset: write it like {example}")
    if not 2000 <= moment.year < 3000:
        raise InputError(f"{text!r} is not in this millennium")
    return moment.timestamp()


def parse_local_time(text: str, time_zone: str) -> float:
    """As the region's clocks show it, unless it has an offset of its own."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(f"{text!r} is not a time such as 2027-03-01T11:00") from None
    if ":" not in text:
        raise InputError(f"{text!r} has no time of day")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZoneInfo(time_zone))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(f"the clocks change at {text!r}: add its UTC offset")
    return parse_time(moment.isoformat())


def local_text(at: float, time_zone: str) -> str:
    """For example `Monday 01 March 2027, 11:00:00 IST (UTC+0530)`."""
    return datetime.fromtimestamp(at, ZoneInfo(time_zone)).strftime("%A %d %B %Y, %X %Z (UTC%z)")


def today_at(local_time: str, now: float, time_zone: str) -> datetime:
    zone = ZoneInfo(time_zone)
    today = datetime.fromtimestamp(now, zone).date()
    return datetime.combine(today, time.fromisoformat(local_time), zone)


def next_due(control: Control, after: float, time_zone: str) -> float | None:
    """The first time from `after` on at which this is due. None if there is none."""
    after = max(after, control.changed_at)
    if not control.active or control.kind == "stop":
        return None
    if control.monthly_at is None:
        return control.due_at if control.due_at is not None and control.due_at >= after else None
    first = today_at(control.monthly_at, after, time_zone).replace(day=1)
    if first.timestamp() < after:
        first = first.replace(year=first.year + first.month // 12, month=first.month % 12 + 1)
    return first.timestamp()

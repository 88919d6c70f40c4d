"""The SeisComP Data Structure: YEAR/NET/STA/CHA.D/NET.STA.LOC.CHA.D.YEAR.DAY."""

import calendar
import fcntl
import re
import time
from pathlib import Path

from ..stations import Channel
from . import miniseed
from .segment import ChannelId, Segment, joined

DAY_S = 86400
_SAFE_NAME = re.compile(r"[\w-]{0,16}\.[\w-]{1,16}\.[\w-]{0,16}\.[\w-]{1,16}", re.ASCII)
_FILE_NAME = re.compile(rf"({_SAFE_NAME.pattern})\.D\.([12]\d{{3}})\.(\d{{3}})", re.ASCII)


def channel_id(channel: Channel) -> ChannelId:
    return ChannelId(channel.network, channel.station, channel.location, channel.code)


def can_name_a_file(channel: ChannelId) -> bool:
    """Whether the codes are short, and hold nothing that could lead out of a folder."""
    return _SAFE_NAME.fullmatch(str(channel)) is not None


def day_of(moment: float) -> int:
    """Whole days since 1970."""
    return int(moment // DAY_S)


def year_of(moment: float) -> int:
    return time.gmtime(moment).tm_year


def parse_file_name(name: str) -> tuple[ChannelId, int] | None:
    """The channel and the day; None if this is no day file."""
    match = _FILE_NAME.fullmatch(name)
    if match is None:
        return None
    new_year = calendar.timegm((int(match[2]), 1, 1, 0, 0, 0))
    return ChannelId(*match[1].split(".")), day_of(new_year) + int(match[3]) - 1


def day_path(root: Path, channel: ChannelId, day: int) -> Path:
    if not can_name_a_file(channel):
        raise ValueError(f"{str(channel)!r} cannot name a file")
    date = time.gmtime(day * DAY_S)
    folder = root / str(date.tm_year) / channel.network / channel.station / f"{channel.channel}.D"
    return folder / f"{channel}.D.{date.tm_year}.{date.tm_yday:03}"


def day_paths(root: Path, channel: ChannelId, start_time: float, end_time: float) -> list[Path]:
    """The files that exist for this channel and time."""
    days = range(day_of(start_time), day_of(end_time) + 1)
    return [path for day in days if (path := day_path(root, channel, day)).is_file()]


def read_segments(
    root: Path, channel: ChannelId, start_time: float, end_time: float
) -> list[Segment]:
    """The samples from `start_time` to `end_time`, both included, in order, with gaps as gaps."""
    end_time += 1e-5
    found = []
    for path in day_paths(root, channel, start_time, end_time):
        for _, record in miniseed.records(_read_whole(path)):
            first, last = miniseed.span(record)
            if first < end_time and last > start_time and (segment := miniseed.decode(record)):
                found.append(segment.between(start_time, end_time))
    return joined(sorted((s for s in found if len(s.samples)), key=lambda s: s.start_time))


def _read_whole(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH)  # the archiver rewrites the last record as it fills
            return file.read()
    except FileNotFoundError:  # it has just expired
        return b""

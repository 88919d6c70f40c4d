"""The continuous archive: takes packets, and writes each sample once."""

import ctypes
import logging
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..bus.messages.raw_packet import ChannelBlock, RawPacket
from ..settings.archive import ArchiveSettings
from ..waveforms import sds
from ..waveforms.segment import ChannelId, Segment
from .day_file import DayFile

log = logging.getLogger(__name__)

FORGET_IDLE_FILE_S = 600
_YEAR_1970, _YEAR_2200 = 0.0, 7258118400.0
_SAMPLE_TYPES = {"int32": "<i4", "float32": "<f4"}


def segment_of(packet: RawPacket, block: ChannelBlock) -> tuple[ChannelId, Segment]:
    """Raises ValueError, with the reason, for a block that no archive could hold."""
    channel = ChannelId.of(packet.station, packet.location, block.code)
    if not sds.can_name_a_file(channel):
        raise ValueError("its codes cannot name a file")
    if not 1e-3 <= block.sample_rate_hz <= 20000:
        raise ValueError(f"a sample rate of {block.sample_rate_hz} Hz")
    if not block.samples or len(block.samples) % 4:
        raise ValueError(f"{len(block.samples)} bytes of samples")
    samples = np.frombuffer(block.samples, _SAMPLE_TYPES[block.encoding])
    segment = Segment(block.start_time, block.sample_rate_hz, samples)
    if not _YEAR_1970 <= segment.start_time < segment.end_time < _YEAR_2200:
        raise ValueError("a date outside the years 1970 to 2199")
    if segment.end_time - segment.start_time > sds.DAY_S:
        raise ValueError("more than a day in one packet")
    return channel, segment


class SdsArchive:
    """Has one file open at a time, however many stations there are."""

    def __init__(self, settings: ArchiveSettings) -> None:
        self._root = settings.waveform_dir
        self._bookmarks = _bookmarks_dir(settings)
        self._reserve_bytes = settings.reserve_mb * 10**6
        self._waiting: dict[tuple[ChannelId, int], list[Segment]] = {}
        self._files: dict[tuple[ChannelId, int], tuple[DayFile, float]] = {}
        self.samples_written = 0

    def add(self, channel: ChannelId, segment: Segment) -> None:
        first, last = sds.day_of(segment.start_time), sds.day_of(segment.end_time)
        for day in range(first, last + 1):
            part = segment
            if first != last:
                part = segment.between(day * sds.DAY_S, (day + 1) * sds.DAY_S)
            if len(part.samples):
                self._waiting.setdefault((channel, day), []).append(part)

    def write(self) -> None:
        """Write all that waits. What fails goes on waiting, and the OSError is raised."""
        self._root.mkdir(parents=True, exist_ok=True)
        if self._waiting and shutil.disk_usage(self._root).free < self._reserve_bytes:
            raise OSError(f"{self._root}: less disk is free than archive.reserve_mb")
        failure, now = None, time.monotonic()
        for key in list(self._waiting):
            file = self._files[key][0] if key in self._files else self._day_file(*key)
            self._files[key] = file, now
            try:
                self.samples_written += file.write(self._waiting[key])
                del self._waiting[key]
            except OSError as error:
                failure = error
        self._files = {k: v for k, v in self._files.items() if now - v[1] < FORGET_IDLE_FILE_S}
        if failure:
            raise failure

    def sync(self) -> None:
        """Make what was written safe from a power cut, in one call for all the files."""
        libc = ctypes.CDLL(None, use_errno=True)
        if not hasattr(libc, "syncfs"):
            os.sync()
            return
        folder = os.open(self._root, os.O_RDONLY)
        try:
            if libc.syncfs(folder):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), str(self._root))
        finally:
            os.close(folder)

    def _day_file(self, channel: ChannelId, day: int) -> DayFile:
        path = sds.day_path(self._root, channel, day)
        return DayFile(channel, path, self._bookmarks / str(day) / path.name)


def expire_waveforms(settings: ArchiveSettings, now: float) -> int:
    """Delete the days that are past keeping, and return how many files went.

    A file written in the last day stays, so that data with a wrong date can still be looked at.
    """
    oldest_day = sds.day_of(now) - settings.waveform_days
    deleted = 0
    for folder in settings.waveform_dir.glob("[0-9][0-9][0-9][0-9]/*/*/*.D"):
        for path in folder.iterdir():
            name = sds.parse_file_name(path.name)
            with suppress(FileNotFoundError):  # another archiver was first
                if name and name[1] < oldest_day and path.stat().st_mtime < now - sds.DAY_S:
                    path.unlink()
                    deleted += 1
        for emptied in (folder, *folder.parents[:3]):
            with suppress(OSError):
                emptied.rmdir()
    for folder in _bookmarks_dir(settings).glob("*"):
        if folder.name.isdigit() and int(folder.name) < oldest_day:
            shutil.rmtree(folder, ignore_errors=True)
    return deleted


def _bookmarks_dir(settings: ArchiveSettings) -> Path:
    return settings.data_dir / "archive-bookmarks"

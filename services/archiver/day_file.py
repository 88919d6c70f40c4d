"""One channel's file for one day, to which the same samples can safely be offered twice."""

import fcntl
import json
import logging
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ..waveforms import miniseed
from ..waveforms.miniseed import RECORD_BYTES
from ..waveforms.segment import ChannelId, Segment, joined
from .coverage import Coverage

log = logging.getLogger(__name__)

BOOKMARK_EVERY_BYTES = 64 * 1024


class DayFile:
    """Learns what the file holds only by reading it, so a crash cannot leave the two at odds.

    Records are appended in order of arrival. The last is rewritten as it fills, so that samples
    are readable at once and no space is wasted. A bookmark spares a restart the reading of the
    whole file; it is only a cache.
    """

    def __init__(self, channel: ChannelId, path: Path, bookmark: Path) -> None:
        self._channel = channel
        self._path = str(path)  # a Path weighs several times more, and there are thousands
        self._bookmark = str(bookmark)
        self._last_start: float | None
        self._forget()
        with suppress(OSError, ValueError, TypeError):
            offset, start_time, edges = json.loads(bookmark.read_bytes())
            self._coverage, self._last_offset = Coverage(edges), max(int(offset), 0)
            self._last_start, self._bookmarked_offset = start_time, self._last_offset

    def write(self, segments: Sequence[Segment]) -> int:
        """Add the samples that the file lacks, and return how many those were."""
        file = self._open()
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
            size, last = self._catch_up(file)
            fresh = joined(self._fresh(segments))
            if fresh:
                _write_records(file, *self._pack(fresh, size, last))
            return sum(len(segment.samples) for segment in fresh)
        finally:
            os.close(file)

    def _open(self) -> int:
        try:
            return os.open(self._path, os.O_RDWR)
        except FileNotFoundError:
            Path(self._path).parent.mkdir(parents=True, exist_ok=True)
            return os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)

    def _forget(self) -> None:
        self._coverage = Coverage()
        self._last_offset = self._bookmarked_offset = 0
        self._last_start = None

    def _catch_up(self, file: int) -> tuple[int, Segment | None]:
        """Read on from the last record seen. Returns the file's size and its last record."""
        base, size = self._last_offset, os.fstat(file).st_size
        content = os.pread(file, max(size - base, 0), base)
        expected_start, end, last = self._last_start, 0, None
        for offset, record in miniseed.records(content):
            start_time, end_time = miniseed.span(record)
            if expected_start not in (None, start_time):
                break
            expected_start = None
            if end_time > start_time:
                self._coverage.add(start_time, end_time, 0.5 / record.samprate)
            self._last_offset, self._last_start = base + offset, start_time
            end = offset + record.reclen
            if offset + RECORD_BYTES == end == len(content):
                last = miniseed.decode(record)
        if expected_start is not None:  # the file was replaced or cut short
            self._forget()
            return self._catch_up(file)
        if end < len(content):
            self._set_aside(content[end:])
            os.ftruncate(file, base + end)
        if self._last_offset - self._bookmarked_offset >= BOOKMARK_EVERY_BYTES:
            self._save_bookmark()
        return base + end, last

    def _fresh(self, segments: Sequence[Segment]) -> Iterator[Segment]:
        reached = -math.inf
        for segment in sorted(segments, key=lambda segment: segment.start_time):
            unseen = segment.between(reached - 0.5 / segment.sample_rate_hz, math.inf)
            if len(unseen.samples):
                reached = segment.end_time
                yield from self._coverage.missing(unseen)

    def _pack(self, fresh: list[Segment], size: int, last: Segment | None) -> tuple[int, bytes]:
        """Where to write, and what."""
        offset, records = size, []
        if last is not None and len(longer := joined([last, fresh[0]])) == 1:
            refilled = miniseed.encode(self._channel, longer[0])
            # A sample once written must never move to a record that a crash could cut off.
            if next(miniseed.records(refilled[0]))[1].samplecnt >= len(last.samples):
                offset, records, fresh = size - RECORD_BYTES, refilled, fresh[1:]
        for segment in fresh:
            records += miniseed.encode(self._channel, segment)
        return offset, b"".join(records)

    def _set_aside(self, damage: bytes) -> None:
        kept = Path(f"{self._bookmark}.damaged")
        log.warning("%s ends in %d bytes of no record: moved to %s", self._path, len(damage), kept)
        kept.parent.mkdir(parents=True, exist_ok=True)
        with kept.open("ab") as file:
            file.write(damage)

    def _save_bookmark(self) -> None:
        self._bookmarked_offset = self._last_offset
        bookmark = Path(self._bookmark)
        with suppress(OSError):
            bookmark.parent.mkdir(parents=True, exist_ok=True)
            edges = self._coverage.edges.tolist()
            bookmark.write_text(json.dumps([self._last_offset, self._last_start, edges]))


def _write_records(file: int, offset: int, content: bytes) -> None:
    """If the disk fills part of the way, leave only whole records."""
    written = 0
    try:
        while written < len(content):
            written += os.pwrite(file, content[written:], offset + written)
    except OSError:
        size = os.fstat(file).st_size
        os.ftruncate(file, size - (size - offset) % RECORD_BYTES)
        raise

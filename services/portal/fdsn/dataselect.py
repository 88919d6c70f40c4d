"""fdsnws-dataselect: the archive as miniSEED. It reads only files, and needs no database."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...settings.model import Settings
from ...waveforms import miniseed, sds
from ...waveforms.segment import ChannelId
from .queries import DataselectQuery, Refusal, Selection

MOST_FILES = 3000
MOST_NAMES_SEEN = 5_000_000

Window = tuple[float, float]


def waveforms(settings: Settings, query: DataselectQuery, selections: Sequence[Selection]) -> bytes:
    """Empty if there are none."""
    if query.quality in ("M", "Q", "R"):
        return b""
    root, limit_mb = settings.archive.waveform_dir, settings.portal.largest_download_mb
    too_large = Refusal(413, f"more than {limit_mb:g} MB of data: ask for less at a time")
    windows: dict[ChannelId, list[Window]] = defaultdict(list)
    search, expected_bytes = _Search(root), 0.0
    for number, (channel, day, path, window) in enumerate(search.files(selections)):
        if number == MOST_FILES:
            raise Refusal(413, f"more than {MOST_FILES} channel-days: ask for less at a time")
        start_time = max(window[0], day * sds.DAY_S)
        end_time = min(window[1], (day + 1) * sds.DAY_S)
        windows[channel].append((start_time, end_time))
        expected_bytes += _size(path) * (end_time - start_time) / sds.DAY_S
        if expected_bytes > 2 * limit_mb * 1e6:  # surely too much, so read none of it
            raise too_large

    content = bytearray()
    for channel, of_channel in sorted(windows.items()):
        kept = bytearray()
        longest_s = 0.0
        for window in _merged(of_channel):
            for segment in sds.read_segments(root, channel, *window):
                length_s = segment.end_time - segment.start_time
                if length_s < query.minimumlength or (query.longestonly and length_s <= longest_s):
                    continue
                if query.longestonly:
                    longest_s, kept = length_s, bytearray()
                kept += b"".join(miniseed.encode(channel, segment))
                if len(content) + len(kept) > limit_mb * 1e6:
                    raise too_large
        content += kept
    return bytes(content)


class _Search:
    """Walks only those folders of the archive that a selection names."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._listed: dict[Path, list[str]] = {}
        self._names_seen = 0

    def files(
        self, selections: Sequence[Selection]
    ) -> Iterator[tuple[ChannelId, int, Path, Window]]:
        for selection in selections:
            window = selection.start_time, selection.end_time
            for folder in self._channel_folders(selection):
                for name in self._names(folder):
                    if found := sds.parse_file_name(name):
                        channel, day = found
                        overlaps = (
                            window[0] < (day + 1) * sds.DAY_S and day * sds.DAY_S <= window[1]
                        )
                        if overlaps and selection.names(channel):
                            yield channel, day, folder / name, window

    def _channel_folders(self, selection: Selection) -> Iterator[Path]:
        network, station, _, channel = selection.patterns
        first, last = (sds.year_of(time) for time in (selection.start_time, selection.end_time))
        years = [
            self._root / name
            for name in self._names(self._root)
            if re.fullmatch("[0-9]{4}", name) and first <= int(name) <= last
        ]
        networks = (f / name for f in years for name in self._names(f) if network.match(name))
        stations = (f / name for f in networks for name in self._names(f) if station.match(name))
        return (f / name for f in stations for name in self._names(f) if channel.match(name[:-2]))

    def _names(self, folder: Path) -> list[str]:
        if folder not in self._listed:
            try:
                self._listed[folder] = os.listdir(folder)  # noqa: PTH208 (no Path for each name)
            except (FileNotFoundError, NotADirectoryError):
                self._listed[folder] = []
        self._names_seen += len(self._listed[folder])
        if self._names_seen > MOST_NAMES_SEEN:
            raise Refusal(413, "the search is too wide: name the stations")
        return self._listed[folder]


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:  # it has just expired
        return 0


def _merged(windows: list[Window]) -> list[Window]:
    """So that no sample is sent twice, however the selections overlap."""
    merged: list[Window] = []
    for start_time, end_time in sorted(windows):
        if merged and start_time <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end_time)
        else:
            merged.append((start_time, end_time))
    return merged

"""Folders that each hold one recording: waveforms, stations and `event.json`."""

import random
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...ingest.files import Recording, read_recording
from ...stations import read_stations


def find_folders(paths: Sequence[Path]) -> list[Path]:
    """A path is one recording, or a folder of them. Loose files beside folders are passed over."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: no such folder")
        if path.is_file() and any(other.is_dir() for other in paths):
            continue
        if not path.is_dir():
            raise InputError(f"{path}: not a folder")
        inside = [path] if (path / "event.json").exists() else _with_events(path)
        if not inside:
            raise InputError(f"{path}: no event.json, here or in a folder just below")
        found |= {folder.resolve(): folder for folder in inside}
    return list(found.values())


def read_folder(folder: Path) -> Recording:
    lists = [path for name in ("stations.csv", "stations.xml") if (path := folder / name).exists()]
    if not lists:
        raise InputError(f"{folder}: neither stations.csv nor stations.xml")
    many = folder / "waveforms"
    waveforms = many if many.is_dir() else folder / "waveforms.mseed"
    return read_recording(waveforms, read_stations(lists[0]))


def without_some_stations(recording: Recording, share: float, seed: str) -> Recording:
    stations = sorted(recording.stations.positions())
    count = min(round(share * len(stations)), len(stations) - 1)
    dropped = set(random.Random(seed).sample(stations, count))
    return Recording(s for s in recording.segments if s.channel.station_id not in dropped)


def _with_events(parent: Path) -> list[Path]:
    return sorted(path.parent for path in parent.glob("*/event.json"))

"""Reads waveform files, in any format that ObsPy knows, and joins them to their channels."""

import glob
import logging
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...stations import StationList
from ...stations.channels import MAX_RATE_HZ, MIN_RATE_HZ
from .recording import Recording, Segment

log = logging.getLogger(__name__)

# What lies beside the waveforms in an event's folder.
_OTHER_SUFFIXES = {".csv", ".json", ".jsonl", ".xml", ".toml", ".md", ".html", ".png", ".parquet"}
_NAMES_SHOWN = 3


def read_recording(paths: str | Path | Iterable[str | Path], stations: StationList) -> Recording:
    """Reads files and folders. Unusable channels are logged; if all are, raises `InputError`."""
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    if not given:
        raise InputError("no waveform file was given")
    skipped: dict[str, set[str]] = {}
    recording = Recording(
        segment
        for path in given
        for trace in (_read_folder(path) if path.is_dir() else _read_file(path))
        for segment in _segments(trace, stations, skipped)
    )
    causes = [f"{_some(seed_ids)}: {cause}" for cause, seed_ids in skipped.items()]
    if not recording.segments:
        names = _some({str(path) for path in given})
        raise InputError(f"{names}: no usable channel ({'; '.join(causes) or 'no samples'})")
    for cause in causes:
        log.warning("Skipped %s", cause)
    return recording


def _some(names: set[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(sorted(names)[:_NAMES_SHOWN]) + more


def _read_folder(folder: Path) -> list[Any]:
    traces, refused = [], []
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.is_file() and not hidden and path.suffix.lower() not in _OTHER_SUFFIXES:
            try:
                traces += _read_file(path)
            except InputError as error:
                refused.append(error)
    if not traces:
        cause = f" ({refused[0]})" if refused else ""
        raise InputError(f"{folder}: holds no waveform file{cause}")
    for refusal in refused:
        log.warning("Skipped %s", refusal)
    return traces


def _read_file(path: Path) -> list[Any]:
    import obspy  # slow to import, and a simulation needs none of it
    from obspy.core.util.base import ENTRY_POINTS

    # Merely testing for this format unpickles the file, which would run any code in it.
    ENTRY_POINTS["waveform"].pop("PICKLE", None)
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise InputError(f"{path}: the file is empty")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            traces = list(obspy.read(glob.escape(str(path))))
        except TypeError:
            raise InputError(f"{path}: not a waveform file (miniSEED, SAC, K-NET...)") from None
        except Exception as error:  # each of ObsPy's readers fails in its own way
            raise InputError(f"{path}: damaged waveform file: {_one_line(error)}") from None
    if damage := [warning for warning in caught if issubclass(warning.category, UserWarning)]:
        log.warning("%s: %s", path, _one_line(damage[0].message))
    return traces


def _one_line(message: object) -> str:
    return " ".join(str(message).split())[:200]


def _segments(trace: Any, stations: StationList, skipped: dict[str, set[str]]) -> Iterator[Segment]:
    stats = trace.stats
    epochs = stations.epochs(trace.id)
    if not epochs:
        cause = f"not among the ground-motion channels of {stations.source}"
    elif trace.data.dtype.kind not in "iuf" or not len(trace.data):
        cause = "no samples"
    elif not MIN_RATE_HZ <= stats.sampling_rate <= MAX_RATE_HZ:
        cause = "sampled outside 20 to 500 Hz"
    else:
        cause = f"no epoch in {stations.source} at the time of the data"
        covered = 0
        for channel in epochs:
            if channel.seed_id != trace.id:
                channel = replace(channel, station=stats.station.upper())
            whole = Segment(channel, stats.starttime.timestamp, stats.sampling_rate, trace.data)
            segment = whole.between(channel.start_time, channel.end_time)
            covered += len(segment.samples)
            yield segment
        if covered >= len(trace.data):
            return
    skipped.setdefault(cause, set()).add(trace.id)

"""Writes a simulation as a folder that `replay`, `evaluate` and `tune` read."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from obspy import Stream, Trace, UTCDateTime

from ...bus.json_form import iso_time
from ...errors import InputError
from ...ingest.files import Recording
from ...settings.listing import as_toml
from ...settings.model import Settings
from ...stations import write_stations
from .source import Source

FILES = WAVEFORMS, STATIONS, EVENT = "waveforms.mseed", "stations.csv", "event.json"
_REGION_HEADING = "# Written by `forewave simulate`: replay with this file as --config.\n"
_LONGEST_CODES = {"network": 2, "station": 5, "location": 2, "channel": 3}


def write_folder(folder: Path, recording: Recording, sources: Sequence[Source], seed: int) -> None:
    """event.json has the first source as its catalogue entry, and lists them all."""
    stream = Stream()
    for segment in recording.segments:
        header = dict(zip(_LONGEST_CODES, segment.channel.seed_id.split("."), strict=True))
        if any(len(header[code]) > longest for code, longest in _LONGEST_CODES.items()):
            raise InputError(f"{segment.channel.seed_id}: this code is too long for miniSEED")
        timing = {
            "starttime": UTCDateTime(segment.start_time),
            "sampling_rate": segment.sample_rate_hz,
        }
        stream.append(Trace(segment.samples, header | timing))
    try:
        _refuse_to_replace_real_data(folder)
        folder.mkdir(parents=True, exist_ok=True)
        event = _event(recording, sources, seed)
        (folder / EVENT).write_text(json.dumps(event, indent=1) + "\n")
        write_stations(recording.stations, folder / STATIONS)
        with (folder / WAVEFORMS).open("wb") as file:
            stream.write(file, format="MSEED", encoding="INT32" if _steep(stream) else "STEIM2")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None


def write_region(folder: Path, settings: Settings) -> None:
    """The crust and towns of the simulation. A region.toml of the user's own is left alone."""
    path = folder / "region.toml"
    try:
        if not path.exists() or path.read_bytes().startswith(_REGION_HEADING.encode()):
            path.write_bytes(f"{_REGION_HEADING}\n{as_toml(settings, ['region'])}".encode())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _steep(stream: Stream) -> bool:
    """Steim-2 holds differences of up to 30 bits."""
    return any(abs(trace.max()) >= 2**28 for trace in stream)


def _refuse_to_replace_real_data(folder: Path) -> None:
    present = [name for name in FILES if (folder / name).exists()]
    try:
        simulated = json.loads((folder / EVENT).read_bytes())["simulated"] is True
    except (OSError, ValueError, KeyError, TypeError):
        simulated = False
    if present and not simulated:
        raise InputError(f"{folder}: holds a {present[0]} that no simulation wrote; choose another")


def _event(recording: Recording, sources: Sequence[Source], seed: int) -> dict[str, Any]:
    provenance = {"simulated": True, "source": "forewave simulate", "seed": seed}
    if not sources:
        span = {"start_time": recording.start_time, "end_time": recording.end_time}
        times = {key: iso_time(time) for key, time in span.items()}
        return {"name": "Simulated noise", **provenance, "noise": True, **times}
    entries = [asdict(source) | {"origin_time": iso_time(source.origin_time)} for source in sources]
    catalogue = ("origin_time", "latitude", "longitude", "depth_km", "magnitude")
    return {
        "name": f"Simulated M{sources[0].magnitude:.1f}",
        **provenance,
        **{key: entries[0][key] for key in catalogue},
        "magnitude_type": "Mw",
        "sources": entries,
    }

"""Checks a station file and settings, each alone and against each other."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pydantic import BaseModel

from ..errors import InputError
from ..seismology.geodesy import distance_km
from ..settings.environment import setting_variables
from ..settings.load import SettingsError, load_settings
from ..settings.model import Settings
from ..settings.problems import dotted
from ..settings.shapes import KeyPath
from ..stations import StationList, read_stations

FEWEST_STATIONS = 4
FARTHEST_PLACE_KM = 1000


@dataclass
class Findings:
    summary: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def check(station_file: Path | None, profile: str, config: Path | None) -> Findings:
    findings = Findings()
    settings, stations = None, None
    try:
        settings = load_settings(profile, config)
    except InputError as error:
        findings.errors += error.problems if isinstance(error, SettingsError) else [str(error)]
    else:
        findings.summary.append(_describe_settings(settings, profile, config))
        findings.warnings += _unreadable_files(settings, ())
    if station_file is not None:
        try:
            stations = read_stations(station_file)
        except InputError as error:
            findings.errors.append(str(error))
        else:
            findings.summary.append(_describe_stations(stations))
            findings.warnings += [*stations.warnings, *_too_few(stations)]
    if settings and stations:
        findings.warnings += _distant_places(settings, stations)
    return findings


def _describe_settings(settings: Settings, profile: str, config: Path | None) -> str:
    layers = [f"profile {profile}", *([str(config)] if config else [])]
    layers += [name for name, _ in setting_variables(os.environ)]
    places = _counted(len(settings.region.places), "place")
    return f"Settings are valid: region {settings.region.name}, {places}; from {', '.join(layers)}."


def _describe_stations(stations: StationList) -> str:
    positions = np.array(list(stations.positions().values()))
    parts = [_counted(len(positions), "station"), _counted(len(stations), "channel")]
    if serials := {channel.serial for channel in stations} - {None}:
        parts.append(_counted(len(serials), "P-Alert serial"))
    if muted := {channel.station_id for channel in stations if channel.muted}:
        parts.append(f"{len(muted)} muted")
    if len(positions) > 1:
        nearest_km = [np.partition(distance_km(*one, *positions.T), 1)[1] for one in positions]
        parts.append(f"typically {np.median(nearest_km):.0f} km apart")
    return f"Stations are valid: {', '.join(parts)}."


def _too_few(stations: StationList) -> Iterator[str]:
    count = len({c.station_id for c in stations if c.vertical and not c.muted})
    if count < FEWEST_STATIONS:
        yield (
            f"{stations.source}: only {_counted(count, 'station')} can pick; "
            f"locating an earthquake takes {FEWEST_STATIONS}"
        )


def _distant_places(settings: Settings, stations: StationList) -> Iterator[str]:
    latitudes, longitudes = np.array(list(stations.positions().values())).T
    for index, place in enumerate(settings.region.places):
        away_km = distance_km(place.latitude, place.longitude, latitudes, longitudes).min()
        if away_km > FARTHEST_PLACE_KM:
            swapped_km = distance_km(place.longitude, place.latitude, latitudes, longitudes).min()
            hint = "; are its latitude and longitude swapped?" * int(swapped_km < FARTHEST_PLACE_KM)
            yield (
                f"region.places[{index}]: {place.name!r} is {away_km:.0f} km "
                f"from the nearest station{hint}"
            )


def _unreadable_files(value: object, path: KeyPath) -> Iterator[str]:
    """Only a warning: the file may be meant for another machine."""
    if isinstance(value, BaseModel | dict):
        for key, inner in dict(value).items():
            yield from _unreadable_files(inner, (*path, key))
    elif (
        isinstance(value, Path)
        and str(path[-1]).endswith("_file")
        and not os.access(value, os.R_OK)
    ):
        yield f"{dotted(path)}: that file cannot be read on this machine"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"

"""Replays one recording and scores it. The chain never sees the catalogue."""

from pathlib import Path

from ...bus.messages.alert import Alert
from ...bus.messages.report import Report
from ...ingest.files import Recording, cut_packets
from ...seismology.travel_times import TravelTimes
from ...settings.model import Settings
from ..direct import run_direct
from .catalogue import with_geometry
from .folders import read_with_entry, without_some_stations
from .scoring import Score, score


def evaluate_folder(folder: Path, settings: Settings, drop: float = 0.0, seed: int = 0) -> Score:
    """`drop` is the share of the stations to leave out, at random."""
    entry, recording = read_with_entry(folder)
    if drop:
        recording = without_some_stations(recording, drop, f"{seed} {entry.name}")
    if drop or not entry.referenced:
        times = TravelTimes(settings.region.layers, settings.region.vp_vs)
        entry = with_geometry(entry, list(recording.stations.positions().values()), times)
    return score(entry, *reports_and_alerts(recording, settings))


def reports_and_alerts(
    recording: Recording, settings: Settings
) -> tuple[list[Report], list[Alert]]:
    reports: list[Report] = []
    alerts: list[Alert] = []
    for made in run_direct(cut_packets(recording, region=settings.region.name), settings):
        reports += (message for message in made if isinstance(message, Report))
        alerts += (message for message in made if isinstance(message, Alert))
    return reports, alerts

"""An event as a folder that `replay`, `evaluate` and `tune` read."""

import shutil
from pathlib import Path

from ...bus.messages.enums import LIVE_FEED
from ...database import catalogue
from ...database.channels import channels_at
from ...database.connection import Database
from ...errors import InputError
from ...settings.model import Settings
from ...settings.sensor_feed import COMMISSIONING_FEED
from ...waveforms.event_folder import FILES, cut_event, kept_bytes, kept_folder

FEEDS = (LIVE_FEED, COMMISSIONING_FEED)
STATUSES = ("actual", "exercise", "test")


def export_event(settings: Settings, database: Database, event_id: str, out: Path) -> None:
    """Cut it afresh; or, if the archive no longer holds it, copy what the archiver kept."""
    if any((out / name).exists() for name in FILES):
        raise InputError(f"{out}: already holds a recording; choose another folder")
    with database.transaction() as connection:
        found = (catalogue.find_event(connection, event_id, feed, STATUSES) for feed in FEEDS)
        report = next(filter(None, found), None)
        if report is None:
            raise InputError(f"{database.name}: no event {event_id!r}; see /api/v1/events")
        channels = channels_at(connection, report.origin_time)
    kept = kept_folder(settings, report)
    if cut_event(settings, report, channels, out, at_least_bytes=kept_bytes(kept)) is not None:
        return
    if not all((kept / name).is_file() for name in FILES):
        fleet = "; a simulated fleet is archived only while ingest.status is test"
        raise InputError(
            f"{settings.archive.waveform_dir}: no waveforms of event {event_id!r}"
            + (fleet if report.feed == COMMISSIONING_FEED else "")
        )
    out.mkdir(parents=True, exist_ok=True)
    for name in FILES:
        shutil.copyfile(kept / name, out / name)

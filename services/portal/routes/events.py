"""The catalogue."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query
from pydantic import FiniteFloat

from ...bus.json_form import iso_time, to_dict
from ...bus.messages.enums import LIVE_FEED, Status
from ...bus.messages.report import Report, ReportState
from ...database import catalogue
from ...database.catalogue import EventKey
from ...database.event_motions import motions_of
from ...database.tables import EVENTS
from ...settings.sensor_feed import sensor_feed
from ..access import PUBLIC
from ..dependencies import DatabaseDep, SettingsDep
from ..parameters import PageDep, Time

router = APIRouter(prefix="/api/v1/events", tags=["Events"], dependencies=[PUBLIC])

Json = dict[str, Any]


def _feed(
    settings: SettingsDep,
    feed: Annotated[str | None, Query(description="By default, the sensors' own.")] = None,
) -> str:
    return feed or sensor_feed(settings)


Feed = Annotated[str, Depends(_feed)]


def _statuses(settings: SettingsDep, feed: Feed, status: Status | None = None) -> set[str]:
    if status:
        return {status}
    return catalogue.own_statuses(settings) if feed == LIVE_FEED else {"actual", "exercise", "test"}


Statuses = Annotated[set[str], Depends(_statuses)]


def _newest_report(database: DatabaseDep, event_id: str, statuses: Statuses, feed: Feed) -> Report:
    with database.transaction() as connection:
        report = catalogue.find_event(connection, event_id, feed, statuses)
    if report is None:
        raise HTTPException(404, "There is no such event")
    return report


NewestReport = Annotated[Report, Depends(_newest_report)]


@router.get("")
def events(
    database: DatabaseDep,
    page: PageDep,
    statuses: Statuses,
    feed: Feed,
    start: Time | None = None,
    end: Time | None = None,
    min_magnitude: FiniteFloat | None = None,
    state: ReportState | None = None,
    duplicates: Annotated[bool, Query(description="Include those merged into another.")] = False,
) -> list[Json]:
    """Each event's newest report, the latest origin first."""
    query = catalogue.select_events(feed, statuses)
    if start is not None:
        query = query.where(EVENTS.c.origin_time >= start)
    if end is not None:
        query = query.where(EVENTS.c.origin_time <= end)
    if min_magnitude is not None:
        query = query.where(EVENTS.c.magnitude >= min_magnitude)
    if state is not None:
        query = query.filter_by(state=state)
    if not duplicates:
        query = query.where(EVENTS.c.merged_into.is_(None))
    query = query.order_by(EVENTS.c.origin_time.desc(), *EVENTS.primary_key)
    with database.transaction() as connection:
        reports = catalogue.newest_reports(connection, query.limit(page.fetch).offset(page.offset))
        return page.of([to_dict(report) for report in reports])


@router.get("/{event_id}")
def event(newest: NewestReport) -> Json:
    """The event's newest report."""
    return to_dict(newest)


@router.get("/{event_id}/reports")
def reports(database: DatabaseDep, newest: NewestReport) -> list[Json]:
    """Every report of the event, in order."""
    with database.transaction() as connection:
        return list(map(to_dict, catalogue.reports_of(connection, EventKey.of(newest))))


@router.get("/{event_id}/shaking-reports")
def shaking_reports(database: DatabaseDep, newest: NewestReport) -> list[Json]:
    """The reports of observed shaking that stand behind the event's alerts, in order."""
    with database.transaction() as connection:
        return list(map(to_dict, catalogue.shaking_reports_of(connection, EventKey.of(newest))))


@router.get("/{event_id}/alerts")
def alerts(database: DatabaseDep, newest: NewestReport) -> list[Json]:
    """What was decided, in order. This is a record, and not a way to be warned."""
    with database.transaction() as connection:
        return list(map(to_dict, catalogue.alerts_of(connection, EventKey.of(newest))))


@router.get("/{event_id}/ground-motion")
def ground_motion(database: DatabaseDep, newest: NewestReport) -> list[Json]:
    """What each sensor recorded, nearest first. Empty until 45 s after the origin."""
    with database.transaction() as connection:
        rows = motions_of(connection, EventKey.of(newest))
    return [row | {"p_time": iso_time(row["p_time"])} for row in rows]

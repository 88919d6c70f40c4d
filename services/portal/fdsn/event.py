"""fdsnws-event: the catalogue as QuakeML or text."""

from itertools import islice
from typing import Any

from sqlalchemy import Connection, Select, false

from ...bus.messages.report import Report
from ...database import catalogue
from ...database.tables import EVENTS
from ...exchange.quakeml_writer import catalogue_document
from ...settings.model import Settings
from ...settings.sensor_feed import sensor_feed
from .descriptions import text_table, time_text
from .queries import MOST_EVENTS, EventQuery, Refusal

MOST_EVENTS_IN_FULL = 50

_HEADING = (
    "EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID"
    "|MagType|Magnitude|MagAuthor|EventLocationName|EventType"
)


def events(connection: Connection, settings: Settings, query: EventQuery) -> bytes:
    """Empty if none match."""
    every_report = query.includeallorigins or query.includeallmagnitudes
    most = MOST_EVENTS_IN_FULL if every_report or query.includearrivals else MOST_EVENTS
    places = connection.execute(_matching(settings, query)).all()
    inside = (row for row in places if query.contains(row.latitude, row.longitude))
    first = query.offset - 1
    page = list(islice(inside, first, first + min(query.limit or most + 1, most + 1)))
    if len(page) > most:
        raise Refusal(413, f"more than {most} events match: narrow the search, or give a limit")
    found = [
        catalogue.find_event(connection, r.event_id, sensor_feed(settings), [r.status])
        for r in page
    ]
    newest = [report for report in found if report]
    if not newest:
        return b""
    if query.format == "text":
        return text_table(_HEADING, (_row(report, settings) for report in newest))
    series = (
        catalogue.reports_of(connection, catalogue.EventKey.of(report))
        if every_report
        else [report]
        for report in newest
    )
    authority = settings.partners.sender
    return catalogue_document(series, authority=authority, arrivals=query.includearrivals)


def contributors(connection: Connection, settings: Settings) -> list[str]:
    query = catalogue.select_events(sensor_feed(settings), catalogue.own_statuses(settings))
    sources = connection.scalars(query.with_only_columns(EVENTS.c.source).distinct())
    return sorted({"forewave", *sources})


def _matching(settings: Settings, query: EventQuery) -> Select[Any, Any, Any, Any]:
    event = EVENTS.c
    own = catalogue.select_events(sensor_feed(settings), catalogue.own_statuses(settings))
    found = own.with_only_columns(event.event_id, event.status, event.latitude, event.longitude)
    for column, low, high in (
        (event.origin_time, query.starttime, query.endtime),
        (event.depth_km, query.mindepth, query.maxdepth),
        (event.magnitude, query.minmagnitude, query.maxmagnitude),
    ):
        found = found if low is None else found.where(column >= low)
        found = found if high is None else found.where(column <= high)
    if query.updatedafter is not None:
        found = found.where(event.issued_at > query.updatedafter)
    if query.contributor is not None:
        found = found.where(event.source == query.contributor)
    other_catalogue = query.catalog not in (None, settings.partners.sender)
    if other_catalogue or (query.magnitudetype or "m").lower() not in ("m", "all", "preferred"):
        found = found.where(false())
    if query.eventid is not None:
        found = found.where(event.event_id == query.eventid)
    if query.eventid is None or query.eventtype is not None:
        found = found.where(event.state.in_(_states(query.eventtype)), event.merged_into.is_(None))
    column = event.magnitude if query.orderby.startswith("magnitude") else event.origin_time
    order = column.asc() if query.orderby.endswith("-asc") else column.desc()
    return found.order_by(order, *EVENTS.primary_key)


def _states(event_types: str | None) -> list[str]:
    wanted = {name.strip().lower() for name in (event_types or "earthquake").split(",")}
    return [
        state
        for state in ("tentative", "confirmed", "retracted")
        if wanted & {"*", _event_type(state)}
    ]


def _event_type(state: str) -> str:
    return "not existing" if state == "retracted" else "earthquake"


def _row(report: Report, settings: Settings) -> list[object]:
    return [
        report.event_id,
        time_text(report.origin_time),
        round(report.latitude, 4),
        round(report.longitude, 4),
        round(report.depth_km, 1),
        report.source,
        settings.partners.sender,
        report.source,
        report.event_id,
        "M",
        round(report.magnitude, 2),
        report.source,
        None if report.status == "actual" else report.status.upper(),
        _event_type(report.state),
    ]

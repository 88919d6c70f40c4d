"""The routes of the FDSN web services."""

import asyncio
import time
from http import HTTPStatus
from typing import Literal, NamedTuple

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool

from ...bus.json_form import iso_time
from ...database.channels import channel_epochs
from ...database.connection import DatabaseUnavailable
from ..access import PUBLIC
from ..dependencies import Portal, PortalDep
from ..fdsn import dataselect, descriptions, event, station
from ..fdsn.queries import (
    ChannelQuery,
    DataselectQuery,
    EventQuery,
    Query,
    Refusal,
    Selection,
    StationQuery,
    parse,
    parse_posted,
)
from ..protection import read_body

router = APIRouter(prefix="/fdsnws", tags=["FDSN"], dependencies=[PUBLIC])

LARGEST_BODY_BYTES = 200_000
MOST_AT_ONCE = 2
LONGEST_QUEUE_S = 30.0
XML, TEXT, MINISEED = "application/xml", "text/plain", "application/vnd.fdsn.mseed"
ANY_ORIGIN = {"Access-Control-Allow-Origin": "*"}

ServiceName = Literal["event", "station", "dataselect"]


class Service(NamedTuple):
    query: type[Query]
    version: str
    answer_type: str


SERVICES = {
    "event": Service(EventQuery, "1.2.0", XML),
    "station": Service(StationQuery, "1.1.0", XML),
    "dataselect": Service(DataselectQuery, "1.1.0", MINISEED),
}


@router.get("/{service}/1/", response_class=Response)
async def about(service: ServiceName) -> Response:
    """The service's parameters, for a person."""
    names = "\n".join(f"  {name}" for name in SERVICES[service].query.model_fields)
    text = f"fdsnws-{service} {SERVICES[service].version}: query, version, application.wadl\n\n"
    return _answer(f"{text}Parameters of query:\n{names}\n".encode(), TEXT)


@router.get("/{service}/1/version", response_class=Response)
async def version(service: ServiceName) -> Response:
    return _answer(SERVICES[service].version.encode(), TEXT)


@router.get("/{service}/1/application.wadl", response_class=Response)
async def wadl(service: ServiceName, request: Request) -> Response:
    query, _, answer_type = SERVICES[service]
    base_url = f"{request.base_url}fdsnws/{service}/1/"
    return _answer(descriptions.wadl(base_url, query, answer_type, takes_post=service != "event"))


@router.get("/event/1/catalogs", response_class=Response)
async def catalogs(portal: PortalDep) -> Response:
    return _answer(descriptions.name_list("Catalog", [portal.settings.partners.sender]))


@router.get("/event/1/contributors", response_class=Response)
def contributors(portal: PortalDep) -> Response:
    with portal.database.transaction() as connection:
        names = event.contributors(connection, portal.settings)
    return _answer(descriptions.name_list("Contributor", names))


@router.get("/{service}/1/query", response_class=Response)
async def query(service: ServiceName, request: Request, portal: PortalDep) -> Response:
    """See application.wadl for the parameters."""
    try:
        asked = parse(SERVICES[service].query, request.query_params.multi_items())
        selections = [Selection(asked)] if isinstance(asked, ChannelQuery) else []
        return await _run(request, portal, service, asked, selections)
    except Refusal as refusal:
        return _error(request, service, refusal)


@router.post("/{service}/1/query", response_class=Response)
async def bulk_query(
    service: Literal["station", "dataselect"], request: Request, portal: PortalDep
) -> Response:
    """Many selections at once, one a line. It only reads."""
    try:
        body = await _body(request)
        asked, selections = await run_in_threadpool(parse_posted, SERVICES[service].query, body)
        return await _run(request, portal, service, asked, selections)
    except Refusal as refusal:
        return _error(request, service, refusal)


async def _run(
    request: Request, portal: Portal, service: str, asked: Query, selections: list[Selection]
) -> Response:
    """Takes turns, so that downloads never crowd out the routes that warn."""
    if not hasattr(request.app.state, "fdsn_turns"):
        request.app.state.fdsn_turns = {name: asyncio.Semaphore(MOST_AT_ONCE) for name in SERVICES}
    turns: asyncio.Semaphore = request.app.state.fdsn_turns[service]
    try:
        await asyncio.wait_for(turns.acquire(), LONGEST_QUEUE_S)
    except TimeoutError:
        raise Refusal(503, "too many requests at once: try again soon") from None
    try:
        content = await run_in_threadpool(_fetch, portal, asked, selections)
    except DatabaseUnavailable:
        raise Refusal(503, "the database is unavailable") from None
    finally:
        turns.release()
    if not content:
        if asked.nodata == 404:
            raise Refusal(404, "no data match the request")
        return Response(status_code=204, headers=ANY_ORIGIN)
    as_text = getattr(asked, "format", None) == "text"
    return _answer(content, TEXT if as_text else SERVICES[service].answer_type)


def _fetch(portal: Portal, asked: Query, selections: list[Selection]) -> bytes:
    if isinstance(asked, DataselectQuery):
        if any(s.end_time - s.start_time == float("inf") for s in selections):
            raise Refusal(400, "starttime and endtime are required")
        return dataselect.waveforms(portal.settings, asked, selections)
    if isinstance(asked, EventQuery):
        with portal.database.transaction() as connection:
            return event.events(connection, portal.settings, asked)
    assert isinstance(asked, StationQuery)
    if (asked.level, asked.format) == ("response", "text"):
        raise Refusal(400, "level=response has no text format")
    with portal.database.transaction() as connection:
        epochs = channel_epochs(connection)
    return station.stations(epochs, asked, selections, portal.settings.partners.sender)


async def _body(request: Request) -> bytes:
    try:
        return await read_body(request, LARGEST_BODY_BYTES)
    except HTTPException as error:  # FDSN has no 408
        raise Refusal(413 if error.status_code == 413 else 400, error.detail) from None


def _answer(content: bytes, media_type: str = XML, status: int = 200) -> Response:
    return Response(content, status, ANY_ORIGIN | {"X-Content-Type-Options": "nosniff"}, media_type)


def _error(request: Request, service: str, refusal: Refusal) -> Response:
    """In the form that the FDSN specification lays down."""
    paragraphs = (
        f"Error {refusal.status}: {HTTPStatus(refusal.status).phrase}",
        str(refusal),
        f"Usage details are available from {request.base_url}fdsnws/{service}/1/",
        f"Request:\n{str(request.url)[:2000]}",
        f"Request Submitted:\n{iso_time(time.time())}",
        f"Service version:\n{SERVICES[service].version}\n",
    )
    return _answer("\n\n".join(paragraphs).encode(errors="replace"), TEXT, refusal.status)

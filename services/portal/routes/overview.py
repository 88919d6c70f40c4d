"""The state of the whole system: now, over time, and as a stream."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.metadata import version
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, FastAPI, Query
from fastapi.responses import StreamingResponse

from ...alerting.orders import MOST_BODY_BYTES, MOST_TITLE_BYTES
from ...alerting.words import LANGUAGES
from ..access import VIEWERS, CallerDep
from ..control_room.history import Sample
from ..control_room.network import stations_now
from ..control_room.status import SystemStatus
from ..control_room.watch import Kind, Listener, Watch, WatchDep
from ..dependencies import LiveDep, SettingsDep
from ..server_events import event_stream

CHECK_EVERY_S = 0.5
KEEP_ALIVE_S = 10.0


@asynccontextmanager
async def _watching(app: FastAPI) -> AsyncIterator[None]:
    def count_open_apps() -> int:
        return int(app.state.broadcast.listeners) if hasattr(app.state, "broadcast") else 0

    app.state.watch = Watch(app.state.portal, count_open_apps)
    with app.state.watch.running():
        yield


router = APIRouter(prefix="/api/v1", tags=["Overview"], dependencies=[VIEWERS], lifespan=_watching)


@router.get("/region")
async def region(settings: SettingsDep) -> dict[str, Any]:
    """The region's time zone and towns, and what a notice must hold."""
    return {
        "name": settings.region.name,
        "time_zone": settings.region.time_zone,
        "places": [place.model_dump() for place in settings.region.places],
        "languages": LANGUAGES,
        "most_title_bytes": MOST_TITLE_BYTES,
        "most_body_bytes": MOST_BODY_BYTES,
        "version": version("forewave"),
    }


@router.get("/status")
async def status(watch: WatchDep, live: LiveDep) -> SystemStatus:
    """Whether the system could warn right now, and what stands in the way."""
    return watch.status(stations_now(live, time.time()), time.time())


@router.get("/status/history")
async def status_history(
    watch: WatchDep, minutes: Annotated[float, Query(gt=0, le=1440)] = 60
) -> list[Sample]:
    """Oldest first, since this portal started."""
    return watch.history.since(time.time() - 60 * minutes)


@router.get("/earthquakes")
async def earthquakes(watch: WatchDep) -> list[dict[str, Any]]:
    """The earthquakes and drills of the last two minutes, with each town's forecast."""
    return watch.earthquakes(time.time())


async def _listener(
    watch: WatchDep,
    event: Annotated[list[Kind] | None, Query(description="By default, all.")] = None,
) -> AsyncIterator[Listener]:
    with watch.listener(event or get_args(Kind)) as listener:
        yield listener


@router.get("/stream", response_class=StreamingResponse)
async def stream(
    caller: CallerDep, live: LiveDep, listener: Annotated[Listener, Depends(_listener)]
) -> StreamingResponse:
    """Server-sent events. It ends when your sign-in or token does, or if you fall far behind.

    `status`, `stations`, `sirens` and `earthquakes` each give a whole state, at once and on every
    change. `alert` and `report` are the topics' messages, as they come.
    """

    async def frames() -> AsyncIterator[str]:
        yield "retry: 1000\n\n"
        spoke_at = checked_at = time.monotonic()
        while not (live.closing.is_set() or listener.fell_behind):
            frame = ": nothing new\n\n" if time.monotonic() > spoke_at + KEEP_ALIVE_S else ""
            with suppress(TimeoutError):
                async with asyncio.timeout(CHECK_EVERY_S):
                    frame = await listener.frames.get()
            if frame:
                spoke_at = time.monotonic()
                yield frame
            if time.monotonic() > checked_at + CHECK_EVERY_S:
                checked_at = time.monotonic()
                if not caller.keyring.still_holds(caller.secret):
                    return

    return event_stream(frames())

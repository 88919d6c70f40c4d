"""Live waveforms, with their picks."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any

from fastapi import APIRouter, FastAPI, Query, Request
from fastapi.responses import JSONResponse

from ...bus.json_form import iso_time
from ...bus.messages.pick import PICKS, Pick
from ..access import VIEWERS
from ..control_room.traces import Traces
from ..dependencies import LiveDep, Portal
from ..parameters import Time

MOST_STATIONS = 32


@asynccontextmanager
async def _tracing(app: FastAPI) -> AsyncIterator[None]:
    portal: Portal = app.state.portal
    app.state.traces = Traces(portal.cluster, portal.live.sensor_feed)
    if portal.settings.portal.simulated:  # the demo's broker cannot rewind
        app.state.traces.keep_warm()
    yield
    app.state.traces.close()


router = APIRouter(prefix="/api/v1", tags=["Stations"], dependencies=[VIEWERS], lifespan=_tracing)


@router.get("/waveforms")
def waveforms(
    request: Request,
    live: LiveDep,
    station: Annotated[list[str], Query(max_length=MOST_STATIONS, description="As NET.STA.")],
    after: Annotated[Time | None, Query(description="Only what arrived later.")] = None,
) -> JSONResponse:
    """The last 90 s of each station's vertical channel. After a pause it takes a moment to fill,
    and on the embedded broker it begins empty.

    For older data, or other channels, use FDSN dataselect.
    """
    traces: Traces = request.app.state.traces
    picks: dict[str, list[dict[str, Any]]] = {name: [] for name in station}
    for pick in live.recent(PICKS):
        if pick.station in picks and pick.feed == live.sensor_feed:
            picks[pick.station].append(_brief(pick))
    found = [traces.of(name, after or 0) | {"picks": own[-20:]} for name, own in picks.items()]
    return JSONResponse(found, headers={"Cache-Control": "no-store"})


def _brief(pick: Pick) -> dict[str, Any]:
    s_onset = None if pick.s_onset is None else iso_time(pick.s_onset)
    return {"onset": iso_time(pick.onset), "s_onset": s_onset, "rejection": pick.rejection}

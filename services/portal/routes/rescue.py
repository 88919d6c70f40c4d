"""Who has asked for help or said that they are safe. It is personal data, so looking is logged."""

import io
import time
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Request, Response

from ...bus.json_form import iso_time
from ...bus.messages.enums import Status
from ...database import rescue
from ...monitoring.logs import Throttle
from ...spreadsheet import write_rows
from ..access import RESCUERS, CallerDep
from ..dependencies import DatabaseDep
from ..parameters import Body, PageDep

router = APIRouter(prefix="/api/v1", tags=["Rescue"], dependencies=[RESCUERS])

LOG_LOOKING_EVERY_S = 900.0
TIMES = ("pressed_at", "received_at", "handled_at")
COLUMNS = (
    *("state", "status", "name", "mobile", "near_contact", "distant_contact", "language"),
    *("latitude", "longitude", "accuracy_m", *TIMES, "handled_by", "event_id", "phone_id"),
)


class Mark(Body):
    handled: bool


async def _filters(
    status: Status | None = None,
    state: Literal["help", "safe"] | None = None,
    handled: bool | None = None,
) -> dict[str, Any]:
    return {"status": status, "state": state, "handled": handled}


Filters = Annotated[dict[str, Any], Depends(_filters)]


@router.get("/rescue")
def answers(
    request: Request, database: DatabaseDep, filters: Filters, page: PageDep, caller: CallerDep
) -> list[dict[str, Any]]:
    """Each phone's newest answer. Calls for help that wait come first, and real before drills."""
    with database.transaction() as connection:
        rows = rescue.answers(connection, **filters, limit=page.fetch, offset=page.offset)
    # The console asks every few seconds.
    if not hasattr(request.app.state, "rescue_looks"):
        request.app.state.rescue_looks = Throttle(LOG_LOOKING_EVERY_S)
    if request.app.state.rescue_looks.allows(caller.credential.digest):
        caller.did("looked at the rescue list")
    return page.of([_plain(row) for row in rows])


@router.get("/rescue.csv", response_class=Response)
def answers_csv(database: DatabaseDep, filters: Filters, caller: CallerDep) -> Response:
    """All that match. Text that a spreadsheet would run, as +91..., has an apostrophe before it."""
    with database.transaction() as connection:
        rows = rescue.answers(connection, **filters)
    write_rows(file := io.StringIO(), COLUMNS, map(_plain, rows))
    caller.did("downloaded the rescue list", f"{len(rows)} people")
    return Response(
        file.getvalue().encode("utf-8-sig"),  # without the mark, Excel garbles Hindi names
        media_type="text/csv",
        headers={
            "Content-Disposition": 'attachment; filename="rescue.csv"',
            "Cache-Control": "no-store",
        },
    )


@router.put("/rescue/{phone_id}/{status}", status_code=204)
def mark(
    phone_id: str, status: Status, given: Mark, database: DatabaseDep, caller: CallerDep
) -> None:
    """Set the handled mark, or take it off. A new answer from that phone clears it."""
    by = caller.name if given.handled else None
    with database.transaction() as connection:
        if not rescue.mark_handled(connection, phone_id, status, by, time.time()):
            raise HTTPException(404, "There is no such answer")
    caller.did("marked a call handled" if given.handled else "reopened a call", phone_id)


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    return row | {name: row[name] and iso_time(row[name]) for name in TIMES}

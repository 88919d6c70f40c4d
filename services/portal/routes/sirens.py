"""The sirens: their state and history, and orders to them."""

import time
from typing import Any

from fastapi import APIRouter, HTTPException

from ...alerting import orders
from ...bus.json_form import to_dict
from ...bus.messages.delivery import DELIVERIES, EVERYONE
from ...bus.messages.siren_command import SIREN_COMMANDS, SirenAction
from ...bus.messages.siren_status import SIREN_STATUS, SirenStatus
from ...database import journal
from ..access import OPERATORS, VIEWERS, CallerDep
from ..control_room.status import sirens_of
from ..dependencies import DatabaseDep, LiveDep, PortalDep
from ..parameters import Body, PageDep, Time
from ..publishing import publish_confirmed

PUBLISHES = [SIREN_COMMANDS]

MOST_HEARTBEATS_SEARCHED = 5000
DELIVERIES_SEARCHED_S = 90 * 86400

router = APIRouter(prefix="/api/v1/sirens", tags=["Sirens"])


class SirenOrder(Body):
    action: SirenAction


@router.get("", dependencies=[VIEWERS])
async def sirens(live: LiveDep) -> list[dict[str, Any]]:
    """Every siren that has registered."""
    return [to_dict(siren) for siren in sirens_of(live)]


@router.get("/{siren_id}/history", dependencies=[VIEWERS])
def history(siren_id: str, database: DatabaseDep, end: Time | None = None) -> list[dict[str, Any]]:
    """Each change of state in its last 5,000 heartbeats up to `end`, newest first."""
    with database.transaction() as connection:
        beats = journal.entries(
            connection, SIREN_STATUS, key=siren_id, end_time=end, limit=MOST_HEARTBEATS_SEARCHED
        )
    return [
        to_dict(beat)
        for beat, before in zip(beats, [*beats[1:], None], strict=False)
        if before is None or _state(beat) != _state(before) or beat.uptime_s < before.uptime_s
    ]


@router.get("/{siren_id}/deliveries", dependencies=[VIEWERS])
def deliveries(siren_id: str, database: DatabaseDep, page: PageDep) -> list[dict[str, Any]]:
    """What became of each alert and order that it was sent in the last 90 days, newest first."""
    with database.transaction() as connection:
        found = journal.entries(
            connection,
            DELIVERIES,
            having={"channel": "sirens", "recipient": siren_id},
            start_time=time.time() - DELIVERIES_SEARCHED_S,
            limit=page.fetch,
            offset=page.offset,
        )
    return page.of([to_dict(delivery) for delivery in found])


@router.post("/{siren_id}/commands", dependencies=[OPERATORS], status_code=202)
async def order(
    siren_id: str, given: SirenOrder, portal: PortalDep, caller: CallerDep
) -> dict[str, Any]:
    """Test, restart or remove one siren, or `*`.

    The answers appear at /journal/deliveries?key=COMMAND_ID.
    """
    if not any(siren_id in (known.siren_id, EVERYONE) for known in sirens_of(portal.live)):
        raise HTTPException(404, "No such siren has registered")
    command = orders.siren_command(given.action, siren_id, time.time(), caller.name)
    await publish_confirmed(portal.publisher, command)
    caller.did(f"ordered a siren {given.action}", siren_id)
    return to_dict(command)


def _state(beat: SirenStatus) -> tuple[object, ...]:
    return beat.online, beat.sounding, beat.faults, beat.last_test_at, beat.removed

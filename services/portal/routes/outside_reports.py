"""The way in for other warning systems' reports."""

import hashlib
import hmac
import logging
import time
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from ...bus.messages.enums import Status
from ...bus.messages.report import EEW_REPORTS
from ...errors import InputError
from ...exchange.intake import Forbidden, Intake, TooFast, UnknownEvent
from ...exchange.metrics import OUTSIDE_REPORTS
from ...exchange.outside_report import LARGEST_REPORT_BYTES, OutsideReport, from_json
from ...exchange.quakeml_reader import read_quakeml
from ...monitoring.logs import Throttle
from ...settings.partners import Source
from ..access import UNLIMITED
from ..dependencies import PortalDep, SettingsDep
from ..protection import read_body
from ..publishing import publish_confirmed

log = logging.getLogger(__name__)
_throttle = Throttle()

HTTP_STATUS = {Forbidden: 403, UnknownEvent: 404, TooFast: 429}
RETRY_SOON = {"Retry-After": "1"}

PUBLISHES = [EEW_REPORTS]

router = APIRouter(tags=["Partners"], dependencies=[UNLIMITED])  # each source has its own limit

Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def _source(bearer: Bearer, settings: SettingsDep) -> str:
    """The name of the source whose token this is."""
    if bearer is not None:
        given = hashlib.sha256(bearer.credentials.encode()).hexdigest()
        for name, source in settings.partners.sources.items():
            if any(hmac.compare_digest(given, known.lower()) for known in source.token_sha256):
                return name
    raise HTTPException(401, "Send a source's token as a Bearer", {"WWW-Authenticate": "Bearer"})


async def _intake(request: Request, settings: SettingsDep) -> Intake:
    if not hasattr(request.app.state, "intake"):
        request.app.state.intake = Intake(settings.partners)
    intake: Intake = request.app.state.intake
    return intake


_BODIES = {
    "application/json": {"schema": OutsideReport.model_json_schema()},
    "application/xml": {"schema": {"type": "string", "description": "QuakeML 1.2 of one event"}},
}


@router.post(
    "/api/v1/reports",
    status_code=202,
    openapi_extra={"requestBody": {"required": True, "content": _BODIES}},
)
async def take_report(
    request: Request,
    portal: PortalDep,
    source: Annotated[str, Depends(_source)],
    intake: Annotated[Intake, Depends(_intake)],
    status: Annotated[Status | None, Query(description="Required with QuakeML.")] = None,
) -> Any:
    """Put another warning system's estimate on `eew-reports`. It may lead to a public warning."""
    try:
        intake.charge(source, time.monotonic())
        told = await _read(request, status, portal.settings.partners.sources[source])
        if told is None:
            OUTSIDE_REPORTS.labels(source, "heartbeat").inc()
            return Response(status_code=204)
        for earlier in portal.live.recent(EEW_REPORTS):  # from other portals, or before a restart
            if earlier.source == source:
                intake.learn(earlier)
        report = intake.accept(source, told, time.time())
    except (InputError, HTTPException) as error:
        OUTSIDE_REPORTS.labels(source, "refused").inc()
        if _throttle.allows(f"{source} {type(error).__name__}"):
            log.warning("refused a report from %s: %s", source, error)
        if isinstance(error, HTTPException):
            raise
        code = HTTP_STATUS.get(type(error), 422)
        raise HTTPException(code, str(error), RETRY_SOON if code == 429 else None) from None
    await publish_confirmed(portal.publisher, report)
    OUTSIDE_REPORTS.labels(source, "taken").inc()
    return {name: getattr(report, name) for name in ("status", "event_id", "sequence", "state")}


async def _read(request: Request, status: Status | None, source: Source) -> OutsideReport | None:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type.endswith(("/json", "+json")):
        told = from_json(await read_body(request, LARGEST_REPORT_BYTES))
        if status not in (None, told.status):
            raise InputError(f"the address says status={status}, but the body {told.status}")
        return told
    if not media_type.endswith(("/xml", "+xml")):
        raise HTTPException(415, "Set Content-Type to application/json or application/xml")
    if status is None:
        raise InputError("QuakeML states no status: add ?status=actual, exercise or test")
    document = await read_body(request, LARGEST_REPORT_BYTES)
    return read_quakeml(document, status, confirm_with_stations=source.confirm_with_stations)

"""Whether the portal runs, and whether the system could warn now."""

from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse

from ...bus.json_form import to_dict
from ..access import UNLIMITED, VIEWERS
from ..dependencies import LiveDep, Portal, PortalDep

router = APIRouter(tags=["Health"])


@router.get("/healthz", dependencies=[UNLIMITED], response_class=PlainTextResponse)
async def alive(portal: PortalDep) -> Response:
    """200 unless the portal needs a restart."""
    return _own(portal, "/healthz")


@router.get("/readyz", dependencies=[UNLIMITED], response_class=PlainTextResponse)
async def could_warn(portal: PortalDep) -> Response:
    """200 while every service between a sensor and a siren is ready; else 503, and why not."""
    missing = portal.live.chain.missing(("ingest", *portal.required_services))
    reasons = [f"{name} ({_why_not(portal, name)})" for name in dict.fromkeys(missing)]
    if own := portal.health.waiting_for():
        reasons.append(f"portal ({', '.join(own)})")
    if reasons:
        return PlainTextResponse(f"waiting for: {', '.join(reasons)}\n", 503)
    return PlainTextResponse("ok\n")


@router.get("/readyz/portal", dependencies=[UNLIMITED], response_class=PlainTextResponse)
async def portal_ready(portal: PortalDep) -> Response:
    """The portal's own readiness. Give this one to a load balancer."""
    return _own(portal, "/readyz")


@router.get("/metrics", dependencies=[UNLIMITED], response_class=PlainTextResponse)
def metrics(request: Request, portal: PortalDep) -> Response:
    """For Prometheus, and so not for whoever comes through a reverse proxy."""
    if "x-forwarded-for" in request.headers:
        raise HTTPException(404, "Not Found")
    return _own(portal, "/metrics")


@router.get("/api/v1/services", dependencies=[VIEWERS])
async def services(live: LiveDep) -> list[dict[str, Any]]:
    """The newest heartbeat of each running service."""
    beats = sorted(live.chain.instances(), key=lambda beat: (beat.service, beat.instance))
    return [to_dict(beat) for beat in beats]


def _own(portal: Portal, path: str) -> Response:
    status, content_type, body = portal.health.answer(path)
    return Response(body, status, media_type=content_type)


def _why_not(portal: Portal, service: str) -> str:
    beats = [beat for beat in portal.live.chain.instances() if beat.service == service]
    if not beats:
        return "no heartbeat"
    waiting_for = sorted({what for beat in beats for what in beat.waiting_for})
    return ", ".join(waiting_for) or "not ready"

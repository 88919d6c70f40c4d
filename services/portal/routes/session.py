"""Signing in and out."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field

from ...database import accounts
from ...database.accounts import LONGEST_PASSWORD, Credential, Role
from ...database.audit import new_entry
from ...database.connection import DatabaseUnavailable
from ..access import SESSION_COOKIE, UNLIMITED, VIEWERS, CallerDep, csrf_token
from ..dependencies import PortalDep
from ..parameters import Time
from ..rate_limits import address_of, client_of, rate_limit

router = APIRouter(prefix="/api/v1", tags=["Access"])

COOKIE_PATH = "/api/v1"

# A flood of guesses then takes one core, and none of the threads that orders need.
_checker = ThreadPoolExecutor(1, "passwords")


class SignIn(BaseModel):
    name: str = Field(max_length=200)
    password: str = Field(max_length=LONGEST_PASSWORD)


class Session(BaseModel):
    name: str
    role: Role
    expires_at: Time | None
    csrf_token: str | None = Field(description="Send it as X-CSRF-Token with the cookie.")


@router.get("/installation", dependencies=[UNLIMITED])
async def installation(portal: PortalDep) -> dict[str, bool]:
    """What the sign-in page must know."""
    needs_admin = False
    with suppress(DatabaseUnavailable):
        users = await portal.keyring.users()
        needs_admin = all(user.role != "admin" for user in users.values())
    return {"needs_admin": needs_admin, "simulated": portal.settings.portal.simulated}


@router.post("/session", dependencies=[UNLIMITED])
async def sign_in(
    given: SignIn, request: Request, response: Response, portal: PortalDep
) -> Session:
    """Sets the console's cookie. Scripts should use an API token instead."""
    media_type = request.headers.get("content-type", "").lower()
    if not media_type.startswith("application/json"):  # which no other site's page can send
        raise HTTPException(415, "Set Content-Type to application/json")
    settings, keyring = portal.settings.portal, portal.keyring
    guesses = rate_limit(request, "sign-in", settings.wrong_passwords_per_minute)
    guesses.charge(client_of(request))
    user = await keyring.user(accounts.user_name(given.name))
    checking = _checker.submit(accounts.password_matches, user, given.password)
    if not await asyncio.wrap_future(checking) or user is None:
        # An unknown name is not recorded: it may be a password, typed in the wrong box.
        name = user.name if user else "(unknown)"
        keyring.record(new_entry(name, address_of(request), "failed to sign in"))
        raise HTTPException(401, "Wrong name or password")
    guesses.refund(client_of(request))
    lifetime_s = settings.session_hours * 3600
    secret, credential = accounts.new_credential("session", user.name, user.role, lifetime_s)
    keyring.record(new_entry(user.name, address_of(request), "signed in"))
    await keyring.add(credential)
    response.headers["Cache-Control"] = "no-store"
    response.set_cookie(
        SESSION_COOKIE,
        secret,
        max_age=int(lifetime_s),
        path=COOKIE_PATH,
        secure=request.url.scheme == "https",
        httponly=True,
        samesite="strict",
    )
    return _session(credential, secret)


@router.get("/session", dependencies=[VIEWERS])
async def session(caller: CallerDep) -> Session:
    """Who you are."""
    return _session(caller.credential, caller.secret)


@router.delete("/session", dependencies=[VIEWERS], status_code=204)
async def sign_out(caller: CallerDep, response: Response) -> None:
    """Ends the sign-in, or revokes the token, that this request carries."""
    caller.did("signed out")
    await caller.keyring.revoke(caller.credential)
    response.delete_cookie(SESSION_COOKIE, path=COOKIE_PATH)


def _session(credential: Credential, secret: str) -> Session:
    return Session(
        name=credential.user_name,
        role=credential.role,
        expires_at=credential.expires_at,
        csrf_token=csrf_token(secret) if credential.kind == "session" else None,
    )

"""Users, API tokens and the audit log."""

from dataclasses import asdict

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from ...database import accounts, audit
from ...database.accounts import LONGEST_PASSWORD, Credential, Role
from ..access import ADMINS, VIEWERS, Caller, CallerDep
from ..dependencies import DatabaseDep
from ..parameters import Body, PageDep, Time
from ..rate_limits import limited

router = APIRouter(prefix="/api/v1", tags=["Access"])


class Account(BaseModel):
    name: str
    role: Role
    created_at: Time


class NewUser(Body):
    name: str
    role: Role
    password: str


class UserChange(Body):
    role: Role | None = None
    password: str | None = None


class PasswordChange(Body):
    old_password: str = Field(max_length=LONGEST_PASSWORD)
    new_password: str


class NewToken(Body):
    label: str = Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f]+$")
    role: Role = "viewer"
    days: float | None = Field(default=None, gt=0, le=3650, description="Unset: no expiry.")


class Token(BaseModel):
    token_id: str
    user_name: str
    role: Role
    label: str
    created_at: Time
    expires_at: Time | None


class IssuedToken(Token):
    secret: str = Field(description="Shown only now. Send it as `Authorization: Bearer SECRET`.")


class AuditLine(BaseModel):
    time: Time
    user_name: str
    address: str
    action: str
    detail: str


@router.get("/users", dependencies=[ADMINS])
def users(database: DatabaseDep) -> list[Account]:
    with database.transaction() as connection:
        return [Account(**asdict(user)) for user in accounts.users(connection).values()]


@router.post("/users", dependencies=[ADMINS], status_code=201)
def add_user(given: NewUser, database: DatabaseDep, caller: CallerDep) -> Account:
    with database.transaction() as connection:
        user = accounts.add_user(connection, given.name, given.role, given.password)
    caller.did("added a user", f"{user.name}, {user.role}")
    return Account(**asdict(user))


@router.patch("/users/{name}", dependencies=[ADMINS], status_code=204)
def change_user(name: str, change: UserChange, database: DatabaseDep, caller: CallerDep) -> None:
    """Either change signs the user out. A new role also revokes the user's tokens."""
    with database.transaction() as connection:
        if change.role is not None:
            accounts.set_role(connection, name, change.role)
        if change.password is not None:
            accounts.set_password(connection, name, change.password)
    if change.role is not None:
        caller.did("set a role", f"{name}, {change.role}")
    if change.password is not None:
        caller.did("set a password", name)


@router.delete("/users/{name}", dependencies=[ADMINS], status_code=204)
def remove_user(name: str, database: DatabaseDep, caller: CallerDep) -> None:
    with database.transaction() as connection:
        accounts.remove_user(connection, name)
    caller.did("removed a user", name)


@router.put("/password", dependencies=[VIEWERS, limited("password", 10)], status_code=204)
def change_password(change: PasswordChange, database: DatabaseDep, caller: CallerDep) -> None:
    """Your own. It signs you out everywhere."""
    with database.transaction() as connection:
        user = accounts.known_user(connection, caller.name)
        if not accounts.password_matches(user, change.old_password):
            raise HTTPException(422, "The present password is wrong")
        accounts.set_password(connection, user.name, change.new_password)
    caller.did("set a password", caller.name)


@router.get("/tokens", dependencies=[VIEWERS])
def tokens(database: DatabaseDep, caller: CallerDep) -> list[Token]:
    """Your own; for an admin, everyone's."""
    with database.transaction() as connection:
        held = accounts.credentials(connection).values()
    return [Token(**asdict(c), token_id=c.token_id) for c in held if _manages(caller, c)]


@router.post("/tokens", dependencies=[VIEWERS, limited("tokens", 30)], status_code=201)
def add_token(given: NewToken, database: DatabaseDep, caller: CallerDep) -> IssuedToken:
    """With your own role, or one that it includes."""
    if caller.credential.kind == "token":  # or a leaked one would outlive its revocation
        raise HTTPException(422, "A token cannot make tokens: sign in")
    if not caller.may(given.role):
        raise HTTPException(403, f"Your role does not include {given.role}")
    lifetime_s = None if given.days is None else given.days * 86400
    secret, made = accounts.new_credential(
        "token", caller.name, given.role, lifetime_s, given.label
    )
    with database.transaction() as connection:
        accounts.store_credential(connection, made)
    caller.did("made a token", f"{made.token_id}, {made.role}: {made.label}")
    return IssuedToken(**asdict(made), token_id=made.token_id, secret=secret)


@router.delete("/tokens/{token_id}", dependencies=[VIEWERS], status_code=204)
def revoke_token(token_id: str, database: DatabaseDep, caller: CallerDep) -> None:
    with database.transaction() as connection:
        held = accounts.credentials(connection).values()
        token = next((c for c in held if c.token_id == token_id and _manages(caller, c)), None)
        if token is None:
            raise HTTPException(404, "There is no such token")
        accounts.revoke(connection, token.digest)
    caller.did("revoked a token", f"{token_id}: {token.label}")


@router.get("/audit", dependencies=[ADMINS])
def audit_log(database: DatabaseDep, page: PageDep) -> list[AuditLine]:
    """Newest first."""
    with database.transaction() as connection:
        entries = audit.entries(connection, page.fetch, page.offset)
    return page.of([AuditLine(**asdict(entry)) for entry in entries])


def _manages(caller: Caller, credential: Credential) -> bool:
    is_allowed = caller.may("admin") or credential.user_name == caller.name
    return credential.kind == "token" and is_allowed

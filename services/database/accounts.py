"""Who may use the console and the API, and the secrets by which they prove it."""

import hashlib
import re
import secrets
import time
import unicodedata
from dataclasses import asdict, dataclass, field
from typing import Literal

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from sqlalchemy import Connection, delete, select, update

from ..errors import InputError
from .connection import insert_into
from .tables import CREDENTIALS, USERS

Role = Literal["viewer", "operator", "rescue", "admin"]
CredentialKind = Literal["session", "token"]

SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 256

# Argon2id at the cost that OWASP's Password Storage Cheat Sheet advises.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


@dataclass(frozen=True, kw_only=True)
class User:
    name: str
    role: Role
    password_hash: str = field(repr=False)
    created_at: float


@dataclass(frozen=True, kw_only=True)
class Credential:
    digest: str
    kind: CredentialKind
    user_name: str
    role: Role
    label: str
    created_at: float
    expires_at: float | None

    @property
    def token_id(self) -> str:
        return self.digest[:16]


def includes(role: Role, other: Role) -> bool:
    """Whether `role` may do all that `other` may. Operator and rescue do not include each other."""
    return role in (other, "admin") or other == "viewer"


def user_name(typed: str) -> str:
    """Names are the same in any letter case."""
    return typed.strip().lower()


def hash_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"a password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters")
    return _HASHER.hash(_password_bytes(password))


def password_matches(user: User | None, password: str) -> bool:
    """Takes as long for an unknown name as for a known one."""
    if user is None:
        _HASHER.hash(_password_bytes(password))
        return False
    try:
        return _HASHER.verify(user.password_hash, _password_bytes(password))
    except (VerificationError, InvalidHashError):
        return False


def users(connection: Connection) -> dict[str, User]:
    rows = connection.execute(select(USERS).order_by("name")).mappings()
    return {row["name"]: User(**row) for row in rows}


def add_user(connection: Connection, name: str, role: Role, password: str) -> User:
    name = checked_name(name)
    user = User(name=name, role=role, password_hash=hash_password(password), created_at=time.time())
    adding = insert_into(connection, USERS).on_conflict_do_nothing().returning(USERS.c.name)
    if connection.execute(adding, asdict(user)).first() is None:
        raise InputError(f"there is already a user named {name}")
    return user


def checked_name(typed: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9._@-]{0,63}", name := user_name(typed)):
        raise InputError("a name has 1 to 64 Latin letters, digits and . _ @ -, with no spaces")
    return name


def known_user(connection: Connection, name: str) -> User:
    if (user := users(connection).get(user_name(name))) is None:
        raise InputError(f"there is no user named {name[:64]!r}")
    return user


def set_password(connection: Connection, name: str, password: str) -> None:
    """Also signs the user out everywhere. API tokens stay."""
    name = known_user(connection, name).name
    connection.execute(
        update(USERS).filter_by(name=name).values(password_hash=hash_password(password))
    )
    connection.execute(delete(CREDENTIALS).filter_by(user_name=name, kind="session"))


def set_role(connection: Connection, name: str, role: Role) -> None:
    """Also ends the user's sign-ins and tokens, which carry the old role."""
    user = known_user(connection, name)
    if role != user.role:
        _strip(connection, user)
        connection.execute(update(USERS).filter_by(name=user.name).values(role=role))


def remove_user(connection: Connection, name: str) -> None:
    user = known_user(connection, name)
    _strip(connection, user)
    connection.execute(delete(USERS).filter_by(name=user.name))


def new_credential(
    kind: CredentialKind, name: str, role: Role, lifetime_s: float | None, label: str = ""
) -> tuple[str, Credential]:
    """The secret, which is shown once, and what is kept of it."""
    secret, now = f"fw_{secrets.token_urlsafe(32)}", time.time()
    return secret, Credential(
        digest=digest_of(secret),
        kind=kind,
        user_name=name,
        role=role,
        label=label,
        created_at=now,
        expires_at=None if lifetime_s is None else now + lifetime_s,
    )


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def credentials(connection: Connection) -> dict[str, Credential]:
    """By digest, oldest first."""
    rows = connection.execute(select(CREDENTIALS).order_by("created_at")).mappings()
    return {row["digest"]: Credential(**row) for row in rows}


def store_credential(connection: Connection, credential: Credential) -> None:
    connection.execute(delete(CREDENTIALS).where(CREDENTIALS.c.expires_at < time.time()))
    adding = insert_into(connection, CREDENTIALS).on_conflict_do_nothing()
    connection.execute(adding, asdict(credential))


def revoke(connection: Connection, digest: str) -> None:
    connection.execute(delete(CREDENTIALS).filter_by(digest=digest))


def _strip(connection: Connection, user: User) -> None:
    admins = connection.scalars(select(USERS.c.name).filter_by(role="admin").with_for_update())
    if list(admins) == [user.name]:
        raise InputError(f"{user.name} is the only admin: add another first")
    connection.execute(delete(CREDENTIALS).filter_by(user_name=user.name))


def _password_bytes(password: str) -> bytes:
    """Keyboards differ in how they compose one letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")

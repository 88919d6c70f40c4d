"""A copy of the accounts in memory, so that operators can work while the database is away."""

import asyncio
import logging
import math
import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor

from ..database import accounts, audit
from ..database.accounts import Credential, User
from ..database.audit import AuditEntry
from ..database.connection import Database, DatabaseUnavailable

log = logging.getLogger(__name__)

FRESH_S = 2.0  # a revocation made elsewhere takes at most this long to count here
PATIENCE_S = 2.0
LONG_PATIENCE_S = 20.0  # when the copy is of no help
MOST_UNSAVED_ENTRIES = 10_000


class Keyring:
    """Sign-ins, sign-outs and audit entries count at once, and are saved when they can be.

    One thread of its own does all its database work, so a hung database holds up no other.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._worker = ThreadPoolExecutor(1, "keyring")
        self._users: dict[str, User] | None = None
        self._credentials: dict[str, Credential] = {}
        self._unsaved: dict[str, Credential] = {}
        self._revoked: set[str] = set()
        self._entries: deque[AuditEntry] = deque()
        self._syncing: Future[None] | None = None
        self._fresh_until = 0.0
        self._busy_since = math.inf
        self._failed = False

    @property
    def database_answers(self) -> bool:
        return not self._failed and time.monotonic() - self._busy_since < 2 * PATIENCE_S

    async def users(self) -> dict[str, User]:
        await self.sync()
        return self._known_users()

    async def user(self, name: str) -> User | None:
        await self.sync(patient=name not in (self._users or ()))
        return self._known_users().get(name)

    async def find(self, secret: str) -> Credential | None:
        """The credential, while it and its user stand."""
        digest = accounts.digest_of(secret)
        is_unknown = self._held(digest) is None
        if is_unknown or time.monotonic() > self._fresh_until:
            await self.sync(patient=is_unknown)
        return self._standing(digest)

    def still_holds(self, secret: str) -> bool:
        """For a stream, which must not wait: it asks for a fresh copy, and uses the last."""
        if time.monotonic() > self._fresh_until:
            self._fresh_until = time.monotonic() + FRESH_S
            self.begin_sync()
        return self._standing(accounts.digest_of(secret)) is not None

    def _standing(self, digest: str) -> Credential | None:
        users, credential = self._known_users(), self._held(digest)
        if credential is None or (credential.expires_at or math.inf) <= time.time():
            return None
        user = users.get(credential.user_name)
        return credential if user and accounts.includes(user.role, credential.role) else None

    async def add(self, credential: Credential) -> None:
        self._unsaved[credential.digest] = credential
        await self.sync()

    async def revoke(self, credential: Credential) -> None:
        self._revoked.add(credential.digest)
        await self.sync()

    def record(self, entry: AuditEntry) -> None:
        """From any thread. It also ends the copy's freshness: accounts may have changed."""
        log.info("%s at %s: %s %s", entry.user_name, entry.address, entry.action, entry.detail)
        if len(self._entries) < MOST_UNSAVED_ENTRIES:
            self._entries.append(entry)
        self._fresh_until = 0.0
        self.begin_sync()

    def begin_sync(self) -> Future[None]:
        syncing = self._syncing
        if syncing is None or syncing.running() or syncing.done():
            syncing = self._syncing = self._worker.submit(self._sync)
        return syncing

    async def sync(self, patient: bool = False) -> None:
        """Save and read again, or give up waiting for that."""
        patience_s = LONG_PATIENCE_S if patient or self._users is None else PATIENCE_S
        left_s = patience_s - max(time.monotonic() - self._busy_since, 0)
        syncing = self.begin_sync()
        if left_s > 0 and not (self._failed and self._users is not None):
            await asyncio.wait([asyncio.wrap_future(syncing)], timeout=left_s)
        self._fresh_until = time.monotonic() + FRESH_S

    def close(self) -> None:
        self._worker.shutdown(wait=False)

    def _held(self, digest: str) -> Credential | None:
        if digest in self._revoked:
            return None
        return self._unsaved.get(digest) or self._credentials.get(digest)

    def _known_users(self) -> dict[str, User]:
        if self._users is None:
            raise DatabaseUnavailable(f"{self._database.name}: the accounts have not been read yet")
        return self._users

    def _sync(self) -> None:
        self._busy_since = time.monotonic()
        unsaved, revoked, entries = self._unsaved.copy(), self._revoked.copy(), self._entries.copy()
        try:
            with self._database.transaction() as connection:
                for credential in unsaved.values():
                    accounts.store_credential(connection, credential)
                for digest in revoked:
                    accounts.revoke(connection, digest)
                audit.record(connection, list(entries))
                users, credentials = accounts.users(connection), accounts.credentials(connection)
        except Exception as error:
            if not self._failed:
                log.warning("working from the last copy of the accounts: %s", error)
            self._failed = True
        else:
            self._users, self._credentials, self._failed = users, credentials, False
            for digest in unsaved:
                del self._unsaved[digest]
            self._revoked.difference_update(revoked)
            for _ in entries:
                self._entries.popleft()
        finally:
            self._busy_since = math.inf

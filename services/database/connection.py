"""Reaching the database, and saying plainly when it cannot be reached."""

import fcntl
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite

from ..errors import InputError
from ..settings.archive import ArchiveSettings
from . import migrations

SQLITE_FILE = "forewave.sqlite"
RETRY_AFTER_S = 1.0
_MIGRATION_LOCK_ID = 0x466F7265
_ALEMBIC = threading.Lock()  # it keeps its context in globals


class DatabaseUnavailable(InputError):
    """The database is stopped, full or not yet migrated. The same call may work later."""


class Database:
    """Connects only when used, so a service starts with the database down."""

    def __init__(self, settings: ArchiveSettings) -> None:
        url = _url(settings)
        self.name = url.set(query={}).render_as_string(hide_password=True)
        self._file = Path(url.database or "") if url.drivername == "sqlite" else None
        self._engine = _sqlite_engine(url) if self._file else _postgresql_engine(url)
        self._up_to_date = False
        self._refusal = ""
        self._refuse_until = 0.0

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Commits at the end. Raises DatabaseUnavailable, quickly, if the database is away."""
        if time.monotonic() < self._refuse_until:
            raise DatabaseUnavailable(self._refusal)
        with self._explained():
            if not self._up_to_date:
                self._check_tables()
            with self._engine.begin() as connection:
                yield connection

    def migrate(self) -> bool:
        """Create or update the tables. Returns whether there was anything to do."""
        with self._explained(), _ALEMBIC:
            if self._file is None:
                with self._engine.begin() as connection:
                    connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
                    connection.exec_driver_sql(
                        f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK_ID})"
                    )
                    return migrations.upgrade(connection)
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with Path(f"{self._file}-lock").open("a") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)  # services start together
                with self._engine.begin() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                    # The driver would run each CREATE on its own, and a crash leave half of them.
                    connection.exec_driver_sql("BEGIN")
                    return migrations.upgrade(connection)

    def must_exist(self) -> None:
        """For commands that only read: a mistyped folder should not become an empty catalogue."""
        if self._file and not self._file.is_file():
            raise InputError(f"{self._file}: no catalogue here; give the data folder with --data")

    def close(self) -> None:
        self._engine.dispose()

    def _check_tables(self) -> None:
        if self._file:
            self.migrate()
        else:
            with self._engine.connect() as connection, _ALEMBIC:
                if migrations.is_outdated(connection):
                    raise DatabaseUnavailable(f"{self.name} is not set up: run `forewave migrate`")
        self._up_to_date = True

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (exc.DataError, exc.IntegrityError):
            raise  # the fault of what was asked, which no waiting will mend
        except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
            cause = str(getattr(error, "orig", error)).partition("\n")[0]
            self._refusal = f"{self.name}: {cause}"
            if isinstance(error, exc.DBAPIError) and error.statement is None:  # no connection
                self._refuse_until = time.monotonic() + RETRY_AFTER_S
            raise DatabaseUnavailable(self._refusal) from error


def insert_into(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that can take an ON CONFLICT clause."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _url(settings: ArchiveSettings) -> URL:
    text = settings.database_url.get_secret_value() if settings.database_url else ""
    if not text:
        return URL.create("sqlite", database=str((settings.data_dir / SQLITE_FILE).absolute()))
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise InputError(
        "archive.database_url: expected postgresql://user:password@host/name or sqlite:///file"
    )


def _sqlite_engine(url: URL) -> Engine:
    return create_engine(url, connect_args={"timeout": 15}, pool_timeout=10, hide_parameters=True)


def _postgresql_engine(url: URL) -> Engine:
    patience = {"connect_timeout": "3", "tcp_user_timeout": "10000", "keepalives_idle": "10"}
    engine = create_engine(
        url.set(query={**patience, **url.query}),
        pool_pre_ping=True,
        pool_timeout=5,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def prepare_session(connection: Any, _: Any) -> None:
        connection.execute("SET statement_timeout = '60s'; SET TIME ZONE 'UTC'")
        connection.commit()

    return engine

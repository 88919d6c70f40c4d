"""A real PostgreSQL server, and a `database` fixture that runs a test on it and on SQLite."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.servers.missing import server_missing
from tests.waiting import free_port, wait_until


class Postgres:
    def __init__(self, programs, folder):
        self._programs, self._folder, self._port = programs, folder, free_port()
        self._as_user = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            self._as_user |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        options = ["--no-sync", "--auth=trust", "--username=forewave", "-E", "UTF8", "--no-locale"]
        command = [programs / "initdb", *options, "data"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **self._as_user)

    @property
    def url(self):
        return f"postgresql://forewave@127.0.0.1:{self._port}/postgres"

    def start(self):
        # A zone other than UTC, so that a time stored without one would show.
        options = ["-F", "-k", "", "-h", "127.0.0.1", "-c", "timezone=Asia/Kolkata"]
        command = [self._programs / "postgres", "-D", "data", "-p", str(self._port), *options]
        self._server = subprocess.Popen(command, stderr=subprocess.DEVNULL, **self._as_user)
        wait_until(self._answers, "PostgreSQL to start")

    def stop(self):
        self._server.send_signal(signal.SIGINT)
        self._server.wait(60)

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def offering_tls(self, certificates):
        files = {"server.crt": certificates.certificate_file, "server.key": certificates.key_file}
        for name, file in files.items():
            copy = Path(shutil.copy(file, Path(self._folder, "data", name)))
            copy.chmod(0o600)
            os.chown(copy, copy.parent.stat().st_uid, -1)
        self._set("ssl = on")
        try:
            yield
        finally:
            self._set("ssl = off")

    def _set(self, assignment):
        self.execute(f"ALTER SYSTEM SET {assignment}")
        self.execute("SELECT pg_reload_conf()")

    def execute(self, statement):
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(statement)

    def _answers(self):
        import psycopg

        assert self._server.poll() is None, "PostgreSQL ended as it started"
        try:
            self.execute("SELECT 1")
        except psycopg.OperationalError:
            return False
        return True


@pytest.fixture(scope="session")
def postgres():
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    if not found:
        server_missing("PostgreSQL")
    # Not under pytest's folder, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="forewave-postgres-") as folder:
        server = Postgres(Path(found).resolve().parent, folder)
        server.start()
        try:
            yield server
        finally:
            server.stop()


@pytest.fixture
def postgres_url(postgres):
    """An empty schema of the test's own, which is far cheaper than a database."""
    name = f"t{uuid.uuid4().hex}"
    postgres.execute(f"CREATE SCHEMA {name}")
    return f"{postgres.url}?options=-csearch_path%3D{name}"


@pytest.fixture(params=["sqlite", "postgresql"])
def archive_settings(request, tmp_path):
    from forewave.settings.archive import ArchiveSettings

    url = request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
    return ArchiveSettings(data_dir=tmp_path / "data", database_url=url, reserve_mb=0)


@pytest.fixture
def database(archive_settings):
    """Migrated, and empty."""
    from forewave.database.connection import Database

    database = Database(archive_settings)
    database.migrate()
    yield database
    database.close()

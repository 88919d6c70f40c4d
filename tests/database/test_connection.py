import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from click.testing import CliRunner
from sqlalchemy import inspect, select

from forewave.cli.commands.migrate import command as migrate
from forewave.database.connection import Database, DatabaseUnavailable
from forewave.database.tables import EVENTS, METADATA
from forewave.errors import InputError
from forewave.settings.archive import ArchiveSettings
from tests.waiting import free_port


def test_the_migrations_make_the_tables_that_the_code_expects(database):
    with database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), METADATA) == []
        for table in METADATA.tables.values():  # which Alembic does not compare
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()
    assert database.migrate() is False


def test_postgresql_waits_for_the_migrate_command(postgres_url):
    database = Database(ArchiveSettings(database_url=postgres_url))
    with pytest.raises(DatabaseUnavailable, match="forewave migrate"), database.transaction():
        pass
    done = CliRunner().invoke(migrate, env={"FOREWAVE_ARCHIVE__DATABASE_URL": postgres_url})
    assert "is now up to date" in done.output
    with database.transaction() as connection:
        assert connection.execute(select(EVENTS)).all() == []
    database.close()


def test_a_database_that_a_newer_release_migrated_is_still_used(database, archive_settings):
    with database.transaction() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    older_release = Database(archive_settings)
    with older_release.transaction() as connection:
        assert connection.execute(select(EVENTS)).all() == []
    older_release.close()


def test_services_that_start_together_migrate_once(archive_settings):
    url = archive_settings.database_url
    command = [sys.executable, "-m", "forewave", "migrate", "--data", archive_settings.data_dir]
    environment = {"FOREWAVE_ARCHIVE__DATABASE_URL": url.get_secret_value()} if url else {}
    both = [subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) for _ in range(2)]
    said = sorted(process.communicate()[0].split()[-4] for process in both)
    assert said == [b"already", b"now"]


def test_an_absent_server_is_named_without_its_password():
    url = f"postgresql://forewave:hunter2@127.0.0.1:{free_port()}/forewave?sslpassword=hunter2"
    with pytest.raises(DatabaseUnavailable, match=r"127\.0\.0\.1") as refusal:
        Database(ArchiveSettings(database_url=url)).migrate()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("url", ["hunter2", "mysql://a:hunter2@b/c", "sqlite://", "postgres://a:b"])
def test_an_unusable_url_is_refused_and_not_repeated(url):
    with pytest.raises(InputError, match=r"archive\.database_url") as refusal:
        Database(ArchiveSettings(database_url=url))
    assert "hunter2" not in str(refusal.value)


def test_a_file_that_is_no_database_is_named_and_left_alone(tmp_path):
    path = tmp_path / "forewave.sqlite"
    path.write_text("minutes of the meeting\n" * 100)
    with pytest.raises(DatabaseUnavailable, match=r"forewave\.sqlite: file is not a database"):
        Database(ArchiveSettings(data_dir=tmp_path)).migrate()
    assert path.read_text().startswith("minutes")

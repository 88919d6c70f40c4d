"""Alembic migrations. After changing tables.py, draft the next one and read it over:

python -m forewave.database.migrations "Add the users"
"""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from ..tables import METADATA

FOLDER = Path(__file__).parent


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection, "metadata": METADATA})
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    return config


def is_outdated(connection: Connection) -> bool:
    """A database that a newer release has migrated is not: upgrades roll, one service at a time."""
    current = MigrationContext.configure(connection).get_current_revision()
    older = [script.down_revision for script in ScriptDirectory(str(FOLDER)).walk_revisions()]
    return current in older


def upgrade(connection: Connection) -> bool:
    """Bring the tables up to date. Returns whether there was anything to do."""
    outdated = is_outdated(connection)
    if outdated:
        command.upgrade(alembic_config(connection), "head")
    return outdated

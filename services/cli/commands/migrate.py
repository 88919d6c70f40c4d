"""forewave migrate"""

from pathlib import Path

import click

from ..data_option import data_option, with_data_dir
from ..options import config_option, read_settings


@click.command("migrate")
@data_option
@config_option
def command(data: Path | None, config: Path | None) -> None:
    """Create the database's tables, or bring them up to date.

    Run it for PostgreSQL before each new release starts. SQLite is migrated by itself.

    \b
    Example:
      FOREWAVE_ARCHIVE__DATABASE_URL=postgresql://forewave@db/forewave forewave migrate
    """
    from ...database.connection import Database

    database = Database(with_data_dir(read_settings("default", config), data).archive)
    click.echo(f"{database.name} is {'now' if database.migrate() else 'already'} up to date")

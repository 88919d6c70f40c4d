"""forewave export"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ...errors import InputError
from ..data_option import data_option, with_data_dir
from ..options import config_option, kafka_option, read_settings

if TYPE_CHECKING:
    from ...database.connection import Database
    from ...settings.model import Settings

_table_file = click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="The file to write: a name that ends in .parquet or .csv.",
)


@click.group("export")
def command() -> None:
    """Write an event as a recording, or a table for analysts.

    \b
    Example:
      forewave export catalogue events --out events.csv
    """


@command.command()
@click.argument("event_id")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="The folder to write.",
)
@data_option
@config_option
def event(event_id: str, out: Path, data: Path | None, config: Path | None) -> None:
    """Write an event as a folder that replay, evaluate and tune read.

    /api/v1/events and `forewave export catalogue events` list the ids.

    \b
    Example:
      forewave export event EVENT_ID --data /var/lib/forewave --out recordings/chamoli
    """
    from ...lab.export.event import export_event

    settings = with_data_dir(read_settings("default", config), data)
    with _writing(out), _catalogue(settings) as database:
        export_event(settings, database, event_id, out)
    click.echo(f"Wrote {out}")


@command.command()
@click.argument("table", default="events")
@_table_file
@data_option
@config_option
def catalogue(table: str, out: Path, data: Path | None, config: Path | None) -> None:
    """Write a table of the catalogue as Parquet or CSV.

    TABLE is events (the default), reports, shaking-reports, alerts, ground-motion, or a topic of
    the journal such as deliveries.

    \b
    Example:
      forewave export catalogue ground-motion --data /var/lib/forewave --out motion.parquet
    """
    from ...lab.export.sources import catalogue_rows
    from ...lab.export.table_files import write_table

    settings = with_data_dir(read_settings("default", config), data)
    with _writing(out), _catalogue(settings) as database:
        count = write_table(out, *catalogue_rows(database, table))
    click.echo(f"Wrote {out}: {count} row{'s' * (count != 1)}")


@command.command()
@click.argument("name")
@_table_file
@kafka_option
@config_option
def topic(name: str, out: Path, kafka: str | None, config: Path | None) -> None:
    """Write all that a Kafka topic holds as Parquet or CSV.

    \b
    Example:
      forewave export topic picks --kafka localhost:9092 --out picks.parquet
    """
    from ...lab.export.sources import topic_rows
    from ...lab.export.table_files import write_table

    with _writing(out):
        count = write_table(out, *topic_rows(read_settings("default", config, kafka), name))
    click.echo(f"Wrote {out}: {count} row{'s' * (count != 1)}")


@contextmanager
def _catalogue(settings: "Settings") -> Iterator["Database"]:
    from ...database.connection import Database

    database = Database(settings.archive)
    database.must_exist()
    try:
        yield database
    finally:
        database.close()


@contextmanager
def _writing(out: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{error.filename or out}: {error.strerror or error}") from None

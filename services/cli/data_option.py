"""--data, for the commands that keep or read the archive."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from ..settings.model import Settings

data_option = click.option(
    "--data",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="The folder of the archive and the SQLite catalogue.  [default: forewave-data]",
)


def with_data_dir(settings: "Settings", data: Path | None) -> "Settings":
    if data is None:
        return settings
    archive = settings.archive.model_copy(update={"data_dir": data})
    return settings.model_copy(update={"archive": archive})

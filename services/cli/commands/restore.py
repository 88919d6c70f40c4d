"""forewave restore"""

from pathlib import Path
from typing import BinaryIO

import click

from ..options import config_option, kafka_option, read_settings


@click.command("restore")
@click.argument("backup", type=click.File("rb"))
@kafka_option
@config_option
def command(backup: BinaryIO, kafka: str | None, config: Path | None) -> None:
    """Put back what `forewave backup` saved. A BACKUP of - is standard input.

    Whatever the topics already hold is kept, so it is safe to repeat.

    \b
    Example:
      forewave restore topics.jsonl --kafka 127.0.0.1:9092
    """
    from ...bus.backup import parse_backup, restore
    from ...bus.cluster import Cluster
    from ...text_files import decode_text

    text = decode_text(backup.read(), backup.name)
    saved = parse_backup(text.splitlines(), backup.name)
    written = restore(Cluster(read_settings("default", config, kafka).kafka), saved)
    click.echo(f"Restored {written} of {len(saved)} messages; the rest were there already.")

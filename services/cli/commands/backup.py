"""forewave backup"""

from pathlib import Path

import click

from ..options import config_option, kafka_option, read_settings


@click.command("backup")
@kafka_option
@config_option
def command(kafka: str | None, config: Path | None) -> None:
    """Print what exists only in Kafka: phones, sirens, mutes, schedules and the stop switch.

    It holds push tokens, so keep it private. `forewave restore` reads it.

    \b
    Example:
      forewave backup --kafka 127.0.0.1:9092 > topics.jsonl
    """
    from ...bus.backup import backup_lines
    from ...bus.cluster import Cluster

    settings = read_settings("default", config, kafka).kafka
    # Otherwise a wrong prefix or cluster would give an empty backup, and no error.
    for line in backup_lines(Cluster(settings.model_copy(update={"create_topics": False}))):
        click.echo(line)

"""`forewave demo`."""

from pathlib import Path

import click

from ..options import SPEED, kafka_option, profile_option, read_settings


@click.command()
@profile_option
@kafka_option
@click.option("--speed", type=SPEED, default="max", show_default=True, help="Times real time.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write the messages here as JSON lines, and the event's page.",
)
def command(profile: str, kafka: str | None, speed: float, out: Path | None) -> None:
    """Play a simulated M6.5 in Uttarakhand through Kafka, and show each town's warning.

    With no --kafka it runs on the embedded broker, and needs nothing else.

    \b
    Examples:
      forewave demo
      forewave demo --profile ueews --speed 1 --out demo
    """
    from ...lab import uttarakhand
    from ...lab.demo.playing import play_demo

    play_demo(read_settings(profile, uttarakhand.REGION), kafka, speed, out)

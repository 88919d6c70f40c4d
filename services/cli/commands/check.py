"""`forewave check`."""

from pathlib import Path

import click

from ..options import config_option, profile_option


@click.command()
@click.option(
    "--stations", type=click.Path(path_type=Path), metavar="FILE", help="CSV or StationXML."
)
@config_option
@profile_option
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
def command(stations: Path | None, config: Path | None, profile: str, strict: bool) -> None:
    """Check a station file and settings before they go live.

    Exits with status 2 if a service would refuse them.

    \b
    Example:
      forewave check --stations stations.csv --config region.toml
    """
    from ...lab.checking import check

    findings = check(stations, profile, config)
    for line in findings.summary:
        click.echo(line)
    for line in findings.warnings:
        click.echo(f"warning: {line}", err=True)
    for line in findings.errors:
        click.echo(f"forewave: {line}", err=True)
    if findings.errors or (strict and findings.warnings):
        raise SystemExit(2)

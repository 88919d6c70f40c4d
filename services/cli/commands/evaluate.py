"""forewave evaluate"""

from pathlib import Path

import click

from ...errors import InputError
from ..options import config_option, profile_option, read_settings


@click.command("evaluate")
@click.argument("folders", nargs=-1, required=True, type=click.Path(path_type=Path))
@profile_option
@config_option
@click.option(
    "--drop",
    type=click.IntRange(0, 90),
    default=0,
    metavar="PERCENT",
    help="Leave out this share of each recording's stations, at random.",
)
@click.option("--seed", type=int, default=0, help="The same seed drops the same stations.")
def command(
    folders: tuple[Path, ...], profile: str, config: Path | None, drop: int, seed: int
) -> None:
    """Replay recordings, and score them against their catalogues.

    Each of FOLDERS holds waveforms.mseed, stations.csv (or .xml) and event.json, as `simulate` and
    `export` write them, or holds such folders.

    \b
    Example:
      forewave simulate --magnitude 6 --out recordings/m6
      forewave evaluate recordings
    """
    settings = read_settings(profile, config)
    from ...lab.evaluation import tables
    from ...lab.evaluation.folders import find_folders
    from ...lab.evaluation.replaying import evaluate_folder
    from ...lab.evaluation.scoring import summarise

    found = find_folders(folders)
    width = max(len("Recording"), *(len(folder.resolve().name) for folder in found))
    click.echo(f"{tables.LEGEND}\n\n{tables.event_heading(width)}")
    scores, problems = [], []
    for folder in found:
        try:
            scores.append(evaluate_folder(folder, settings, drop / 100, seed))
        except InputError as error:
            problems.append(str(error))
            click.echo(f"{folder.resolve().name:<{width}}  could not be read")
        else:
            click.echo(tables.event_row(scores[-1], width))
    if scores:
        click.echo("\n" + "\n".join(tables.summary_rows(summarise(scores))))
    if problems:
        raise InputError("; ".join(problems))

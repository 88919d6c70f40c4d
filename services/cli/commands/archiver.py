"""forewave archiver"""

from pathlib import Path

import click

from ..data_option import data_option, with_data_dir
from ..options import ServiceOptions, service_options


@click.command("archiver")
@data_option
@service_options
def command(options: ServiceOptions, data: Path | None) -> None:
    """Keep waveforms, the catalogue and the stations' health.

    \b
    Example:
      forewave archiver --kafka localhost:9092 --data /var/lib/forewave
    """
    from ...archiver.service import run_archiver

    run_archiver(options.service("archiver", with_data_dir(options.settings(), data)))

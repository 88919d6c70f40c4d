"""forewave portal"""

from pathlib import Path

import click

from ..data_option import data_option, with_data_dir
from ..options import PORT, ServiceOptions, service_options


@click.command("portal")
@data_option
@click.option("--http-port", type=PORT, metavar="N", help="Port to serve on.  [default: 8080]")
@click.option("--http-host", metavar="ADDRESS", help="Address to serve on.  [default: 127.0.0.1]")
@click.option(
    "--require",
    multiple=True,
    metavar="SERVICE",
    help="A further service that /readyz waits for, such as archiver. May be repeated.",
)
@service_options
def command(
    options: ServiceOptions,
    data: Path | None,
    http_port: int | None,
    http_host: str | None,
    require: tuple[str, ...],
) -> None:
    """Serve the API and the FDSN services.

    \b
    Example:
      forewave portal --kafka localhost:9092 --data /var/lib/forewave --http-port 8080
    """
    from ...portal.service import run_portal

    settings = with_data_dir(options.settings(), data)
    given = {k: v for k, v in {"port": http_port, "host": http_host}.items() if v is not None}
    settings = settings.model_copy(update={"portal": settings.portal.model_copy(update=given)})
    run_portal(options.service("portal", settings), require)

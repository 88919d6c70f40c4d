"""forewave canary"""

import click

from ..options import ServiceOptions, service_options


@click.command("canary")
@service_options
def command(options: ServiceOptions) -> None:
    """Send a test earthquake through the running chain every few minutes, and time it.

    It reaches nobody, and is in no list of events. The results are on /metrics.

    \b
    Example:
      forewave canary --kafka 127.0.0.1:9092 --health-port 9107
    """
    with options.service("canary") as service:
        from ...canary.service import run_canary

        run_canary(service)

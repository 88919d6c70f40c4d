"""`forewave switch`: stops all public alerts, or lets them out again."""

import time

import click

from ...errors import InputError
from ..operating import Desk, by_option, desk_options


@click.command("switch")
@desk_options
@click.argument(
    "action", type=click.Choice(["stop", "resume"], case_sensitive=False), required=False
)
@click.option("--reason", help="Why, for the record. Needed to stop.")
@by_option
def command(desk: Desk, action: str | None, reason: str | None, by: str) -> None:
    """Stop all public alerts, resume them, or show which it is.

    Cancels, notices and the team's alerts go out regardless.

    \b
    Example:
      forewave switch stop --reason "Recabling the Chamoli sensors"
    """
    from ...alerting import orders
    from ...bus.messages.control import STOP_SWITCH

    if action == "stop" and reason is None:
        raise InputError("say why, with --reason")
    if action is not None:
        desk.send(orders.stop_switch(action == "stop", time.time(), by, reason or "resumed"))
    switch = desk.controls().get(STOP_SWITCH)
    if switch is None:
        click.echo("Public alerts go out.")
    else:
        state = "are STOPPED" if switch.active else "go out"
        since = f"{desk.local(switch.changed_at)} ({switch.changed_by}: {switch.reason})"
        click.echo(f"Public alerts {state}, since {since}.")

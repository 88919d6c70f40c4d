"""`forewave sirens`: the operator's side of the siren manager."""

import sys
import time
from typing import TYPE_CHECKING

import click

from ...errors import InputError
from ..operating import Desk, by_option, confirm, desk_options, show_table, yes_option

if TYPE_CHECKING:
    from ...bus.messages.siren_command import SirenAction
    from ...bus.messages.siren_status import SirenStatus

wait_option = click.option(
    "--wait",
    type=click.IntRange(1, 120),
    default=15,
    show_default=True,
    metavar="SECONDS",
    help="How long to wait for answers.",
)


@click.group("sirens")
def command() -> None:
    """List, test, restart and remove sirens.

    \b
    Example:
      forewave sirens list
    """


@command.command("list")
@desk_options
def list_sirens(desk: Desk) -> None:
    """Show every siren that has registered.

    \b
    Example:
      forewave sirens list --kafka localhost:9092
    """
    rows = [
        [
            siren_id,
            siren.name,
            (siren.sounding or "online") if siren.online else "OFFLINE",
            _ago(siren.at),
            "never" if siren.last_test_at is None else _ago(siren.last_test_at),
            "; ".join(siren.faults),
        ]
        for siren_id, siren in sorted(_sirens(desk).items())
    ]
    if rows:
        show_table(["ID", "NAME", "STATE", "AS OF", "TESTED", "FAULTS"], rows)
    else:
        click.echo("No siren has registered.")


@command.command("test")
@desk_options
@click.argument("siren_id")
@wait_option
@by_option
@yes_option
def test(desk: Desk, siren_id: str, wait: int, by: str, yes: bool) -> None:
    """Play the test sound on one siren, or on '*'. Exits with 1 if any did not obey.

    \b
    Example:
      forewave sirens test dehradun-01
    """
    _order(desk, "test", siren_id, wait, by, yes)


@command.command("restart")
@desk_options
@click.argument("siren_id")
@wait_option
@by_option
@yes_option
def restart(desk: Desk, siren_id: str, wait: int, by: str, yes: bool) -> None:
    """Restart the agent of one siren, or of '*'. Exits with 1 if any did not obey.

    \b
    Example:
      forewave sirens restart dehradun-01
    """
    _order(desk, "restart", siren_id, wait, by, yes)


@command.command("remove")
@desk_options
@click.argument("siren_id")
@wait_option
@by_option
@yes_option
def remove(desk: Desk, siren_id: str, wait: int, by: str, yes: bool) -> None:
    """Take a siren that is gone for good off the list. It must be offline.

    \b
    Example:
      forewave sirens remove dehradun-01
    """
    _order(desk, "remove", siren_id, wait, by, yes)


def _order(
    desk: Desk, action: "SirenAction", siren_id: str, wait_s: int, by: str, yes: bool
) -> None:
    from ...alerting import orders
    from ...bus.messages.delivery import DELIVERIES, EVERYONE

    chosen = [known for known in sorted(_sirens(desk)) if siren_id in (known, EVERYONE)]
    if not chosen:
        raise InputError(f"no siren {siren_id!r} has registered: see `forewave sirens list`")
    if siren_id == EVERYONE:
        confirm(f"{action.capitalize()} all {len(chosen)} sirens?", yes)
    answers: dict[str, list[str]] = {}
    with desk.follow(DELIVERIES) as reader:
        order = orders.siren_command(action, siren_id, time.time(), by)
        desk.send(order)
        deadline = time.monotonic() + wait_s
        while not answers.keys() >= set(chosen) and time.monotonic() < deadline:
            for received in reader.poll():
                if (delivery := received.message).message_id == order.command_id:
                    answers[delivery.recipient] = [delivery.result, delivery.detail]
    rows = [[siren, *answers.get(siren, ["unknown", "no answer yet"])] for siren in chosen]
    show_table(["ID", "RESULT", "DETAIL"], rows)
    if any(result != "acknowledged" for _, result, _ in rows):
        sys.exit(1)


def _sirens(desk: Desk) -> "dict[str, SirenStatus]":
    from ...bus.messages.siren_status import SIREN_STATUS

    newest = {status.siren_id: status for status in desk.read(SIREN_STATUS)}
    return {siren_id: status for siren_id, status in newest.items() if not status.removed}


def _ago(at: float) -> str:
    seconds = max(0.0, time.time() - at)
    for unit, unit_s in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * unit_s:
            return f"{seconds / unit_s:.0f} {unit} ago"
    return f"{seconds:.0f} s ago"

"""`forewave schedule`: the drills and notices that are to come."""

import time

import click

from ...errors import InputError
from ..operating import Desk, by_option, desk_options, show_table


@click.command("schedule")
@desk_options
@click.option("--withdraw", metavar="ID", help="Take this one off the schedule.")
@by_option
def command(desk: Desk, withdraw: str | None, by: str) -> None:
    """List the scheduled drills and notices, or withdraw one.

    \b
    Example:
      forewave schedule --withdraw monthly-drill
    """
    from ...alerting import orders
    from ...alerting.schedule import next_due

    now, controls = time.time(), desk.controls()
    coming = {
        control_id: due_at
        for control_id, control in controls.items()
        if (due_at := next_due(control, now, desk.settings.region.time_zone)) is not None
    }
    if withdraw is not None:
        if withdraw not in coming:
            raise InputError(f"nothing with the id {withdraw!r} is scheduled")
        desk.send(orders.withdrawn(controls[withdraw], now, by))
        click.echo(f"Withdrew {withdraw}.")
    elif coming:
        soonest_first = sorted(coming, key=coming.__getitem__)
        rows = [[key, desk.local(coming[key]), controls[key].changed_by] for key in soonest_first]
        show_table(["ID", "NEXT", "BY"], rows)
    else:
        click.echo("Nothing is scheduled.")

"""`forewave cancel`: takes back a false alert."""

import time

import click

from ...errors import InputError
from ..operating import Desk, by_option, confirm, desk_options, yes_option


@click.command("cancel")
@desk_options
@click.argument("event_id", required=False)
@click.option("--reason", required=True, help="Why, for the record and for partners.")
@by_option
@yes_option
def command(desk: Desk, event_id: str | None, reason: str, by: str, yes: bool) -> None:
    """Silence the sirens, and send the regret message to everyone who was alerted.

    With no EVENT_ID it takes the newest public alert or drill.

    \b
    Example:
      forewave cancel --reason "Lightning at two stations"
    """
    from ...alerting import orders
    from ...alerting.gate import is_live
    from ...bus.messages.alert import ALERTS

    alerts = [alert for alert in desk.recent(ALERTS) if is_live(alert)]
    if event_id is None:
        public = [alert for alert in alerts if alert.level in ("notification", "warning")]
        if not public:
            raise InputError("there is no recent public alert to cancel")
        event_id = public[-1].event_id
    cancel = orders.cancel(event_id, alerts, time.time(), by, reason)
    size = "" if cancel.magnitude is None else f", M{cancel.magnitude:.1f}"
    confirm(f"Cancel {event_id}{size}, of {desk.local(cancel.origin_time)}?", yes)
    # Read again: the event may have had another alert while the question stood.
    desk.send(
        cancel if yes else orders.cancel(event_id, desk.recent(ALERTS), time.time(), by, reason)
    )
    click.echo(f"Cancelled {event_id}. To see who was told: forewave deliveries")

"""`forewave deliveries`: who was told what."""

from collections import Counter

import click

from ..operating import Desk, desk_options, show_table


@click.command("deliveries")
@desk_options
@click.argument("subject", metavar="[ID]", required=False)
def command(desk: Desk, subject: str | None) -> None:
    """Sum up recent deliveries, or list those of one event, alert, notice or recipient.

    \b
    Example:
      forewave deliveries dehradun-01
    """
    from ...bus.json_form import iso_time
    from ...bus.messages.delivery import DELIVERIES

    records = list({d.delivery_id: d for d in desk.recent(DELIVERIES)}.values())
    if subject is None:
        counts: Counter[tuple[str, ...]] = Counter()
        for d in records:
            if d.status != "test":
                why = "" if d.result in ("sent", "acknowledged") else d.detail
                counts[d.message_id, d.kind, d.channel, d.result, why] += d.count
        headings = ["MESSAGE", "KIND", "CHANNEL", "RESULT", "COUNT", "WHY"]
        rows = [[*key[:4], str(count), key[4]] for key, count in counts.items()]
    else:
        headings = ["AT", "MESSAGE", "CHANNEL", "RECIPIENT", "RESULT", "DETAIL"]
        rows = [
            [iso_time(d.at), d.message_id, d.channel, d.recipient, d.result, d.detail]
            for d in records
            if subject in (d.event_id, d.message_id, d.recipient)
        ]
    if rows:
        show_table(headings, rows)
    else:
        click.echo("No recent deliveries.")

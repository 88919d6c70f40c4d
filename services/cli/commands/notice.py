"""`forewave notice`: information for every phone."""

import time

import click

from ..operating import Desk, at_option, by_option, confirm, desk_options, yes_option


@click.command("notice")
@desk_options
@click.option(
    "--text",
    "texts",
    type=(str, str, str),
    multiple=True,
    required=True,
    metavar="LANGUAGE TITLE TEXT",
    help="Give it once for each language.",
)
@at_option
@by_option
@yes_option
def command(
    desk: Desk, texts: tuple[tuple[str, str, str], ...], at: str | None, by: str, yes: bool
) -> None:
    """Send a quiet notice to every phone.

    \b
    Example:
      forewave notice --text en "Drill" "Tomorrow at 11." --text hi "अभ्यास" "कल 11 बजे।"
    """
    from ...alerting import orders
    from ...alerting.schedule import parse_time
    from ...bus.messages.notice import NoticeText

    given = [NoticeText(language=code, title=title, body=body) for code, title, body in texts]
    for text in orders.notice(given, time.time(), by).texts:
        click.echo(f"[{text.language}] {text.title}: {text.body}")
    if at is None:
        confirm("Send this to every phone now?", yes)
        notice = orders.notice(given, time.time(), by)
        desk.send(notice)
        click.echo(f"Ordered {notice.notice_id}. To see who got it: forewave deliveries")
    else:
        due_at = parse_time(at)
        control = orders.scheduled_notice(given, due_at, time.time(), by)
        confirm(f"Send this to every phone on {desk.local(due_at)}?", yes)
        desk.send(control)
        click.echo(f"Scheduled {control.control_id} for {desk.local(due_at)}.")

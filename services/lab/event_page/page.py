"""Fills in the template, and writes the files."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

import jinja2

from ...alerting.lead_times import blind_zone_km, first_public, numeral, place_outcomes
from ...bus.messages.alert import Alert
from ...bus.messages.ground_motion import GroundMotion
from ...bus.messages.pick import Pick
from ...bus.messages.raw_packet import RawPacket
from ...bus.messages.report import Report
from ...errors import InputError
from ...seismology.travel_times import TravelTimes
from ...settings.model import Settings
from .event_map import draw_map
from .events import Event, group_events
from .history import draw_history
from .network import Station, gather_stations, parts_in
from .record_section import draw_record_section

FARTHEST_PLACE_KM = 600
_OUR_MARK = b'<meta name="generator" content="Forewave">'


def write_event_pages(
    out_dir: Path,
    messages: Iterable[object],
    packets: Iterable[RawPacket],
    settings: Settings,
    *,
    simulated: bool = False,
) -> list[Path]:
    """Writes event-<id>.html, earliest first, in place of the pages of any earlier replay there.

    `messages` are all that the stages gave. `packets` are read once, and only if there is an event.
    """
    said = list(messages)
    events = group_events(
        (message for message in said if isinstance(message, Report)),
        (message for message in said if isinstance(message, Alert)),
    )
    from_stations = (message for message in said if isinstance(message, Pick | GroundMotion))
    stations = gather_stations(events, packets, from_stations) if events else []
    template = _template()
    paths = []
    try:
        out_dir.mkdir(parents=True, exist_ok=True)
        for old in out_dir.glob("event-*.html"):
            if _OUR_MARK in old.read_bytes()[:500]:
                old.unlink()
        for event in events:
            path = _free_path(out_dir, event.event_id)
            page = template.render(_context(event, stations, settings), simulated=simulated)
            path.write_text(page, encoding="utf-8")
            paths.append(path)
    except OSError as error:
        raise InputError(f"{error.filename or out_dir}: {error.strerror}") from None
    return paths


def _free_path(out_dir: Path, event_id: str) -> Path:
    name = "event-" + re.sub(r"[^A-Za-z0-9_.-]", "_", event_id)[:100]
    while (out_dir / f"{name}.html").exists():
        name += "_"
    return out_dir / f"{name}.html"


def _context(event: Event, stations: Sequence[Station], settings: Settings) -> dict[str, object]:
    region, solution = settings.region, event.solution
    times = TravelTimes(region.layers, region.vp_vs)
    parts = parts_in(event, stations, times)
    outcomes = place_outcomes(solution, event.alerts, region.places, times) if solution else []
    outcomes = [outcome for outcome in outcomes if outcome.distance_km < FARTHEST_PLACE_KM]
    public = first_public(event.alerts)
    return {
        "event": event,
        "solution": solution,
        "public": public,
        "blind_km": blind_zone_km(solution, public, times) if solution and public else None,
        "parts": parts,
        "outcomes": outcomes,
        "map": draw_map(event, parts, outcomes, times),
        "record_section": draw_record_section(event, parts, times),
        "history": draw_history(event),
    }


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "numeral": numeral, "utc": _utc}
    return environment.get_template("page.html")


def _number(value: float | None, form: str = ".1f") -> str:
    return "–" if value is None else re.sub("^-", "−", format(value, form))


def _utc(time: float) -> str:
    return datetime.fromtimestamp(round(time, 1), UTC).strftime("%Y-%m-%d %H:%M:%S.%f")[:-5]

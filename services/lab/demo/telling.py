"""What the demo prints."""

from collections.abc import Iterator, Sequence

import click

from ...alerting.lead_times import (
    PlaceOutcome,
    blind_zone_km,
    first_public,
    numeral,
    place_outcomes,
)
from ...bus.messages.alert import Alert
from ...bus.messages.pick import Pick
from ...bus.messages.report import Report
from ...seismology.geodesy import distance_km
from ...seismology.travel_times import TravelTimes
from ...settings.region import RegionSettings
from ..replay.lines import counted, position
from ..simulation import Source

NOTABLE_MAGNITUDE_CHANGE = 0.25
SECONDS_PER_MARK = 3
# As ShakeMap words them.
_SHAKING = {
    "I": "not felt",
    "II": "weak",
    "III": "weak",
    "IV": "light",
    "V": "moderate",
    "VI": "strong",
    "VII": "very strong",
    "VIII": "severe",
    "IX": "violent",
    "X": "extreme",
}


class Commentary:
    """A line for each turn in the story, timed from the true origin. Minor updates get none."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._picked = False
        self._told_magnitudes: dict[str, float] = {}

    def line(self, message: object) -> str | None:
        match message:
            case Pick(rejection=None) if not self._picked:
                self._picked = True
                words = f"{'P wave':<12} first picked, at {message.station}"
            case Report() if self._is_news(message):
                self._told_magnitudes[message.event_id] = message.magnitude
                words = f"{f'report {message.sequence}':<12} {_estimate(message, self._source)}"
            case Alert() if message.level != "internal":
                colour = "red" if message.level == "warning" else "yellow"
                label = click.style(f"{message.level.upper():<12}", fg=colour, bold=True)
                words = f"{label} {_alert(message)}"
            case _:
                return None
        return f"{message.issued_at - self._source.origin_time:+6.1f} s  {words}"

    def _is_news(self, report: Report) -> bool:
        told = self._told_magnitudes.get(report.event_id)
        changed = told is None or abs(report.magnitude - told) >= NOTABLE_MAGNITUDE_CHANGE
        return changed or report.state == "retracted"


def conclusion(source: Source, messages: Sequence[object], region: RegionSettings) -> Iterator[str]:
    """Lead times are to the simulated S wave's true arrival, not to the estimated one."""
    alerts = [message for message in messages if isinstance(message, Alert)]
    newest = {message.event_id: message for message in messages if isinstance(message, Report)}
    standing = [report for report in newest.values() if report.state != "retracted"]
    if standing:
        last = max(standing, key=lambda report: report.station_count)
        yield f"Last estimate: {_estimate(last, source)}."
    first = first_public(alerts)
    if first is None:
        yield "No public alert was issued."
        return

    times = TravelTimes(region.layers, region.vp_vs)
    yield ""
    yield click.style(
        f"  {'Town':<13}{'Distance':>8}  {'Predicted shaking':<18}{'Warning':>8}", bold=True
    )
    yield from map(_town, place_outcomes(source, alerts, region.places, times))
    yield ""
    after_s = first.issued_at - source.origin_time
    after = f"The first {first.level} came {after_s:.1f} s after the origin"
    if blind_km := blind_zone_km(source, first, times):
        yield f"{after}."
        yield f"Blind zone: within {blind_km:.0f} km of the epicentre the S wave came first."
    else:
        yield f"{after}, before the S wave reached the surface."
        yield "Blind zone: none."
    yield "These times leave out the network's delay and the alert's delivery."


def _town(outcome: PlaceOutcome) -> str:
    roman = numeral(outcome.intensity or 1)
    start = (
        f"  {outcome.place.name:<13}{outcome.distance_km:5.0f} km  {roman:<5}{_SHAKING[roman]:<13}"
    )
    lead_s = outcome.lead_time_s
    if outcome.alert is None or lead_s is None:
        return f"{start}{'-':>8}  not alerted"
    if lead_s < 0:
        return f"{start}{'none':>8}  {click.style('blind zone', fg='red')}"
    if outcome.alert.level != "warning":
        return f"{start}{lead_s:6.1f} s  notification only"
    bar = click.style("=" * round(lead_s / SECONDS_PER_MARK), fg="green")
    return f"{start}{lead_s:6.1f} s  {bar}"


def _estimate(report: Report, source: Source) -> str:
    if report.state == "retracted":
        return f"retracted: {report.reason}"
    error_km = distance_km(report.latitude, report.longitude, source.latitude, source.longitude)
    return (
        f"M{report.magnitude:.1f}, {report.depth_km:.0f} km deep, "
        f"{counted(report.station_count, 'station')}, epicentre {error_km:.1f} km off"
    )


def _alert(alert: Alert) -> str:
    if alert.level == "cancel":
        return alert.reason
    size = "strong shaking" if alert.magnitude is None else f"M{alert.magnitude:.1f}"
    where = alert.nearest_place or position(alert.latitude, alert.longitude)
    reach = f", for everyone within {alert.radius_km:.0f} km" if alert.radius_km else ""
    return f"{size} near {where}{reach}"

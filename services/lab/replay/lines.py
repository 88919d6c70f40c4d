"""Reports and alerts as lines for a person to read."""

from typing import Any

from ...bus.json_form import iso_time
from ...bus.messages.alert import Alert
from ...bus.messages.report import Report
from ...bus.messages.shaking_report import ShakingReport


def describe(message: Any) -> str | None:
    """None for a message that is not worth a line."""
    match message:
        case Report():
            label, text = f"report {message.sequence}", _report(message)
        case ShakingReport():
            label, text = f"shaking {message.sequence}", _shaking(message)
        case Alert():
            label, text = message.level.upper(), _alert(message)
        case _:
            return None
    return f"{iso_time(message.issued_at)[11:19]}  {label:<12}  {text}"


def position(latitude: float, longitude: float) -> str:
    return f"{abs(latitude):.3f}{'NS'[latitude < 0]} {abs(longitude):.3f}{'EW'[longitude < 0]}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _report(report: Report) -> str:
    if report.state == "retracted":
        return f"retracted: {report.reason}"
    return (
        f"M{report.magnitude:.1f}  {position(report.latitude, report.longitude)}  "
        f"depth {report.depth_km:2.0f} km  {counted(report.station_count, 'station')}  "
        f"{report.issued_at - report.origin_time:.1f} s after the origin"
        + ("  (tentative)" if report.state == "tentative" else "")
    )


def _shaking(report: ShakingReport) -> str:
    verb = "seen" if report.kind == "confirmed" else "expected"
    strongest = max((site.intensity for site in report.sites), default=1.0)
    return f"intensity up to {strongest:.1f} {verb} at {counted(len(report.sites), 'station')}"


def _alert(alert: Alert) -> str:
    if alert.level == "cancel":
        return alert.reason
    parts = [
        "strong shaking" if alert.magnitude is None else f"M{alert.magnitude:.1f}",
        position(alert.latitude, alert.longitude),
    ]
    if alert.nearest_place:
        parts.append(f"near {alert.nearest_place}")
    if alert.radius_km > 0 and alert.level != "internal":
        parts.append(f"out to {alert.radius_km:.0f} km")
    return "  ".join([*parts, f"({alert.reason})"])

"""Writes an alert in the OASIS Common Alerting Protocol, version 1.2."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from lxml import etree

from ..alerting.words import FALLBACK_LANGUAGE, LANGUAGES, PHRASES, words_for
from ..bus.messages.alert import Alert
from ..bus.messages.cap_document import CapDocument, CapMessageType
from ..settings.model import Settings
from .ids import plain_id
from .shaking_zones import Circle, intensity_zones, whole_area
from .xml_tree import Element, add, add_known, to_bytes

CAP_NS = "urn:oasis:names:tc:emergency:cap:1.2"
CAP_MEDIA_TYPE = "application/cap+xml"

_ROMAN = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")
# Model-written. A language that is not here gets these labels in English.
_LABELS = {
    "en": {"event": "Earthquake", "zone": "Intensity {} or more", "all": "Whole alerted area"},
    "hi": {"event": "भूकंप", "zone": "तीव्रता {} या अधिक", "all": "चेतावनी का पूरा क्षेत्र"},
}


def cap_document(
    alert: Alert, earlier: Sequence[Alert], settings: Settings, now: float
) -> CapDocument:
    """`earlier` are the alerts of this event that have been published as CAP already."""
    zone, sender = ZoneInfo(settings.region.time_zone), settings.partners.sender
    kind: CapMessageType = "Cancel" if alert.level == "cancel" else "Update" if earlier else "Alert"
    references = [f"{sender},{plain_id(a.alert_id)},{_time(a.issued_at, zone)}" for a in earlier]
    root = etree.Element(f"{{{CAP_NS}}}alert", nsmap={None: CAP_NS})
    add_known(
        root,
        identifier=plain_id(alert.alert_id),
        sender=sender,
        sent=_time(alert.issued_at, zone),
        status=alert.status.capitalize(),
        msgType=kind,
        scope="Public",
        note=f"Exercise {alert.event_id}" if alert.status == "exercise" else None,
        references=" ".join(references) or None,
        incidents=plain_id(alert.event_id),
    )
    for language in LANGUAGES:
        _add_info(root, alert, earlier, language, settings)
    places = settings.region.places
    return CapDocument(
        status=alert.status,
        feed=alert.feed,
        identifier=plain_id(alert.alert_id),
        event_id=alert.event_id,
        issued_at=alert.issued_at,
        expires_at=alert.expires_at,
        published_at=now,
        message_type=kind,
        title=" / ".join(words_for(alert, language, places).title for language in LANGUAGES),
        summary=words_for(alert, FALLBACK_LANGUAGE, places).text,
        xml=to_bytes(root).decode(),
    )


def _add_info(
    root: Element, alert: Alert, earlier: Sequence[Alert], language: str, settings: Settings
) -> None:
    # One block for each language: CAP does not let a second one override it where zones overlap.
    zone = ZoneInfo(settings.region.time_zone)
    labels = _LABELS.get(language, _LABELS[FALLBACK_LANGUAGE])
    words = words_for(alert, language, settings.region.places)
    cancel = alert.level == "cancel"
    info = add(root, "info")
    add_known(
        info,
        language=PHRASES[language]["locale"],
        category="Geo",
        event=labels["event"],
        **_grades(alert),
        effective=_time(alert.issued_at, zone),
        expires=None if cancel else _time(math.ceil(alert.expires_at), zone),
        senderName=settings.partners.cap.sender_name,
        headline=words.title,
        description=words.body,
        instruction=words.instruction or None,
    )
    for name, value in _parameters(alert, zone).items():
        if value is not None:
            add_known(add(info, "parameter"), valueName=name, value=value)
    if not cancel:
        for intensity, circles in intensity_zones(alert).items():
            area = _add_area(info, labels["zone"].format(_ROMAN[intensity]), circles)
            add_known(add(area, "geocode"), valueName="MMI", value=intensity)
    alerted = [*earlier, alert] if cancel else [alert]
    _add_area(info, labels["all"], [circle for each in alerted for circle in whole_area(each)])


def _grades(alert: Alert) -> dict[str, str]:
    certainty = "Observed" if alert.basis == "shaking" else "Likely"
    if alert.level == "cancel":
        grades = "AllClear", "Past", "Minor", "Unlikely"
    elif alert.level == "warning":
        severity = "Extreme" if alert.max_intensity >= 8 else "Severe"
        grades = "Shelter", "Immediate", severity, certainty
    else:
        severity = "Moderate" if alert.max_intensity >= 5 else "Minor"
        grades = "Monitor", "Expected", severity, certainty
    return dict(zip(("responseType", "urgency", "severity", "certainty"), grades, strict=True))


def _parameters(alert: Alert, zone: ZoneInfo) -> dict[str, str | None]:
    if alert.level == "cancel":
        return {"Level": alert.level}
    located = alert.depth_km is not None
    return {
        "Level": alert.level,
        "OriginTime": _time(alert.origin_time, zone) if located else None,
        "Epicentre": _point(alert.latitude, alert.longitude) if located else None,
        "DepthKm": f"{alert.depth_km:.1f}" if located else None,
        "Magnitude": None if alert.magnitude is None else f"{alert.magnitude:.1f}",
        "MaxIntensity": f"{alert.max_intensity:.1f}",
    }


def _add_area(info: Element, description: str, circles: Iterable[Circle]) -> Element:
    # Circles, unlike polygons, mean the same on both sides of the date line.
    area = add(info, "area")
    add(area, "areaDesc", description)
    texts = (f"{_point(c.latitude, c.longitude)} {c.radius_km:.1f}" for c in circles)
    for text in dict.fromkeys(texts):
        add(area, "circle", text)
    return area


def _point(latitude: float, longitude: float) -> str:
    return f"{latitude:.4f},{(longitude + 180) % 360 - 180:.4f}"


def _time(time: float, zone: ZoneInfo) -> str:
    """CAP allows no fraction and no Z, and writes UTC as -00:00 (section 3.3.2)."""
    text = datetime.fromtimestamp(time, zone).isoformat(timespec="seconds")
    return text.replace("+00:00", "-00:00")

"""Everything known and said about one earthquake, from whatever lane or source."""

from dataclasses import dataclass, field

from ...bus.messages.alert import Alert
from ...bus.messages.report import Report
from ...bus.messages.shaking_report import ShakenSite, ShakingReport
from ...seismology.geodesy import distance_km
from .levels import RANK

SAME_EVENT_S, SAME_EVENT_KM = 10.0, 100.0
SAME_ALARM_S = 30.0  # people who were just alerted gain nothing from a second thread
SLOWEST_KM_S = 3.0
SHAKING_LASTS_S, SHAKING_REACH_KM = 90.0, 200.0


def alert_id(event_id: str, sequence: int) -> str:
    return f"{event_id}-{sequence}"


@dataclass
class Thread:
    event_id: str
    origin_time: float
    latitude: float
    longitude: float
    touched_at: float
    reports: dict[tuple[str, str, str], Report] = field(default_factory=dict)  # newest of each
    joined_ids: dict[str, None] = field(default_factory=dict)
    shaken: dict[str, ShakenSite] = field(default_factory=dict)
    alerts: list[Alert] = field(default_factory=list)
    onsite: bool = False
    cancelled_by_operator: bool = False

    @property
    def rank(self) -> int:
        """How far the thread has gone: 0 when nothing has been said, or it was taken back."""
        return RANK[self.alerts[-1].level] if self.alerts else 0

    @property
    def public(self) -> bool:
        return self.rank > RANK["internal"]

    def standing_reports(self) -> list[Report]:
        return [report for report in self.reports.values() if report.state != "retracted"]

    def is_about(self, message: Report | ShakingReport) -> bool:
        """Whether a message with an unknown event id belongs here."""
        if self.onsite:
            return False
        if isinstance(message, ShakingReport):
            after_s = message.began_at - self.origin_time
            near = self._km_to(message.sites[0]) <= SHAKING_REACH_KM
            return near and self.public and -SAME_EVENT_S <= after_s <= SHAKING_LASTS_S
        apart_km, apart_s = self._km_to(message), abs(message.origin_time - self.origin_time)
        if not self.reports:  # known only by its shaking, which comes later and lies elsewhere
            return (
                apart_km <= SHAKING_REACH_KM and apart_s <= SAME_ALARM_S + apart_km / SLOWEST_KM_S
            )
        doubt_km = (message.horizontal_uncertainty_km or 0) + max(
            report.horizontal_uncertainty_km or 0 for report in self.reports.values()
        )
        if apart_km > SAME_EVENT_KM + min(doubt_km, SAME_EVENT_KM):
            return False
        if self.public:
            return apart_s <= SAME_ALARM_S
        # One locator's two events are two earthquakes.
        told_apart = any(key[:2] == (message.source, message.lane) for key in self.reports)
        return not told_apart and apart_s <= SAME_EVENT_S

    def _km_to(self, point: Report | ShakenSite) -> float:
        return float(distance_km(self.latitude, self.longitude, point.latitude, point.longitude))

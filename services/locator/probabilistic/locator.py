"""Ties the parts together: associate, size, judge, report."""

import math

from ...bus.messages.ground_motion import GroundMotion
from ...bus.messages.pick import Pick
from ...bus.messages.report import Report
from ...bus.messages.shaking_report import ShakingReport
from ...settings.model import Settings
from ..calibration import Calibration
from ..ids import event_id
from .association import Association
from .event import Event
from .magnitude import estimate_magnitude
from .network import FORGET_AFTER_S, Network
from .reporting import next_report, retraction
from .rules import DISPROVING, Evidence, failed_rule, worth_reporting
from .shaking import ShakingWatch

REPORTS_FOR_S = 100.0  # after an event's first pick
DISPROVED_AFTER_S = 2.0
# Live packets come all through each second. A new pick is worked on at once, unless passes have
# grown costly with the picks and events at hand; anything else waits for the slow beat.
SLOW_BEAT_S = 0.25
CHEAP_PICKS, BEAT_PER_PICK_S = 50, 0.0005


class ProbabilisticLocator:
    def __init__(self, settings: Settings, lane: str) -> None:
        self._settings = settings.locator
        self._lane = lane
        self._calibration = Calibration(settings)
        self._network = Network()
        self._association = Association(self._network, self._calibration)
        self._shaking = ShakingWatch(settings.locator, lane)
        self._now = self._worked_at = self._swept_at = -math.inf

    def handle(self, message: Pick | GroundMotion) -> tuple[()]:
        if message.issued_at > self._now:
            self._now = message.issued_at
        if isinstance(message, GroundMotion):
            self._network.add(message)
            if message.intensity > 1.5:
                self._shaking.add_motion(message)
        else:
            self._association.add(message)
            self._shaking.add_pick(message)
        return ()

    def settle(self) -> list[Report | ShakingReport]:
        now, association = self._now, self._association
        if now - self._swept_at > FORGET_AFTER_S:
            self._swept_at = now
            self._network.forget_absent(now)
        urgent = association.has_fresh_picks and not self._warned_lately(now)
        if now - self._worked_at < (self._quick_beat_s() if urgent else SLOW_BEAT_S):
            return []
        self._worked_at = now
        reports: list[Report] = []
        if association.picks or association.events:
            association.update(now)
            reports = self._retract_duplicates(now)
            for event in list(association.events):
                if report := self._review(event, now):
                    event.report = report
                    reports.append(report)
        # Retractions first, so that the last word is about what stands.
        reports.sort(key=lambda report: report.state != "retracted")
        return [*reports, *self._shaking.settle(association.events, association.picks, now)]

    def _quick_beat_s(self) -> float:
        compared = len(self._association.picks) * max(len(self._association.events), 0.2)
        return min(max(compared - CHEAP_PICKS, 0) * BEAT_PER_PICK_S, SLOW_BEAT_S)

    def _warned_lately(self, now: float) -> bool:
        return any(
            event.confirmed and len(event.picks) >= 12 and now < event.first.onset + 30
            for event in self._association.events
        )

    def _retract_duplicates(self, now: float) -> list[Report]:
        merged, self._association.merged = self._association.merged, []
        retractions = []
        for duplicate, survivor in merged:
            survivor.confirmed |= duplicate.confirmed
            if duplicate.report and survivor.report:
                retractions.append(
                    retraction(duplicate.report, "duplicate", now, survivor.event_id)
                )
            elif duplicate.report:
                survivor.event_id, survivor.report = duplicate.event_id, duplicate.report
        return retractions

    def _review(self, event: Event, now: float) -> Report | None:
        if event.picks and now > event.first.onset + REPORTS_FOR_S:
            return None
        evidence = Evidence(event, self._settings)
        rule = failed_rule(evidence)
        if rule in DISPROVING:
            event.failing_since = min(event.failing_since, now)
            if event.report and event.picks and now < event.failing_since + DISPROVED_AFTER_S:
                return None
            self._association.events.remove(event)
            return event.report and retraction(event.report, rule, now)
        event.failing_since = math.inf

        if rule and not event.report and not worth_reporting(evidence):
            return None
        magnitude = estimate_magnitude(event, self._ends(event), self._network, self._calibration)
        event.magnitude = magnitude.value
        event.confirmed |= rule is None
        first = event.first
        event.event_id = (
            event.event_id
            or self._shaking.name_for(event)
            or event_id(first.status, first.onset, first.station)
        )
        picks = list(self._association.picks.values())
        reason = None if event.confirmed else rule
        return next_report(event, magnitude, len(evidence.sites), reason, picks, now, self._lane)

    def _ends(self, event: Event) -> dict[str, float]:
        """When, at each of the event's stations, a later and stronger event's P wave is due."""
        picks = list(event.picks.values())
        ends: dict[str, float] = {}
        for other in self._association.events:
            if other is event or len(other.picks) < 3:
                continue
            theirs = other.solution.compare(picks)
            for pick, early_s, excess in zip(
                picks, -theirs.residual_s, theirs.log_pa_excess, strict=True
            ):
                if early_s > 0 and excess < -0.5 * (event.magnitude >= 5.5):
                    end = pick.onset + early_s - 0.3
                    ends[pick.station] = min(end, ends.get(pick.station, math.inf))
        return ends

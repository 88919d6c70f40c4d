"""Warnings that need no source: observed shaking (PLUM, Kodera et al. 2018), and on-site."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...bus.messages.ground_motion import GroundMotion
from ...bus.messages.pick import Pick
from ...bus.messages.shaking_report import ShakenSite, ShakingKind, ShakingReport
from ...seismology.geodesy import distance_km
from ...seismology.intensity import intensity_from_pgv, pgv_from_pd_cm_s
from ...settings.locator import LocatorSettings
from ..ids import event_id
from .event import Event
from .rules import SAME_SITE_KM
from .tables import early_pa_gal

NEIGHBOUR_KM, NEIGHBOUR_S = 50.0, 15.0
SHAPE_KNOWN_S = 0.7  # by then the picker can tell a step or a sine from a wave
AT_ONCE_S = 0.05
EPISODE_ENDS_AFTER_S = 30.0
EPISODE_REACH_KM = 200.0
HARMLESS_FAULTS = {"clipped", "clock"}
MOST_SITES = 100


@dataclass
class Episode:
    event_id: str
    began_at: float
    active_at: float
    has_event: bool = False
    sites: dict[str, ShakenSite] = field(default_factory=dict)
    sequence: int = 0


class ShakingWatch:
    def __init__(self, settings: LocatorSettings, lane: str) -> None:
        self._settings = settings
        self._lane = lane
        self._shaken: dict[tuple[str, str], GroundMotion] = {}  # each sensor's recent strongest
        self._episodes: list[Episode] = []
        self._onsite: dict[str, Pick] = {}
        self._warned_onsite_at: dict[str, float] = {}

    def add_motion(self, motion: GroundMotion) -> None:
        key = motion.station, motion.sensor
        if not HARMLESS_FAULTS.issuperset(motion.faults):
            self._shaken.pop(key, None)
        elif self._settings.observed_shaking and (
            motion.intensity >= self._settings.neighbour_intensity
        ):
            known = self._shaken.get(key)
            if known is None or motion.intensity >= known.intensity:
                self._shaken[key] = motion

    def add_pick(self, pick: Pick) -> None:
        settings = self._settings
        if (
            settings.onsite
            and not pick.rejection
            and 1 <= pick.window_s < 4
            and pick.pd_cm >= max(settings.onsite_pd_cm, 5 * pick.noise_pd_cm)
            and (pick.tau_c_s or 0) >= settings.onsite_tau_c_s
        ):
            self._onsite[pick.pick_id] = pick

    def settle(
        self, events: Sequence[Event], picks: Mapping[str, Pick], now: float
    ) -> list[ShakingReport]:
        self._episodes = [e for e in self._episodes if e.active_at > now - EPISODE_ENDS_AFTER_S]
        self._shaken = {k: m for k, m in self._shaken.items() if m.issued_at > now - NEIGHBOUR_S}
        changed: dict[str, tuple[Episode, GroundMotion]] = {}
        for motion in self._confirmed(picks):
            episode = self._episode_for(motion, events, picks, now)
            episode.active_at = now
            known = episode.sites.get(motion.station)
            if known is None or motion.intensity >= known.intensity + 0.5:
                episode.sites[motion.station] = _site(motion, motion.intensity)
                changed[episode.event_id] = episode, motion
        reports = [self._report(*entry, "confirmed", now) for entry in changed.values()]
        return reports + self._onsite_reports(now)

    def name_for(self, event: Event) -> str | None:
        """That of its shaking, if reported first. A dispatcher may read either before the other."""
        for episode in self._episodes:
            picks = (event.picks[station] for station in episode.sites if station in event.picks)
            if not episode.has_event and any(
                -1 <= episode.began_at - pick.onset <= NEIGHBOUR_S for pick in picks
            ):
                episode.has_event = True
                return episode.event_id
        return None

    def _confirmed(self, picks: Mapping[str, Pick]) -> list[GroundMotion]:
        """Strong shaking that began like a wave, with a neighbour's that did too."""
        threshold = self._settings.shaking_intensity
        if len(self._shaken) < 2 or all(m.intensity < threshold for m in self._shaken.values()):
            return []
        began: dict[str, float] = {}
        for pick in picks.values():
            if not pick.rejection and pick.window_s >= SHAPE_KNOWN_S and pick.pa_gal >= 1:
                began[pick.station] = min(pick.onset, began.get(pick.station, math.inf))
        shaken = [m for _, m in sorted(self._shaken.items()) if m.station in began]
        latitudes = np.array([motion.latitude for motion in shaken])
        longitudes = np.array([motion.longitude for motion in shaken])
        onsets = np.array([began[motion.station] for motion in shaken])
        confirmed = []
        for motion in shaken:
            if motion.intensity >= threshold:
                apart_km = distance_km(motion.latitude, motion.longitude, latitudes, longitudes)
                neighbours = (apart_km > SAME_SITE_KM) & (apart_km <= NEIGHBOUR_KM)
                if np.any(neighbours & (np.abs(onsets - began[motion.station]) > AT_ONCE_S)):
                    confirmed.append(motion)
        return confirmed

    def _episode_for(
        self, motion: GroundMotion, events: Sequence[Event], picks: Mapping[str, Pick], now: float
    ) -> Episode:
        for episode in self._episodes:
            if motion.station in episode.sites or any(
                distance_km(site.latitude, site.longitude, motion.latitude, motion.longitude)
                <= EPISODE_REACH_KM
                for site in episode.sites.values()
            ):
                return episode
        causes = [
            event
            for event in events
            if event.report
            and (pick := event.picks.get(motion.station))
            and motion.end_time - pick.onset < 2 * EPISODE_ENDS_AFTER_S
            and early_pa_gal(pick) > motion.pga_gal / 1000  # not a tiny foreshock
        ]
        cause = max(causes, key=lambda event: (event.confirmed, event.magnitude), default=None)
        name = cause.event_id if cause else _name_after_first_pick(motion, picks)
        self._episodes.append(Episode(name, motion.start_time, now, has_event=bool(cause)))
        return self._episodes[-1]

    def _onsite_reports(self, now: float) -> list[ShakingReport]:
        picks, self._onsite = [pick for _, pick in sorted(self._onsite.items())], {}
        reports = []
        for pick in picks:
            if now - self._warned_onsite_at.get(pick.station, -math.inf) > EPISODE_ENDS_AFTER_S:
                self._warned_onsite_at[pick.station] = now
                name = event_id(pick.status, pick.onset, pick.station) + "-onsite"
                site = _site(pick, intensity_from_pgv(pgv_from_pd_cm_s(pick.pd_cm)))
                episode = Episode(name, pick.onset, now, sites={pick.station: site})
                reports.append(self._report(episode, pick, "onsite", now))
        return reports

    def _report(
        self, episode: Episode, cause: GroundMotion | Pick, kind: ShakingKind, now: float
    ) -> ShakingReport:
        episode.sequence += 1
        sites = sorted(episode.sites.values(), key=lambda site: (-site.intensity, site.station))
        return ShakingReport(
            status=cause.status,
            feed=cause.feed,
            event_id=episode.event_id,
            sequence=episode.sequence,
            kind=kind,
            issued_at=now,
            began_at=episode.began_at,
            sites=tuple(sites[:MOST_SITES]),
            lane=self._lane,
        )


def _name_after_first_pick(motion: GroundMotion, picks: Mapping[str, Pick]) -> str:
    """Twin locators agree on that, though they may not on which station shook first."""
    onsets = [
        (pick.onset, pick.station)
        for pick in picks.values()
        if not pick.rejection
        and pick.onset > motion.end_time - NEIGHBOUR_S
        and distance_km(pick.latitude, pick.longitude, motion.latitude, motion.longitude)
        <= NEIGHBOUR_KM
    ]
    return event_id(motion.status, *min(onsets, default=(motion.start_time, motion.station)))


def _site(source: GroundMotion | Pick, intensity: float) -> ShakenSite:
    return ShakenSite(
        station=source.station,
        latitude=source.latitude,
        longitude=source.longitude,
        intensity=round(intensity, 2),
    )

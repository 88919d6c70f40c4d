"""Shares the picks out among events: P waves, later phases, and the seeds of new events."""

import numpy as np

from ...bus.messages.pick import Pick
from ..calibration import Calibration
from .event import Event
from .network import Network
from .nucleation import FEWEST_PICKS, nucleate

PICKS_KEPT_S = 150.0
SEED_FOR_S = 40.0  # an unexplained pick may start an event for this long
GATHERS_FOR_S = 70.0  # after an event's first pick
CLAIMS_FOR_S = 420.0
SETTLED_STATIONS = 10  # with fewer, an event's picks may still be better explained otherwise
MOST_ANCHORS, MOST_SEEDS, MOST_EVENTS = 24, 200, 16


class Association:
    def __init__(self, network: Network, calibration: Calibration) -> None:
        self.events: list[Event] = []
        self.picks: dict[str, Pick] = {}  # the newest message of each
        self.merged: list[tuple[Event, Event]] = []  # (duplicate, survivor), for the reporter
        self._network = network
        self._calibration = calibration
        self._fresh: set[str] = set()

    def add(self, pick: Pick) -> None:
        known = self.picks.get(pick.pick_id)
        if known is not None and known.window_s >= pick.window_s:
            return
        self.picks[pick.pick_id] = pick
        # The first second settles a pick's onset, size and shape.
        if known is None or known.window_s < 1 or known.rejection != pick.rejection:
            self._fresh.add(pick.pick_id)

    @property
    def has_fresh_picks(self) -> bool:
        return bool(self._fresh)

    def update(self, now: float) -> None:
        fresh, self._fresh = self._fresh, set()
        self.picks = {k: p for k, p in self.picks.items() if p.onset > now - PICKS_KEPT_S}
        self.events = [e for e in self.events if e.solution.origin_time > now - CLAIMS_FOR_S]
        usable = sorted(
            (pick for pick in self.picks.values() if not pick.rejection),
            key=lambda pick: (pick.onset, pick.pick_id),
        )
        for event in sorted(self.events, key=lambda event: -len(event.picks)):
            if event.picks and now < event.first.onset + GATHERS_FOR_S:
                young = len(event.picks) < SETTLED_STATIONS and now < event.first.onset + 20
                event.gather(self._not_taken(usable, event), silence_changed=young)
        for _ in range(3):
            if not fresh or not self._seed(usable, fresh, now):
                break
        self._merge_duplicates()

    def _not_taken(self, picks: list[Pick], event: Event | None) -> list[Pick]:
        taken = {p.pick_id for e in self.events if e is not event for p in e.picks.values()}
        return [pick for pick in picks if pick.pick_id not in taken]

    def _seed(self, usable: list[Pick], fresh: set[str], now: float) -> bool:
        """Look for a new event, or a better account of a young one. True if one was found."""
        recent = [pick for pick in usable if pick.onset > now - SEED_FOR_S]
        free = self._not_taken(recent, None)
        unexplained = {pick.pick_id for pick in free} & fresh
        if not unexplained:
            return False
        young = [e for e in self.events if len(e.picks) < SETTLED_STATIONS]
        settled = [e for e in self.events if len(e.picks) >= SETTLED_STATIONS]
        owners = {pick.pick_id: event for event in young for pick in event.picks.values()}
        seeds = _unclaimed(free, settled) + [pick for pick in recent if pick.pick_id in owners]
        seeds = sorted(seeds, key=lambda pick: (pick.onset, pick.pick_id))[-MOST_SEEDS:]
        if len(seeds) < FEWEST_PICKS or not unexplained & {pick.pick_id for pick in seeds}:
            return False
        anchors = sorted(seeds, key=lambda pick: -pick.snr)[:MOST_ANCHORS]
        found = [nucleate(a, seeds, unexplained, self._network, self._calibration) for a in anchors]
        tried: set[str] = set()
        for _, members in sorted(filter(None, found), key=lambda entry: -entry[0]):
            ids = {pick.pick_id for pick in members}
            if not ids & unexplained or len(ids - tried) < 2:
                continue
            tried |= ids
            rivals = [owners[i] for i in sorted(ids) if i in owners]
            rival = max(rivals, key=rivals.count, default=None)
            if rival and rivals.count(rival) >= 2:
                if self._improve(rival, members, usable):
                    return True
            elif self._start([p for p in members if p.pick_id not in owners], usable):
                return True
        return False

    def _improve(self, event: Event, members: list[Pick], usable: list[Pick]) -> bool:
        trial = Event(members, self._network, self._calibration)
        trial.gather(self._not_taken(usable, event))
        if len(trial.picks) < FEWEST_PICKS or trial.score() < event.score() + 1:
            return False
        event.take_over(trial)
        return True

    def _start(self, members: list[Pick], usable: list[Pick]) -> bool:
        members = _unclaimed(members, self.events)
        if len(members) < FEWEST_PICKS or len(self.events) >= MOST_EVENTS:
            return False
        event = Event(members, self._network, self._calibration)
        event.gather(_unclaimed(self._not_taken(usable, None), self.events))
        if len(event.picks) < FEWEST_PICKS:
            return False
        picks = list(event.picks.values())
        event.born_in_coda = any(
            earlier.claims(picks)[1].mean() > 0.5
            and earlier.solution.compare(picks).log_pa_excess.mean() < 1
            for earlier in _credible(self.events)
        )
        self.events.append(event)
        return True

    def _merge_duplicates(self) -> None:
        for index, earlier in enumerate(self.events):
            for later in self.events[index + 1 :]:
                if not (earlier.picks and later.picks and earlier.is_same_as(later)):
                    continue
                if later.score() > earlier.score():
                    earlier.take_over(later)
                later.picks = {}
                self.merged.append((later, earlier))
        gone = [duplicate for duplicate, _ in self.merged]
        self.events = [event for event in self.events if event not in gone]


def _credible(events: list[Event]) -> list[Event]:
    return [event for event in events if event.report is not None]


def _unclaimed(picks: list[Pick], events: list[Event]) -> list[Pick]:
    claimed = np.zeros(len(picks), bool)
    for event in _credible(events) if picks else ():
        claimed |= event.claims(picks)[0]
    return [pick for pick, is_claimed in zip(picks, claimed, strict=True) if not is_claimed]

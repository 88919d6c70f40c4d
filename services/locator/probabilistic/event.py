"""One earthquake in progress: its picks, its solution, and which later picks are its own."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...bus.messages.pick import Pick
from ...bus.messages.report import Report
from ...seismology.geodesy import distance_km
from ...seismology.magnitudes import rupture_duration_s
from ..calibration import Calibration
from .network import Network
from .nucleation import FEWEST_PICKS, PICK_WORTH, S_LIKE_COST
from .solution import MOST_PICKS, Solution
from .tables import is_s_like

FITS_WITHIN_SIGMAS, LARGEST_RESIDUAL_S = 3.5, 4.0
LARGEST_PA_EXCESS = 1.6  # in log10: beyond this a pick is of another source, or the gain is wrong
OWN_PHASE_EXCESS = 1.7  # no later phase is this much stronger than the event's P wave
CODA_S, CODA_PER_RUPTURE_S = 60.0, 15.0
MOST_STATIONS = 120


class Event:
    def __init__(self, picks: Sequence[Pick], network: Network, calibration: Calibration) -> None:
        self.picks = {pick.station: pick for pick in picks}
        self.solution = Solution(picks, network, calibration)
        self.event_id = ""  # given with the first report
        self.report: Report | None = None
        self.magnitude = 0.0
        self.confirmed = False
        self.failing_since = math.inf
        self.born_in_coda = False
        self.updated_at = -math.inf
        self._located_from = self._fingerprint()
        self._network = network
        self._calibration = calibration

    @property
    def first(self) -> Pick:
        return min(self.picks.values(), key=lambda pick: (pick.onset, pick.pick_id))

    def gather(self, candidates: Sequence[Pick], *, silence_changed: bool = False) -> None:
        """Choose afresh, for each station, the pick that is this event's P wave, and relocate."""
        for _ in range(4):
            self.picks = self._fitting(candidates)
            fingerprint = self._fingerprint()
            if len(self.picks) < FEWEST_PICKS or not (
                silence_changed or fingerprint != self._located_from
            ):
                return
            self.solution = Solution(list(self.picks.values()), self._network, self._calibration)
            self._located_from, silence_changed = fingerprint, False

    def take_over(self, other: "Event") -> None:
        """Keep this event's id and history, with the other's better picks and solution."""
        self.picks, self.solution = other.picks, other.solution
        self._located_from = other._located_from

    def score(self) -> float:
        """Roughly, the log of how much likelier the picks are from this source than by chance."""
        if not self.picks:
            return -math.inf
        picks = list(self.picks.values())
        fit = self.solution.compare(picks)
        # The same yardstick for every solution, however much scatter it claims.
        cost = 2 * np.log1p((fit.residual_s / fit.pick_sigma_s) ** 2 / 3)
        cost += 0.5 * (fit.log_pa_excess / 0.6) ** 2
        cost += [S_LIKE_COST * is_s_like(pick) for pick in picks]
        return float(np.sum(np.maximum(PICK_WORTH - cost, -1)) - 2.5 * self.solution.missing)

    def claims(self, picks: Sequence[Pick]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which picks are this event's own later phases, and which lie in its coda."""
        fit = self.solution.compare(picks)
        s_after_p = (self.solution.vp_vs - 1) * fit.travel_s
        doubt_s = 2 + 0.3 * s_after_p + self.solution.horizontal_error_km / 8
        own_until_s = s_after_p + doubt_s + rupture_duration_s(self.magnitude)
        begun = fit.residual_s > -np.minimum(FITS_WITHIN_SIGMAS * fit.sigma_s + 1, 10)
        # A rupture that is still growing makes ever stronger waves.
        largest_excess = OWN_PHASE_EXCESS + max(self.magnitude - 5.5, 0)
        own = begun & (fit.residual_s < own_until_s) & (fit.log_pa_excess < largest_excess)
        coda_s = s_after_p + CODA_S + CODA_PER_RUPTURE_S * rupture_duration_s(self.magnitude)
        in_coda = begun & (fit.residual_s < own_until_s + coda_s)
        s_like = np.array([is_s_like(pick) for pick in picks])
        return own | (in_coda & s_like), in_coda

    def is_same_as(self, later: "Event") -> bool:
        """Whether the other is this earthquake found twice, or a later part of its rupture."""
        one, other = self.solution, later.solution
        apart_km = float(distance_km(one.latitude, one.longitude, other.latitude, other.longitude))
        doubt_km = min(one.horizontal_error_km + other.horizontal_error_km, 100)
        duration_s = rupture_duration_s(self.magnitude + 0.5) if self.confirmed else 0
        after_s = other.origin_time - one.origin_time
        doubt_s = min(one.origin_error_s + other.origin_error_s, 5)
        near = apart_km < 40 + doubt_km + 2.5 * min(duration_s, abs(after_s))
        return near and -2.5 - doubt_s < after_s < 2.5 + doubt_s + duration_s

    def _fitting(self, candidates: Sequence[Pick]) -> dict[str, Pick]:
        if not candidates:
            return {}
        fit = self.solution.compare(candidates)
        grown = np.array([pick.window_s >= 0.75 for pick in candidates])
        excess = np.where(grown | (fit.log_pa_excess > 0), fit.log_pa_excess, 0)
        # Weak first swings are common, so a pick may be far weaker than it may be stronger.
        fits = (excess < LARGEST_PA_EXCESS) & (excess > -LARGEST_PA_EXCESS - 0.4)
        limit_s = np.minimum(FITS_WITHIN_SIGMAS * fit.sigma_s + 0.2, LARGEST_RESIDUAL_S)
        s_like = np.array([is_s_like(pick) for pick in candidates])
        fits &= (np.abs(fit.residual_s) < limit_s) & ~(
            s_like & (fit.residual_s > 2 * fit.pick_sigma_s)
        )
        cost = (fit.residual_s / fit.sigma_s) ** 2 + (excess / 0.6) ** 2
        cost += [4 * (pick.clipped_after_s is not None) for pick in candidates]
        best: dict[str, Pick] = {}
        for index in np.flatnonzero(fits)[np.argsort(cost[fits], kind="stable")]:
            best.setdefault(candidates[index].station, candidates[index])
        earliest = sorted(best.values(), key=lambda pick: (pick.onset, pick.pick_id))
        return {pick.station: pick for pick in earliest[:MOST_STATIONS]}

    def _fingerprint(self) -> list[tuple[float, str, float | None, bool]]:
        """All in the picks that can move the solution."""
        entries = [(p.onset, p.pick_id, p.s_onset, p.window_s >= 1) for p in self.picks.values()]
        return sorted(entries, key=lambda entry: entry[:2])[:MOST_PICKS]

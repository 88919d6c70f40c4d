"""Finds, among unexplained picks, a set that one source could have made."""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ...bus.messages.pick import Pick
from ...seismology.geodesy import Floats
from ..calibration import Calibration
from .likelihood import (
    LOG_PA,
    PA_WEIGHT,
    S_LIKE,
    STATION,
    TIME,
    log_decay,
    log_silence,
    p_time_s,
    range_km,
)
from .network import Network
from .sampler import NEAR_KM
from .tables import Frame

FEWEST_PICKS = 3
MOST_PICKS = 30
SLOWEST_P_KM_S = 4.5
REACH_KM = 250.0
PICK_WORTH = 4.0  # log of how much likelier a fitting pick is from a source than by chance
S_LIKE_COST = 2.5
LEAST_SCORE = 3.0

# Trial sources: rings about the first station, wider apart with distance, at four depths.
_NODES = np.array(
    [
        (radius * math.sin(bearing), radius * math.cos(bearing), depth_km)
        for radius in np.geomspace(3, 350, 17)
        for bearing in np.linspace(0, 2 * math.pi, 12 if radius < 10 else 28, endpoint=False)
        for depth_km in (8.0, 22.0, 55.0, 110.0)
    ]
)


def nucleate(
    anchor: Pick,
    others: Sequence[Pick],
    fresh: set[str],
    network: Network,
    calibration: Calibration,
) -> tuple[float, list[Pick]] | None:
    """The best score and set with `anchor` first, if one of the `fresh` ids could belong to it."""
    picks = [
        anchor,
        *(p for p in others if p.onset >= anchor.onset and p.station != anchor.station),
    ]
    if len(picks) < FEWEST_PICKS:
        return None
    frame = Frame(anchor, calibration)
    rows = frame.picks(picks)
    apart_km = np.hypot(rows[:, 0], rows[:, 1])
    possible = (rows[:, TIME] - rows[0, TIME] < apart_km / SLOWEST_P_KM_S + 1) & (
        apart_km < REACH_KM
    )
    kept = np.flatnonzero(possible)
    kept = kept[np.argsort(apart_km[kept], kind="stable")[:MOST_PICKS]]
    if len(kept) < FEWEST_PICKS or not any(picks[i].pick_id in fresh for i in kept):
        return None
    silent = frame.silent(network, {anchor.station})
    score, chosen = _search(rows[kept], silent, calibration.times.p_table_s, _NODES, len(picks))
    members = [picks[kept[i]] for i in chosen if i >= 0]
    return (score, members) if score >= LEAST_SCORE and len(members) >= FEWEST_PICKS else None


@njit(cache=True, error_model="numpy")
def _search(
    picks: Floats, silent: Floats, table: Floats, nodes: Floats, stations: int
) -> tuple[float, NDArray[np.int64]]:
    """The best node's score, and for each station the row of the pick that fits it, or -1."""
    worth, choice = np.zeros(stations), np.zeros(stations, np.int64)
    best_score, best_choice = -np.inf, choice.copy()
    for node in nodes:
        radius = range_km(picks, 0, node[0], node[1])
        origin_s = picks[0, TIME] - p_time_s(table, radius, node[2])
        log_size = picks[0, LOG_PA] + log_decay(radius, node[2])
        worth[:], choice[:] = 0.0, -1
        choice[0] = 0
        for i in range(1, picks.shape[0]):
            distance = range_km(picks, i, node[0], node[1])
            sigma_s = 0.3 + 0.012 * range_km(picks, i, 0.0, 0.0)  # the grid is coarse
            off = (picks[i, TIME] - origin_s - p_time_s(table, distance, node[2])) / sigma_s
            if abs(off) > 3:
                continue
            excess = picks[i, LOG_PA] + log_decay(distance, node[2]) - log_size
            if excess < 0:
                excess *= picks[i, PA_WEIGHT]  # a wave that has just begun may yet grow
            gain = PICK_WORTH - math.log(sigma_s / 0.3) - 0.5 * off**2 - 0.5 * (excess / 0.7) ** 2
            gain -= S_LIKE_COST * picks[i, S_LIKE]
            station = int(picks[i, STATION])
            if gain > worth[station]:
                worth[station], choice[station] = gain, i
        score = worth.sum() - 0.5 * math.log1p((radius**2 + node[2] ** 2) / NEAR_KM**2)
        score -= S_LIKE_COST * picks[0, S_LIKE]
        if score > best_score:
            score += log_silence(silent, table, node, origin_s, log_size)
            if score > best_score:
                best_score, best_choice = score, choice.copy()
    return best_score, best_choice

"""Named rules that an event must pass before the public may hear of it."""

import math
from collections.abc import Callable

import numpy as np

from ...bus.messages.pick import Pick
from ...seismology.geodesy import Floats, LocalPlane, distance_km
from ...settings.locator import LocatorSettings
from .event import Event
from .nucleation import FEWEST_PICKS
from .tables import S_LIKE_RATIO, early_pa_gal, early_snr

SAME_SITE_KM = 0.5
SHAPE_KNOWN_S = 0.3  # by then the picker has judged a pick's shape
MANY_SITES, BEYOND_DOUBT_SITES = 12, 16
CLEAR_SNR = 10.0
VAGUE_KM = 80.0
FAINT_GAL, STRONG_GAL = 0.03, 1.0
LOW_FREQUENCY_HZ = 2.0
FASTEST_LOCAL_KM_S = 10.0

# An event that fails one of these is no earthquake. The others mean only "not yet" or "not here".
DISPROVING = ("too-few-picks", "silent-neighbours")


class Evidence:
    """The figures that the rules look at."""

    def __init__(self, event: Event, settings: LocatorSettings) -> None:
        self.event, self.settings, self.solution = event, settings, event.solution
        picks = list(event.picks.values())
        latitudes = np.array([pick.latitude for pick in picks])
        longitudes = np.array([pick.longitude for pick in picks])
        apart_km = distance_km(latitudes[:, None], longitudes[:, None], latitudes, longitudes)
        self.sites = [picks[i] for i in _one_per_site(apart_km)]
        self.aperture_km = float(apart_km.max(initial=0))
        self.spread_s = float(np.ptp([pick.onset for pick in picks])) if picks else 0.0

    @property
    def pa_gal(self) -> float:
        """The second strongest: one station's gain may be wrong."""
        return sorted(_p_wave_gal(pick) for pick in self.sites)[-2]

    @property
    def frequency_hz(self) -> float:
        ratios = [pick.pa_gal / max(pick.pv_cm_s, 1e-12) for pick in self.sites]
        return float(np.median(ratios)) / (2 * math.pi)

    @property
    def slowness_s_km(self) -> float:
        """Of the plane wave that fits the onsets best."""
        first, picks = self.sites[0], self.sites
        plane = LocalPlane(first.latitude, first.longitude)
        positions_km = plane.to_km([p.latitude for p in picks], [p.longitude for p in picks])
        rows = np.column_stack([*positions_km, np.ones(len(picks))])
        east, north, _ = np.linalg.lstsq(rows, [p.onset - first.onset for p in picks])[0]
        return math.hypot(east, north)


def failed_rule(evidence: Evidence) -> str | None:
    return next((name for name, fails in RULES if fails(evidence)), None)


def worth_reporting(evidence: Evidence) -> bool:
    """Three or four picks always fit some source, so they must be clear and say where it is."""
    sites, event = evidence.sites, evidence.event
    if len(sites) > FEWEST_PICKS + 1 + 2 * event.born_in_coda:
        return True
    if len(sites) < FEWEST_PICKS + event.born_in_coda:
        return False
    clear = sum(early_snr(pick) >= CLEAR_SNR for pick in sites)
    return clear >= FEWEST_PICKS and event.solution.horizontal_error_km < VAGUE_KM


def _one_per_site(apart_km: Floats) -> list[int]:
    repeated = np.tril(apart_km < SAME_SITE_KM, -1).any(axis=1)
    return [int(index) for index in np.flatnonzero(~repeated)]


def _p_wave_gal(pick: Pick) -> float:
    return (pick.pa_growth_gal[:12] or (early_pa_gal(pick),))[-1]


def _too_few_picks(e: Evidence) -> bool:
    return len(e.sites) < FEWEST_PICKS


def _silent_neighbours(e: Evidence) -> bool:
    """Working stations that should have felt it did not."""
    return len(e.sites) < BEYOND_DOUBT_SITES and e.solution.missing > 0.6 * len(e.sites)


def _too_few_stations(e: Evidence) -> bool:
    """Picks are common in another earthquake's coda, and a silent station cancels a pick."""
    needed = e.settings.min_stations + 2 * e.event.born_in_coda + int(e.solution.missing)
    return len(e.sites) < needed


def _unproven_picks(e: Evidence) -> bool:
    return sum(pick.window_s >= SHAPE_KNOWN_S for pick in e.sites) < FEWEST_PICKS


def _unclear_picks(e: Evidence) -> bool:
    """Among many stations, a few faint picks line up by chance."""
    clear = sum(pick.snr >= CLEAR_SNR for pick in e.sites)
    return clear < FEWEST_PICKS and len(e.sites) < MANY_SITES


def _s_waves(e: Evidence) -> bool:
    """Mostly horizontal arrivals are S waves, of a source whose P waves went unseen."""
    ratios = [pick.horizontal_ratio for pick in e.sites if pick.horizontal_ratio is not None]
    return 0 < len(ratios) < MANY_SITES and bool(np.median(ratios) > S_LIKE_RATIO)


def _coda(e: Evidence) -> bool:
    """In a coda, picks of several small aftershocks can pass for one large source far away."""
    return e.event.born_in_coda and e.solution.gap_deg > 250 and len(e.sites) < MANY_SITES


def _no_moveout(e: Evidence) -> bool:
    """Stations that start all at once share a fault, not a wave."""
    return e.spread_s < max(0.1, e.aperture_km / 80)


def _poor_fit(e: Evidence) -> bool:
    residuals_s = e.solution.compare(e.sites).residual_s
    return bool(e.solution.scatter > 3 or np.median(np.abs(residuals_s)) > 0.8)


def _teleseism(e: Evidence) -> bool:
    """From afar a wave is faint, or comes so steeply that it sweeps the network, and is slow."""
    if e.frequency_hz >= LOW_FREQUENCY_HZ or e.pa_gal >= 10 * STRONG_GAL:
        return e.pa_gal < FAINT_GAL
    brief = e.spread_s < e.aperture_km / FASTEST_LOCAL_KM_S
    return e.pa_gal < FAINT_GAL or (brief and e.slowness_s_km < 1 / FASTEST_LOCAL_KM_S)


def _too_far(e: Evidence) -> bool:
    """From outside, arrival times say little about distance. Weak or slow motion says far."""
    beyond = float(np.mean(e.solution.first_station_km > e.settings.max_distance_km))
    if e.solution.gap_deg <= 180:
        return beyond > 0.5
    doubtful = e.frequency_hz < LOW_FREQUENCY_HZ and e.solution.horizontal_error_km > VAGUE_KM / 2
    return beyond > 0.5 or e.pa_gal < (3 * STRONG_GAL if doubtful else STRONG_GAL / 2)


RULES: tuple[tuple[str, Callable[[Evidence], bool]], ...] = (
    ("too-few-picks", _too_few_picks),
    ("silent-neighbours", _silent_neighbours),
    ("too-few-stations", _too_few_stations),
    ("unproven-picks", _unproven_picks),
    ("unclear-picks", _unclear_picks),
    ("s-waves", _s_waves),
    ("coda", _coda),
    ("teleseism", _teleseism),
    ("no-moveout", _no_moveout),
    ("poor-fit", _poor_fit),
    ("too-far", _too_far),
)

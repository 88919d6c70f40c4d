"""An event's magnitude: from the P wave at first, and from the S wave as that arrives."""

import math
from dataclasses import dataclass

import numpy as np

from ...bus.messages.pick import GROWTH_STEP_S, Pick
from ...seismology.magnitudes import rupture_duration_s, s_wave_magnitude
from ..calibration import Calibration
from .event import Event
from .network import Network
from .tables import early_pa_gal

CLEAR_OF_NOISE = 3.0
FULL_P_WINDOW_S, LEAST_P_REACH_S, MOST_P_REACH_S = 3.0, 4.0, 8.0
PD_FITTED_WITHIN_KM = 100.0
MOST_STATIONS, FARTHEST_KM = 30, 200.0  # the nearest four count however far they are
STATION_SIGMA, EVENT_SIGMA = 0.3, 0.2
PER_LOG_RANGE = 1.6  # magnitude units for a tenfold distance
SMALL_EVENT_HZ, GUESS_SIGMA = 4.0, 1.0
SHORT_BAND_LOSS = 0.15  # what a moderate earthquake loses below 0.5 Hz, in magnitude
# The relations are for firm ground. Accelerometers mostly stand on soil, and in buildings.
SOIL_EXCESS_P, SOIL_EXCESS_S = 0.1, 0.25
P_SATURATES_FROM, P_SATURATED_AT = 6.0, 6.8
P_GROWTH, OUTLASTS_WINDOW_FROM = 0.5, (5.3, 5.9)


@dataclass
class Reading:
    """What one station says."""

    pd_cm: float | None = None
    from_p: float | None = None
    p_window_s: float = 0.0
    from_s: float | None = None
    s_seen: float = 0.0  # the share of the S wave's expected length that has passed
    note: str | None = None

    @property
    def magnitude(self) -> float | None:
        return self.from_s if self.s_seen >= 0.5 or self.from_p is None else self.from_p


@dataclass(frozen=True)
class Magnitude:
    value: float
    error: float
    readings: dict[str, Reading]


def estimate_magnitude(
    event: Event, ends: dict[str, float], network: Network, calibration: Calibration
) -> Magnitude:
    """`ends` gives, by station, when another earthquake's waves took over."""
    picks = list(event.picks.values())
    solution = event.solution
    fit = solution.compare(picks)
    # After the rupture has ended, only slower paths and reflections would add to Pd.
    p_reach_s = min(max(rupture_duration_s(event.magnitude), LEAST_P_REACH_S), MOST_P_REACH_S)
    readings = {pick.station: Reading(note="far") for pick in picks}
    for rank, index in enumerate(np.argsort(fit.distance_km, kind="stable")[:MOST_STATIONS]):
        if rank >= 4 and fit.distance_km[index] > FARTHEST_KM:
            break
        pick = picks[index]
        range_km = math.hypot(fit.distance_km[index], solution.depth_km)
        s_after_p = float((solution.vp_vs - 1) * fit.travel_s[index])
        lasts_s = ends.get(pick.station, math.inf) - pick.onset
        reading = readings[pick.station] = Reading()
        if pick.quantity == "velocity" and pick.sensor[-2:-1] in ("E", "S"):
            reading.note = "short-period"  # deaf to the periods that carry the size
        # The P window must end before the S wave even if the source is nearer than it seems.
        p_lasts_s = min(0.9 * s_after_p * 10**-solution.log_range_error, lasts_s)
        p_lasts_s = min(p_lasts_s, p_reach_s)
        _read_p(reading, pick, _pd_range_km(range_km), p_lasts_s, calibration)
        _read_s(reading, pick, range_km, s_after_p, lasts_s, event, network, calibration)
    combined = _combine(readings, solution.log_range_error)
    if combined is not None:
        return combined
    # Every displacement is lost in noise. Acceleration still gives the order of size.
    guesses = [
        calibration.pd_relation.magnitude(
            early_pa_gal(pick) / (2 * math.pi * SMALL_EVENT_HZ) ** 2,
            math.hypot(km, solution.depth_km),
        )
        for pick, km in zip(picks, fit.distance_km, strict=True)
    ]
    return Magnitude(float(np.median(guesses)), GUESS_SIGMA, readings)


def _pd_range_km(range_km: float) -> float:
    """Pd relations are fitted within some 100 km. Beyond, the Moho's reflections slow the decay."""
    return min(range_km, math.sqrt(PD_FITTED_WITHIN_KM * range_km))


def _read_p(
    reading: Reading, pick: Pick, range_km: float, window_s: float, calibration: Calibration
) -> None:
    if not pick.pd_growth_cm or not pick.short_pd_growth_cm:
        return
    if pick.clipped_after_s is not None and pick.clipped_after_s < window_s:
        window_s, reading.note = pick.clipped_after_s, "clipped"
    steps = max(int(window_s / GROWTH_STEP_S), 1)
    reading.pd_cm = pick.pd_growth_cm[:steps][-1]
    short_pd_cm = pick.short_pd_growth_cm[:steps][-1]
    relation = calibration.pd_relation
    magnitude = _clear_of_noise(
        relation.magnitude(reading.pd_cm, range_km),
        reading.pd_cm > CLEAR_OF_NOISE * pick.noise_pd_cm,
        relation.magnitude(short_pd_cm, range_km),
        short_pd_cm > CLEAR_OF_NOISE * pick.noise_short_pd_cm,
    )
    if magnitude is None:
        reading.note = "noise"
        return
    on_soil = pick.quantity == "acceleration" and not calibration.pd_relation_is_regional
    excess = calibration.corrections(pick.station).magnitude_excess + on_soil * SOIL_EXCESS_P
    reading.from_p, reading.p_window_s = magnitude - excess, min(window_s, pick.window_s)


def _read_s(
    reading: Reading,
    pick: Pick,
    range_km: float,
    s_after_p: float,
    lasts_s: float,
    event: Event,
    network: Network,
    calibration: Calibration,
) -> None:
    record = network.sensors.get((pick.station, pick.sensor))
    if record is None:
        return
    # The window grows with the magnitude, so a great earthquake can go on growing.
    length_s = 2 + 0.03 * range_km + 2 * rupture_duration_s(event.magnitude + 0.3)
    until = min(pick.onset + min(s_after_p + length_s + 1, lasts_s), record.latest.end_time)
    seen_s = until - pick.onset - s_after_p
    if seen_s < 1:
        return
    pgd_cm, short_pgd_cm, faulty = record.peaks(pick.onset, until)
    if faulty and pick.quantity == "velocity":
        reading.note = "clipped"
        return
    noise_cm, short_noise_cm, _ = record.peaks(pick.onset - 8, pick.onset)
    depth_km = event.solution.depth_km
    magnitude = _clear_of_noise(
        s_wave_magnitude(pgd_cm, range_km, depth_km),
        pgd_cm > CLEAR_OF_NOISE * noise_cm,
        s_wave_magnitude(short_pgd_cm, range_km, depth_km),
        short_pgd_cm > CLEAR_OF_NOISE * short_noise_cm,
    )
    if magnitude is not None:
        excess = calibration.corrections(pick.station).magnitude_excess
        reading.from_s = magnitude - excess - (pick.quantity == "acceleration") * SOIL_EXCESS_S
        reading.s_seen = min(seen_s / length_s, 1.0)
        if reading.note == "noise":
            reading.note = None


def _clear_of_noise(
    broad: float, broad_clear: bool, short: float, short_clear: bool
) -> float | None:
    """The magnitude of the broad band if it can be trusted, or else that of the short band."""
    if not short_clear:
        return None
    if not broad_clear:
        return min(short + SHORT_BAND_LOSS, broad)
    # Only a large source is much richer in long periods. In a small one that is tilt or drift.
    return min(broad, short + 2 * SHORT_BAND_LOSS + 0.4 * max(short - 4.8, 0))


def _combine(readings: dict[str, Reading], log_range_error: float) -> Magnitude | None:
    usable = [r for r in readings.values() if r.note != "short-period"] or list(readings.values())
    # Pd only grows with its window, so a short one says little beside a long one.
    from_p = [
        (r.from_p, (min(r.p_window_s / FULL_P_WINDOW_S, 1) + 0.01) ** 2)
        for r in usable
        if r.from_p is not None
    ]
    from_s = [(r.from_s, r.s_seen**2) for r in usable if r.from_s is not None]
    if not from_p and not from_s:
        return None
    p_value, p_count = _middle(from_p)
    s_value, s_count = _middle(from_s)
    s_share = 1.0
    if from_p:
        s_weight = sum(weight for _, weight in from_s)
        s_share = 0.6 * s_weight / (s_weight + 0.1 * len(from_p) + 0.5)
        if s_value > p_value and len(from_s) >= 3:
            saturated = np.interp(s_value, [P_SATURATES_FROM, P_SATURATED_AT], [0, 1])
            s_share += (1 - s_share) * float(saturated)
    count = max(p_count, s_count)
    # The usual scatter between stations counts as three values beside those at hand.
    values = [value for value, weight in (from_p if p_count >= s_count else from_s) if weight > 0.1]
    squares = 3 * STATION_SIGMA**2 + (float(np.var(values)) * len(values) if values else 0)
    scatter = math.sqrt(squares / (3 + max(len(values) - 1, 0)))
    station_error = scatter / math.sqrt(count)
    value = p_value + s_share * (s_value - p_value)
    if station_error < EVENT_SIGMA:  # stations that disagree are no ground for extrapolating
        value += _growth_to_come(p_value, [weight for _, weight in from_p]) * (1 - s_share)
    # Small earthquakes are far commoner than large ones, so doubt lowers the value itself:
    # by half the doubt in the distance, and as Gutenberg-Richter with b = 1 for the scatter.
    range_doubt = 0.5 * PER_LOG_RANGE * max(log_range_error - 0.08, 0)
    scatter_doubt = min(math.log(10) * max(station_error**2 - EVENT_SIGMA**2, 0), 0.5)
    error = math.hypot(station_error, EVENT_SIGMA, PER_LOG_RANGE * log_range_error - range_doubt)
    return Magnitude(value - range_doubt - scatter_doubt, error, readings)


def _growth_to_come(p_value: float, window_weights: list[float]) -> float:
    """A large rupture outlasts the first second or two of P, so its Pd has yet to grow."""
    if not window_weights:
        return 0.0
    unseen = 1 - min(float(np.average(window_weights, weights=window_weights)), 1)
    return P_GROWTH * unseen * float(np.interp(p_value, OUTLASTS_WINDOW_FROM, [0, 1]))


def _middle(values_and_weights: list[tuple[float, float]]) -> tuple[float, float]:
    """The mean of the weighted middle half, and the effective number of values."""
    if not values_and_weights:
        return 0.0, 0.0
    values, weights = np.array(sorted(values_and_weights)).T
    count = weights.sum() ** 2 / (weights**2).sum()
    # No one station may outvote the rest, however long it has watched.
    if len(weights) > 1:
        weights = np.minimum(weights, np.sort(weights)[-2])
    upper = np.cumsum(weights) / weights.sum()
    trim = 0.25 if len(weights) > 5 else 0.45
    inside = np.diff(np.clip(upper, trim, 1 - trim), prepend=trim)
    return float(values @ inside / inside.sum()), float(count)

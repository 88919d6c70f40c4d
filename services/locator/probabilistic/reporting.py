"""Writes an event's reports."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...bus.messages.pick import Pick
from ...bus.messages.report import OWN_SOURCE, Report, ReportStation
from ...seismology.geodesy import distance_km
from .event import LARGEST_PA_EXCESS, MOST_STATIONS, Event
from .magnitude import Magnitude, Reading

NEWS_MAGNITUDE, NEWS_KM = 0.05, 0.5
NEAR_MISS_S = 10.0  # an unused pick this close to the P time is listed, with its reason
MOST_NEAR_MISSES = 30


def next_report(
    event: Event,
    magnitude: Magnitude,
    site_count: int,
    reason: str | None,
    picks: Sequence[Pick],
    now: float,
    lane: str,
) -> Report | None:
    """The event's next report, or None when it would say nothing new."""
    solution, last, first = event.solution, event.report, event.first
    if (
        last is not None
        and (last.station_count, last.reason) == (site_count, reason)
        and abs(last.magnitude - magnitude.value) < NEWS_MAGNITUDE
        and distance_km(last.latitude, last.longitude, solution.latitude, solution.longitude)
        < max(NEWS_KM, solution.horizontal_error_km / 4)
    ):
        return None
    stations = _stations(event, magnitude, picks)
    return Report(
        status=first.status,
        feed=first.feed,
        event_id=event.event_id,
        sequence=last.sequence + 1 if last else 1,
        source=OWN_SOURCE,
        issued_at=now,
        state="tentative" if reason else "confirmed",
        origin_time=round(solution.origin_time, 3),
        latitude=round(solution.latitude, 4),
        longitude=round(solution.longitude, 4),
        depth_km=round(solution.depth_km, 1),
        magnitude=round(magnitude.value, 2),
        station_count=site_count,
        origin_time_uncertainty_s=round(solution.origin_error_s, 2),
        horizontal_uncertainty_km=round(solution.horizontal_error_km, 1),
        depth_uncertainty_km=round(solution.depth_error_km, 1),
        magnitude_uncertainty=round(magnitude.error, 2),
        rms_s=round(math.sqrt(np.mean([s.residual_s**2 for s in stations if s.used])), 3),
        azimuthal_gap_deg=round(solution.gap_deg, 1),
        reason=reason,
        lane=lane,
        stations=stations,
    )


def retraction(last: Report, reason: str, now: float, merged_into: str | None = None) -> Report:
    return replace(
        last,
        sequence=last.sequence + 1,
        issued_at=now,
        state="retracted",
        reason=reason,
        merged_into=merged_into,
    )


def _stations(
    event: Event, magnitude: Magnitude, all_picks: Sequence[Pick]
) -> tuple[ReportStation, ...]:
    unused = sorted((p for p in all_picks if p.station not in event.picks), key=lambda p: p.pick_id)
    picks = [*event.picks.values(), *unused]
    fit = event.solution.compare(picks)
    rows: dict[str, ReportStation] = {}
    near_misses = 0
    latest_onset = max(pick.onset for pick in event.picks.values())
    for index in np.argsort(np.abs(fit.residual_s), kind="stable").tolist():
        pick, used = picks[index], index < len(event.picks)
        if used:
            reading = magnitude.readings[pick.station]
        elif (
            pick.station in rows
            or abs(fit.residual_s[index]) > NEAR_MISS_S
            or near_misses >= MOST_NEAR_MISSES
        ):
            continue
        else:
            odd_size = abs(fit.log_pa_excess[index]) > LARGEST_PA_EXCESS
            if len(event.picks) >= MOST_STATIONS and pick.onset >= latest_onset:
                continue  # merely one too many
            near_misses += 1
            reading = Reading(note=pick.rejection or ("amplitude" if odd_size else "timing"))
        own = reading.magnitude
        rows[pick.station] = ReportStation(
            station=pick.station,
            latitude=pick.latitude,
            longitude=pick.longitude,
            distance_km=round(float(fit.distance_km[index]), 1),
            p_time=pick.onset,
            residual_s=round(float(fit.residual_s[index]), 3),
            pd_cm=reading.pd_cm,
            magnitude=None if own is None else round(own, 2),
            used=used,
            note=reading.note,
        )
    return tuple(sorted(rows.values(), key=lambda row: (row.distance_km, row.station)))

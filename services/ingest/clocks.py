"""A sensor's clock: its time zone, and whether it can be trusted."""

import math

from ..settings.ingest import IngestSettings

ZONE_STEP_S = 900  # India is at +05:30 and Nepal at +05:45
_ZONES_S = (-12 * 3600, 14 * 3600)
_ZONE_FIT_S = 60.0
_ZONE_CHANGE_S = 30.0
_NTP_GRACE_S = 30.0
_LAG_GRACE_S = 10.0


class ZoneDetector:
    """Finds the offset from UTC of a clock that does not state it."""

    def __init__(self) -> None:
        self.offset_s: int | None = None
        self._rival: tuple[int, float] | None = None  # another zone, and since when it has fitted

    def offset_for(self, local_time: float, now: float) -> int:
        ahead_s = local_time - now
        if self.offset_s is not None and abs(ahead_s - self.offset_s) <= _ZONE_FIT_S:
            self._rival = None
            return self.offset_s
        zone = round(ahead_s / ZONE_STEP_S) * ZONE_STEP_S
        is_zone = _ZONES_S[0] <= zone <= _ZONES_S[1]
        if not is_zone or abs(ahead_s - zone) > _ZONE_FIT_S:
            self._rival = None
        elif self._rival is None or self._rival[0] != zone:
            self._rival = zone, now
        # A backlog a quarter of an hour old fits another zone too, but only while it rushes past.
        if self._rival and (self.offset_s is None or now - self._rival[1] >= _ZONE_CHANGE_S):
            self.offset_s = zone
        if self.offset_s is not None:
            return self.offset_s
        return zone if is_zone else 0


class ClockWatch:
    """Compares a sensor's time with the time at which its packets arrive."""

    def __init__(self, settings: IngestSettings) -> None:
        self._settings = settings
        # A clock that has never been right gets no grace.
        self._late_since: float | None = -math.inf
        self._unsynchronised_since: float | None = -math.inf

    def doubt(self, end_time: float, synchronised: bool, now: float) -> str | None:
        """Why this packet's time cannot be trusted, or None."""
        lag_s = now - end_time
        # A stalled link catches up within seconds; a slow clock stays behind.
        if lag_s <= self._settings.max_clock_lag_s:
            self._late_since = None
        elif self._late_since is None:
            self._late_since = now
        if synchronised or not self._settings.require_ntp:
            self._unsynchronised_since = None
        elif self._unsynchronised_since is None:
            self._unsynchronised_since = now

        if -lag_s > self._settings.max_clock_lead_s:
            return f"it is {-lag_s:.1f} s ahead"
        if self._late_since is not None and now - self._late_since >= _LAG_GRACE_S:
            return f"its data arrive {lag_s:.1f} s late"
        since = self._unsynchronised_since
        if since is not None and now - since >= _NTP_GRACE_S:
            return "it is not synchronised"
        return None

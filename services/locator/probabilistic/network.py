"""What the locator knows of each sensor, all of it learnt from ground-motion messages."""

import numpy as np

from ...bus.messages.ground_motion import GroundMotion
from ...seismology.geodesy import Floats, distance_km

HISTORY_LENGTH = 160  # summaries, so about this many seconds
FORGET_AFTER_S = 900.0

SensorKey = tuple[str, str]  # station, sensor


class SensorRecord:
    __slots__ = ("_count", "_history", "latest")

    def __init__(self, first: GroundMotion) -> None:
        self.latest = first
        self._history = np.zeros((HISTORY_LENGTH, 4))
        self._count = 0

    def add(self, motion: GroundMotion) -> None:
        self.latest = motion
        row = motion.end_time, motion.pgd_cm, motion.short_pgd_cm, bool(motion.faults)
        self._history[self._count % HISTORY_LENGTH] = row
        self._count += 1

    def peaks(self, after: float, until: float) -> tuple[float, float, bool]:
        """Largest pgd_cm and short_pgd_cm of the summaries that end in a span, and any fault."""
        ends = self._history[:, 0]
        _, pgd_cm, short_pgd_cm, faulty = self._history[(ends > after) & (ends <= until)].max(
            axis=0, initial=0
        )
        return float(pgd_cm), float(short_pgd_cm), bool(faulty)


class Network:
    def __init__(self) -> None:
        self.sensors: dict[SensorKey, SensorRecord] = {}
        self._index: tuple[list[SensorRecord], Floats, Floats] | None = None

    def add(self, motion: GroundMotion) -> None:
        key = motion.station, motion.sensor
        record = self.sensors.get(key)
        if record is None:
            record = self.sensors[key] = SensorRecord(motion)
            self._index = None
        else:
            latest = record.latest
            if motion.end_time <= latest.end_time and motion.issued_at <= latest.issued_at + 1:
                return  # a twin picker's copy
            if motion.latitude != latest.latitude or motion.longitude != latest.longitude:
                self._index = None
        record.add(motion)

    def nearest(self, latitude: float, longitude: float, count: int) -> list[GroundMotion]:
        """The newest summary of each of the nearest sensors, nearest first."""
        if self._index is None:
            records = [self.sensors[key] for key in sorted(self.sensors)]
            latitudes = np.array([record.latest.latitude for record in records])
            self._index = records, latitudes, np.array([r.latest.longitude for r in records])
        records, latitudes, longitudes = self._index
        order = np.argsort(distance_km(latitude, longitude, latitudes, longitudes), kind="stable")
        return [records[index].latest for index in order[:count]]

    def forget_absent(self, now: float) -> None:
        oldest = now - FORGET_AFTER_S
        self.sensors = {k: r for k, r in self.sensors.items() if r.latest.issued_at > oldest}
        self._index = None

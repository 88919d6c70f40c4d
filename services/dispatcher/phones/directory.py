"""The phones of one push service, in memory, and the choice of whom to tell first."""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...alerting.registration import POSITION_STEP_DEG
from ...bus.alert_reach import NOT_FELT
from ...bus.messages.alert import Alert
from ...bus.messages.recipient import PushService, Recipient
from ...seismology.geodesy import EARTH_RADIUS_KM, Floats, distance_km

Rows = NDArray[np.intp]

_NOWHERE = 0  # The cell of phones that gave no position.
_QUIET = 1 << 15  # Added to a sort key in kilometres, so that loud pushes go first.


@dataclass(frozen=True)
class Audience:
    """Rows of the directory, in the order in which to push."""

    rows: Rows
    loud: NDArray[np.bool_]
    intensity: NDArray[np.float32]  # NaN where unknown.

    @classmethod
    def quiet(cls, rows: Rows) -> "Audience":
        return cls(rows, np.zeros(len(rows), bool), np.full(len(rows), np.nan, np.float32))

    def only(self, keep: NDArray[np.bool_]) -> "Audience":
        return Audience(self.rows[keep], self.loud[keep], self.intensity[keep])


class Directory:
    """Safe to share between threads. A phone keeps its row for as long as the process lives.

    Positions are coarse, so a million phones lie in a few thousand cells. The geometry is worked
    out for the cells, and the phones need only a look-up and a radix sort.
    """

    def __init__(self, service: PushService) -> None:
        self._service = service
        self._lock = threading.Lock()
        self._row_of: dict[str, int] = {}
        self._recipients: list[Recipient] = []
        self._cell = np.zeros(0, np.intp)
        self._min_intensity = np.zeros(0, np.float32)
        self._active = np.zeros(0, bool)
        self._team = np.zeros(0, bool)
        self._cell_of: dict[tuple[int, int], int] = {}
        self._cell_positions = np.zeros((1, 2))

    def __len__(self) -> int:
        return len(self._recipients)

    def __getitem__(self, row: int) -> Recipient:
        return self._recipients[row]

    def row_of(self, recipient_id: str) -> int | None:
        return self._row_of.get(recipient_id)

    def is_active(self, row: int) -> bool:
        return bool(self._active[row])

    def update(self, recipient: Recipient) -> None:
        active = recipient.retired is None and recipient.service == self._service
        with self._lock:
            row = self._row_of.get(recipient.recipient_id)
            if row is None:
                if not active:
                    return
                row = self._add(recipient)
            elif recipient.updated_at < self._recipients[row].updated_at:
                return
            self._recipients[row] = recipient
            self._cell[row] = self._cell_for(recipient)
            self._min_intensity[row] = recipient.min_intensity
            self._active[row] = active
            self._team[row] = recipient.team

    def everyone(self) -> Audience:
        with self._lock:
            return Audience.quiet(np.flatnonzero(self._active))

    def concerned(self, alert: Alert, loud_within_km: float) -> Audience:
        """Those whom the alert concerns: the loud first, and then by least time to spare."""
        with self._lock:
            if alert.level == "internal":
                return Audience.quiet(np.flatnonzero(self._active & self._team))
            latitudes, longitudes = self._cell_positions[: len(self._cell_of) + 1].T
            distance = distance_km(alert.latitude, alert.longitude, latitudes, longitudes)
            intensity, shaken = _intensity(alert, distance, latitudes, longitudes)
            reached = shaken | (distance <= alert.radius_km)
            near = shaken | (distance <= loud_within_km) | (alert.status == "exercise")
            # What each phone's threshold is held against. With no forecast, it is passed.
            felt = np.where(near, np.nan_to_num(intensity, nan=np.inf), -np.inf)
            if alert.status == "exercise":
                felt[:] = np.inf
            distance[_NOWHERE], intensity[_NOWHERE] = _QUIET - 1, np.nan
            reached[_NOWHERE], felt[_NOWHERE] = True, np.inf

            rows = np.flatnonzero(reached[self._cell] & self._active)
            cells = self._cell[rows]
            loud = felt.astype(np.float32)[cells] >= self._min_intensity[rows]
        loud &= alert.level == "warning"
        # The S wave's travel time grows with distance, so distance gives the same order.
        keys = distance.astype(np.uint16)[cells] + ~loud * np.uint16(_QUIET)
        order = np.argsort(keys, kind="stable")
        return Audience(rows[order], loud[order], intensity.astype(np.float32)[cells[order]])

    def _add(self, recipient: Recipient) -> int:
        row = len(self._recipients)
        if row == len(self._cell):
            more = (0, row // 2 + 64)
            self._cell = np.pad(self._cell, more)
            self._min_intensity = np.pad(self._min_intensity, more)
            self._active = np.pad(self._active, more)
            self._team = np.pad(self._team, more)
        self._recipients.append(recipient)
        self._row_of[recipient.recipient_id] = row
        return row

    def _cell_for(self, recipient: Recipient) -> int:
        if recipient.latitude is None or recipient.longitude is None:
            return _NOWHERE
        key = (
            round(recipient.latitude / POSITION_STEP_DEG),
            round(recipient.longitude / POSITION_STEP_DEG),
        )
        cell = self._cell_of.get(key)
        if cell is None:
            cell = self._cell_of[key] = len(self._cell_of) + 1
            if cell == len(self._cell_positions):
                self._cell_positions = np.pad(self._cell_positions, ((0, cell), (0, 0)))
            self._cell_positions[cell] = np.multiply(key, POSITION_STEP_DEG)
        return cell


def _intensity(
    alert: Alert, distance: Floats, latitudes: Floats, longitudes: Floats
) -> tuple[Floats, NDArray[np.bool_]]:
    """`alert_reach.intensity_at` for many points, and which of them lie in a shaking area."""
    intensity = np.full(len(distance), np.nan)
    if alert.by_distance:
        table = np.array([(row.distance_km, row.intensity) for row in alert.by_distance])
        intensity = np.interp(distance, table[:, 0], table[:, 1], right=NOT_FELT)
    shaken = np.zeros(len(distance), bool)
    points = _unit_vectors(latitudes, longitudes)
    for area in alert.shaking_areas:
        cosines = _unit_vectors(area.latitude, area.longitude) @ points
        inside = cosines >= np.cos(min(area.radius_km / EARTH_RADIUS_KM, np.pi))
        intensity[inside] = np.fmax(intensity[inside], area.intensity)
        shaken |= inside
    return intensity, shaken


def _unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    phi, lam = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])

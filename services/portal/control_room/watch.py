"""Keeps the operators' picture up to date, and hands it to every open stream.

Each piece is worked out and encoded once, in a thread of its own, however many are listening.
"""

import asyncio
import logging
import math
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Any, Literal

from fastapi import Depends, HTTPException, Request

from ...bus.json_form import to_dict
from ...bus.messages.alert import ALERTS, Alert
from ...bus.messages.report import EEW_REPORTS, Report
from ...monitoring.logs import Throttle
from ..dependencies import Portal
from ..live import NotCaughtUp
from ..server_events import server_event
from .earthquakes import is_own, under_way
from .history import History
from .network import SensorNow, stations_now
from .status import SystemStatus, sirens_of, system_status

log = logging.getLogger(__name__)

Kind = Literal["status", "stations", "sirens", "earthquakes", "alert", "report"]

BEAT_S = 1.0
MOST_STREAMS = 500
MOST_UNSENT = 500


class Listener:
    def __init__(self, kinds: Collection[Kind]) -> None:
        self.kinds = frozenset(kinds)
        self.frames: asyncio.Queue[str] = asyncio.Queue(MOST_UNSENT)
        self.fell_behind = False


class Watch:
    """Create it in the event loop's thread."""

    def __init__(self, portal: Portal, count_open_apps: Callable[[], int]) -> None:
        self.history = History()
        self._portal = portal
        self._count_open_apps = count_open_apps
        self._loop = asyncio.get_running_loop()
        self._listeners: set[Listener] = set()
        self._pictures: dict[Kind, str] = {}  # the newest frame of each kind that is a whole state
        self._news = threading.Event()
        self._ended = False
        self._throttle = Throttle(60)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._portal.live.listen(self._hear)
        threading.Thread(target=self._run, name="watch", daemon=True).start()
        try:
            yield
        finally:
            self._ended = True
            self._news.set()

    @contextmanager
    def listener(self, kinds: Collection[Kind]) -> Iterator[Listener]:
        if len(self._listeners) >= MOST_STREAMS:
            raise HTTPException(503, "Too many streams are open", {"Retry-After": "10"})
        if not self._listeners:
            self._pictures.clear()  # they are not kept fresh for nobody
        listener = Listener(kinds)
        for kind, frame in self._pictures.items():
            if kind in listener.kinds:
                listener.frames.put_nowait(frame)
        self._listeners.add(listener)
        self._news.set()
        try:
            yield listener
        finally:
            self._listeners.discard(listener)

    def status(self, stations: list[SensorNow], now: float) -> SystemStatus:
        return system_status(self._portal, stations, self._count_open_apps(), now)

    def earthquakes(self, now: float) -> list[dict[str, Any]]:
        live = self._portal.live
        return under_way(live.recent(ALERTS), live.recent(EEW_REPORTS), self._portal.settings, now)

    def _hear(self, message: Any) -> None:
        is_news = isinstance(message, Alert | Report) and is_own(message, self._portal.settings)
        if is_news and self._listeners:
            self._send("alert" if isinstance(message, Alert) else "report", to_dict(message))
            self._news.set()

    def _run(self) -> None:
        beat_due = 0.0
        while not self._ended:
            self._news.clear()
            try:
                if self._listeners:
                    with suppress(NotCaughtUp):
                        self._send("earthquakes", self.earthquakes(time.time()))
                if time.monotonic() >= beat_due:
                    beat_due = time.monotonic() + BEAT_S
                    self._beat(time.time())
            except Exception:
                beat_due = time.monotonic() + BEAT_S
                if self._throttle.allows("watch"):
                    log.exception("the console's picture could not be made")
            self._news.wait(beat_due - time.monotonic())

    def _beat(self, now: float) -> None:
        sample_due = self.history.is_due(now)
        if not (sample_due or self._listeners):
            return
        stations = stations_now(self._portal.live, now)
        status = self.status(stations, now)
        if sample_due and self._portal.live.caught_up:
            self.history.add(status)
        if self._listeners:
            self._send("status", status.model_dump(mode="json"))
            self._send("stations", [_brief(station) for station in stations])
            with suppress(NotCaughtUp):
                self._send("sirens", [to_dict(siren) for siren in sirens_of(self._portal.live)])

    def _send(self, kind: Kind, data: Any) -> None:
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._hand_out, kind, server_event(kind, data))

    def _hand_out(self, kind: Kind, frame: str) -> None:
        if kind not in ("alert", "report"):
            if self._pictures.get(kind) == frame:
                return
            self._pictures[kind] = frame
        for listener in self._listeners:
            if kind in listener.kinds:
                try:
                    listener.frames.put_nowait(frame)
                except asyncio.QueueFull:
                    listener.fell_behind = True


def _brief(station: SensorNow) -> dict[str, Any]:
    return {
        "station": station.station,
        "latitude": station.latitude,
        "longitude": station.longitude,
        "state": station.state,
        "intensity": _rounded(station.intensity, 1),
        "pga_gal": _rounded(station.pga_gal, 2),
    }


def _rounded(value: float | None, digits: int) -> float | None:
    return round(value, digits) if value is not None and math.isfinite(value) else None


async def _watch(request: Request) -> Watch:
    watch: Watch = request.app.state.watch
    return watch


WatchDep = Annotated[Watch, Depends(_watch)]

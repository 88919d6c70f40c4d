"""Tells every open app at once. A message is judged and encoded once, however many listen."""

import asyncio
import logging
import time
from collections import Counter, deque
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request
from prometheus_client import Gauge

from ...bus.messages.alert import ALERTS
from ...bus.messages.control import CONTROLS
from ...bus.messages.notice import NOTICES
from ...bus.messages.report import EEW_REPORTS, Report
from ...bus.topic import Topic
from ..dependencies import Portal
from ..live import FellBehind, NotCaughtUp
from ..server_events import server_event
from .bulletin import Bulletin, Payload

log = logging.getLogger(__name__)

# In the order that `Bulletin.recall` needs.
TOPICS: tuple[Topic[Any], ...] = (CONTROLS, NOTICES, ALERTS, EEW_REPORTS)
BEAT_S = 10.0
CHECK_S = 0.5
REFINE_S = 0.5  # between updates from reports, which can come faster than a weak link carries them
MOST_BEHIND = 256  # frames; a slower app is cut off, and starts again from the backlog

STREAMS = Gauge("forewave_app_streams", "Apps that are open and listening.")


class Broadcast:
    """For the event loop's thread alone."""

    def __init__(self, portal: Portal) -> None:
        self.clock: Callable[[], float] = time.time
        self.listeners = 0
        self._portal = portal
        self._by_client: Counter[str] = Counter()
        self._bulletin: Bulletin | None = None
        self._frames: deque[str] = deque(maxlen=MOST_BEHIND)
        self._count = 0  # of all frames ever sent
        self._news = asyncio.Event()
        self._standing = {"can_warn": False, "stopped": False}
        self._beat_due = 0.0
        self._refinements: dict[str, Payload] = {}  # the newest unsent, by alert
        self._refine_due = 0.0
        self._ended = False

    def standing_warning(self) -> str | None:
        return self._bulletin.standing_warning(self.clock()) if self._bulletin else None

    async def run(self) -> None:
        try:
            while not self._portal.live.closing.is_set():
                try:
                    await self._follow()
                except (NotCaughtUp, FellBehind):
                    pass
                except Exception:
                    log.exception("telling the open apps failed; starting again")
                self._bulletin = None
                self._check()
                await asyncio.sleep(CHECK_S / 5)
        finally:
            self._ended = True
            self._news.set()

    @contextmanager
    def admitted(self, client: str) -> Iterator[None]:
        limits = self._portal.settings.app
        if self.listeners >= limits.most_streams:
            raise HTTPException(503, "Too many apps are open", {"Retry-After": "10"})
        if self._by_client[client] >= limits.most_streams_per_address:
            raise HTTPException(429, "Too many apps are open here", {"Retry-After": "10"})
        self._count_listener(client, 1)
        try:
            yield
        finally:
            self._count_listener(client, -1)

    async def frames(self) -> AsyncIterator[str]:
        seen = self._count
        backlog = self._bulletin.backlog(self.clock()) if self._bulletin else []
        yield self._state() + _events(backlog)
        while not self._ended:
            behind = self._count - seen
            if behind > len(self._frames):
                return
            if behind:
                seen = self._count
                yield "".join(list(islice(reversed(self._frames), behind))[::-1])
            else:
                await self._news.wait()

    async def _follow(self) -> None:
        live = self._portal.live
        # Subscribed first, so that nothing falls between the history and the news.
        with live.subscription(TOPICS) as subscription:
            history = [message for topic in TOPICS for message in live.recent(topic)]
            bulletin = self._bulletin = Bulletin(self._portal.settings)
            bulletin.recall(history, self.clock())
            self._send(_events(bulletin.backlog(self.clock())))
            while not live.closing.is_set():
                self._check()
                message = await subscription.next(CHECK_S)
                news = bulletin.hear(message, self.clock())
                if isinstance(message, Report):
                    self._refinements |= {payload["id"]: payload for payload in news}
                else:
                    self._send(_events(news))
                self._send_refinements()

    def _send_refinements(self) -> None:
        if self._refinements and time.monotonic() >= self._refine_due:
            self._send(_events(self._refinements.values()))
            self._refinements, self._refine_due = {}, time.monotonic() + REFINE_S

    def _check(self) -> None:
        """Send the state when it changes, and at each beat, by which an app knows its link."""
        standing = {
            "can_warn": self._bulletin is not None and self._chain_can_warn(),
            "stopped": self._bulletin is not None and self._bulletin.stopped,
        }
        if standing != self._standing or time.monotonic() >= self._beat_due:
            self._standing, self._beat_due = standing, time.monotonic() + BEAT_S
            self._send(self._state())

    def _chain_can_warn(self) -> bool:
        live = self._portal.live
        if live.chain.missing():
            return False
        if self._standing["can_warn"] and time.monotonic() < self._beat_due:
            return True  # going through every sensor can wait for the beat
        return any(sensor.state == "working" for sensor in live.sensors(self.clock()))

    def _state(self) -> str:
        return server_event("state", {"now": round(self.clock(), 3), **self._standing})

    def _send(self, frame: str) -> None:
        if frame:
            self._frames.append(frame)
            self._count += 1
            self._news.set()
            self._news = asyncio.Event()

    def _count_listener(self, client: str, change: int) -> None:
        self.listeners += change
        STREAMS.inc(change)
        self._by_client[client] += change
        if not self._by_client[client]:
            del self._by_client[client]


def _events(payloads: Iterable[Payload]) -> str:
    return "".join(server_event("message", payload) for payload in payloads)


async def _broadcast(request: Request) -> Broadcast:
    broadcast: Broadcast = request.app.state.broadcast
    return broadcast


BroadcastDep = Annotated[Broadcast, Depends(_broadcast)]

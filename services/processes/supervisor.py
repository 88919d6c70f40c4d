"""Keeps child processes running."""

import logging
import math
import subprocess
import time
from collections.abc import Callable, Iterable

from .children import stop_children

log = logging.getLogger(__name__)

LONGEST_PAUSE_S = 10.0
STEADY_AFTER_S = 60.0


class Supervised:
    """One child: started again at once if it dies, and ever more slowly if it keeps dying."""

    def __init__(self, name: str, start: Callable[[], subprocess.Popen[bytes]]) -> None:
        self.name = name
        self._start = start
        self._pause_s = self._started_at = 0.0
        self._restart_at = math.inf
        self._launch()

    def tend(self) -> int | None:
        """Call often. Gives the exit status, once, when the child has died."""
        now = time.monotonic()
        if now >= self._restart_at:
            self._launch()
        elif self._restart_at == math.inf and (status := self.process.poll()) is not None:
            stop_children([self.process])
            if now - self._started_at > STEADY_AFTER_S:
                self._pause_s = 0.0
            self._restart_at = now + self._pause_s
            self._pause_s = min(LONGEST_PAUSE_S, max(1.0, 2 * self._pause_s))
            return status
        return None

    def _launch(self) -> None:
        self.process = self._start()
        self._started_at, self._restart_at = time.monotonic(), math.inf
        log.info("started %s as process %d", self.name, self.process.pid)


def stop_in_order(*groups: Iterable[Supervised]) -> None:
    for group in groups:
        stop_children(child.process for child in group)

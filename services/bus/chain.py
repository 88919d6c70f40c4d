"""Tells from heartbeats whether the whole chain can warn."""

import time
from collections.abc import Iterable

from .messages.heartbeat import HEARTBEAT_SILENCE_S, Heartbeat

LANE_SERVICES = ("picker", "locator", "dispatcher")


class ChainWatch:
    """One thread may call `hear` while others ask."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[float, Heartbeat]] = {}

    def hear(self, heartbeat: Heartbeat) -> None:
        """Take a heartbeat as it arrives. Its age is counted from now, so clocks may differ."""
        self._heard = self._fresh() | {heartbeat.instance: (time.monotonic(), heartbeat)}

    def instances(self) -> list[Heartbeat]:
        """The newest heartbeat of each instance that is alive."""
        return [heartbeat for _, heartbeat in self._fresh().values()]

    def missing(self, also: Iterable[str] = ("ingest",)) -> list[str]:
        """Services with no ready instance in any lane, since each stage reads both lanes."""
        ready = {beat.service for beat in self.instances() if beat.ready}
        return [name for name in (*also, *LANE_SERVICES) if name not in ready]

    def _fresh(self) -> dict[str, tuple[float, Heartbeat]]:
        oldest = time.monotonic() - HEARTBEAT_SILENCE_S
        return {name: entry for name, entry in self._heard.items() if entry[0] > oldest}

"""Puts one stream's packets in order and drops repeats. A packet in order never waits."""

from bisect import insort
from collections import deque
from typing import NamedTuple

from ..bus.messages.raw_packet import RawPacket

_REMEMBERED = 64
_MOST_HELD = 8
_LONGEST_AWAITED_GAP_S = 30.0  # a full SeedLink record lasts about this long at 20 Hz


class _Held(NamedTuple):
    start_time: float
    end_time: float
    packet: RawPacket


class Sequencer:
    """A packet that is older than expected, and no repeat, passes at once: the archive wants it."""

    def __init__(self, wait_s: float) -> None:
        self._wait_s = wait_s
        self._due: float | None = None
        self._recent: deque[int] = deque(maxlen=_REMEMBERED)
        self.held: list[_Held] = []

    def add(self, packet: RawPacket) -> list[RawPacket] | None:
        """What may now go on, in order. None if the packet is a repeat."""
        block = packet.channels[0]
        start_time = block.start_time
        end_time = start_time + len(block.samples) / 4 / block.sample_rate_hz
        fingerprint = hash((start_time, block.samples))
        if not self.held and (self._due is None or self._continues(start_time, end_time)):
            self._recent.append(fingerprint)
            self._due = end_time
            return [packet]
        if fingerprint in self._recent:
            return None
        self._recent.append(fingerprint)
        insort(self.held, _Held(start_time, end_time, packet), key=lambda held: held.start_time)
        return self.release(packet.received_at)

    def release(self, now: float) -> list[RawPacket]:
        """The held packets that are in turn, or have waited long enough."""
        ready = []
        while self.held and not self._must_wait(now):
            _, end_time, packet = self.held.pop(0)
            self._due = max(self._due or end_time, end_time)
            ready.append(packet)
        return ready

    def _continues(self, start_time: float, end_time: float) -> bool:
        assert self._due is not None
        return abs(start_time - self._due) < _slack_s(start_time, end_time)

    def _must_wait(self, now: float) -> bool:
        assert self._due is not None
        start_time, end_time, _ = self.held[0]
        # Never negative, unless this machine's clock was set back.
        waited_s = now - min(held.packet.received_at for held in self.held)
        return (
            _slack_s(start_time, end_time) <= start_time - self._due <= _LONGEST_AWAITED_GAP_S
            and 0 <= waited_s < self._wait_s
            and len(self.held) <= _MOST_HELD
        )


def _slack_s(start_time: float, end_time: float) -> float:
    """Time stamps jitter, but less than half a packet is no missing packet."""
    return (end_time - start_time) / 2

"""Settles which lane sends one message, on a channel whose receivers cannot drop repeats.

A lane that wants to send writes a claim to `dispatches`, and reads on until it meets that claim.
All lanes read the same order, so they agree who was first, however slow or frozen one has been.
"""

from typing import Literal

from ..bus.messages.dispatch_mark import DispatchMark
from ..settings.delivery import DeliverySettings

FIRST_LANE = "a"
MARK_EVERY_S = 0.25
LONGEST_STALL_S = 12.0  # What the loss of a broker takes with Kafka's own settings.
PAUSE_AFTER_STALL_S = 2.0  # Each client finds the new leader in its own time.

Step = Literal["wait", "claim", "send"]


class Turn:
    def __init__(self, lane: str, settings: DeliverySettings) -> None:
        self._lane = lane
        self._head_start_s = settings.twin_wait_s
        self._silence_s = settings.twin_silence_s
        self._twin_heard_at: float | None = None
        self._claimed_at: float | None = None
        self._won_at: float | None = None

    def hear(self, mark: DispatchMark, now: float) -> None:
        if mark.lane == self._lane:
            if self._is_own_claim(mark) and self._won_at is None:
                self._won_at = now
        elif mark.state == "withheld":
            self._twin_heard_at = None
        elif mark.state != "claimed" or self._won_at is None:  # else its claim came second
            self._twin_heard_at, self._claimed_at, self._won_at = now, None, None

    def next_step(self, seen_at: float, now: float) -> Step:
        """After "claim", write a claim dated `now`."""
        goes_first = self._lane == FIRST_LANE and self._twin_heard_at is None
        if self._claimed_at is None:
            if self._twin_heard_at is not None:
                waiting = 0 <= now - self._twin_heard_at < self._silence_s
            else:
                waiting = not goes_first and 0 <= now - seen_at < self._head_start_s
            if waiting:
                return "wait"
            self._claimed_at = now
            return "claim"
        # If Kafka stalls, the first lane goes ahead unconfirmed, and others give it time to say so.
        # Any sooner, and a merely busy broker would have both lanes send.
        patience_s = self._silence_s
        if self._won_at is None:
            since = self._claimed_at
            pause_s = patience_s if goes_first else max(LONGEST_STALL_S, self._silence_s)
        else:
            since, stalled = self._won_at, self._won_at - self._claimed_at > 0.6 * patience_s
            pause_s = PAUSE_AFTER_STALL_S if stalled and not goes_first else 0.0
        return "wait" if 0 <= now - since < pause_s else "send"

    def _is_own_claim(self, mark: DispatchMark) -> bool:
        """Not one from before a restart. Times on the wire are whole microseconds."""
        claimed_at = self._claimed_at
        return (
            mark.state == "claimed" and claimed_at is not None and abs(mark.at - claimed_at) < 1e-5
        )

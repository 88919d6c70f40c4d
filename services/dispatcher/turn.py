"""Settles which lane sends one message, on a channel whose receivers cannot drop repeats.

A lane that wants to send writes a claim to `dispatches`, and reads on until it meets that claim.
All lanes read the same order, so they agree who was first, however slow or frozen one has been.
"""

from typing import Literal

from ..bus.messages.dispatch_mark import DispatchMark

FIRST_LANE = "a"
MARK_EVERY_S = 0.25
TWIN_SILENCE_S = 1.0  # A twin that misses four marks in a row is taken for dead.
# If Kafka stalls, the first lane goes ahead unconfirmed, and the others give it time to say so.
SHORT_PATIENCE_S, LONG_PATIENCE_S = 0.25, 12.0
LATE_CLAIM_PAUSE_S = 0.5

Step = Literal["wait", "claim", "send"]


class Turn:
    def __init__(self, lane: str, head_start_s: float) -> None:
        self._lane = lane
        self._head_start_s = head_start_s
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
                waiting = 0 <= now - self._twin_heard_at < TWIN_SILENCE_S
            else:
                waiting = not goes_first and 0 <= now - seen_at < self._head_start_s
            if waiting:
                return "wait"
            self._claimed_at = now
            return "claim"
        if self._won_at is None:
            since, pause_s = self._claimed_at, SHORT_PATIENCE_S if goes_first else LONG_PATIENCE_S
        else:
            late = self._won_at - self._claimed_at > SHORT_PATIENCE_S
            since, pause_s = self._won_at, LATE_CLAIM_PAUSE_S if late and not goes_first else 0.0
        return "wait" if 0 <= now - since < pause_s else "send"

    def _is_own_claim(self, mark: DispatchMark) -> bool:
        """Not one from before a restart. Times on the wire are whole microseconds."""
        claimed_at = self._claimed_at
        return (
            mark.state == "claimed" and claimed_at is not None and abs(mark.at - claimed_at) < 1e-5
        )

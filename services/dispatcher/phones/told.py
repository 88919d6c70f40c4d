"""What each phone has been told, so that it is woken once, and told of a cancel."""

import threading

import numpy as np
from numpy.typing import NDArray

from .directory import Rows

MOST_SUBJECTS = 100

CANCELLED = -1
NOTHING = 0
RANKS = {"cancel": CANCELLED, "internal": 1, "notice": 1, "notification": 2, "warning": 3}
LOUD_WARNING = 4


def rank_of(kind: str, loud: bool) -> int:
    return LOUD_WARNING if loud else RANKS[kind]


def is_news(rank: int, told: int) -> bool:
    """A phone hears of an event again only at a higher level, or to have it taken back."""
    return told != CANCELLED if rank == CANCELLED else rank > told


class Told:
    """A rank for each phone, by subject: an event or a notice. Safe to share between threads."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ranks: dict[str, NDArray[np.int8]] = {}

    def ranks(self, subject: str, phones: int) -> NDArray[np.int8]:
        with self._lock:
            return self._of(subject, phones).copy()

    def claim(self, subject: str, row: int, rank: int) -> int | None:
        """Note the rank if it is news, and return the one before. None if it is no news."""
        with self._lock:
            ranks = self._of(subject, row + 1)
            before = int(ranks[row])
            if not is_news(rank, before):
                return None
            ranks[row] = rank
            return before

    def release(self, subject: str, row: int, rank: int, before: int) -> None:
        """Undo a claim whose push failed, so that the next alert tries again."""
        with self._lock:
            ranks = self._of(subject, row + 1)
            if ranks[row] == rank:
                ranks[row] = before

    def to_cancel(self, subject: str, phones: int, also: list[Rows]) -> Rows:
        """Those told, wherever they are now, and then those in `also`, who may have been."""
        ranks = self.ranks(subject, phones)
        for rows in also:
            ranks[rows[ranks[rows] == NOTHING]] = 1
        rows = np.flatnonzero(ranks > NOTHING)
        return rows[np.argsort(-ranks[rows], kind="stable")]

    def _of(self, subject: str, phones: int) -> NDArray[np.int8]:
        ranks = self._ranks.pop(subject, np.zeros(0, np.int8))
        if len(ranks) < phones:
            ranks = np.pad(ranks, (0, phones + phones // 8 - len(ranks)))
        self._ranks[subject] = ranks
        if len(self._ranks) > MOST_SUBJECTS:
            del self._ranks[next(iter(self._ranks))]
        return ranks

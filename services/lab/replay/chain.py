"""The way into a replay, for commands and for programs."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from ...bus.messages.raw_packet import RawPacket
from ...settings.model import Settings

FEED = "replay"
LONGEST_PAUSE_S = 5.0  # of the recording's time: a longer hole in it is not sat through

Seconds = Iterable[list[RawPacket]]


class Chain:
    def __init__(self, run: Callable[[Seconds], Iterator[list[Any]]]) -> None:
        self._run = run

    def play(self, seconds: Seconds, speed: float = math.inf) -> Iterator[list[Any]]:
        """The messages that follow from each second, all with status `test` and feed `replay`.

        `speed` is in times real time. Over Kafka, this call waits for the services to start.
        """
        return map(_under_one_name, self._run(_paced(seconds, speed)))


@contextmanager
def open_chain(
    settings: Settings, direct: bool = False, kafka: str | None = None, pickers: int = 1
) -> Iterator[Chain]:
    """Picker, locator and policy: in this process, on `kafka`, or on the embedded broker.

    The services start in the background, so enter this before reading or making the data.
    """
    if direct:
        from ..direct import run_direct

        yield Chain(lambda seconds: run_direct(seconds, settings))
        return
    from ...bus.embedded import embedded_broker
    from .over_kafka import KafkaChain

    with ExitStack() as stack:
        if kafka is None:
            brokers = stack.enter_context(embedded_broker())
        else:
            brokers = settings.kafka.model_copy(update={"bootstrap_servers": kafka})
        yield Chain(KafkaChain(settings.model_copy(update={"kafka": brokers}), pickers, stack).run)


def _paced(seconds: Seconds, speed: float) -> Iterator[list[RawPacket]]:
    due, previous = time.monotonic(), None
    for packets in seconds:
        if packets:
            now = packets[-1].received_at
            due += 0.0 if previous is None else min(now - previous, LONGEST_PAUSE_S) / speed
            previous = now
            time.sleep(max(0.0, due - time.monotonic()))
        yield [replace(packet, status="test", feed=FEED) for packet in packets]


def _under_one_name(messages: list[Any]) -> list[Any]:
    """On the wire each replay has a feed of its own. Its results should not differ by that."""
    return [m if m.feed == FEED else replace(m, feed=FEED) for m in messages]

"""The whole chain in one process, with no broker."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ..bus.messages.raw_packet import RawPacket
from ..bus.stage import Stage
from ..dispatcher.policy import stage as policy
from ..locator import stage as locator
from ..picker import stage as picker
from ..settings.model import Settings


def run_direct(seconds: Iterable[Sequence[RawPacket]], settings: Settings) -> Iterator[list[Any]]:
    """For each batch of packets, every message that it gave rise to, stage by stage."""
    stages = [module.make_stage(settings) for module in (picker, locator, policy)]
    for packets in seconds:
        made: list[Any] = []
        messages: Sequence[Any] = packets
        for stage in stages:
            messages = run_batch(stage, messages)
            made += messages
        yield made


def run_batch(stage: Stage, messages: Iterable[Any]) -> list[Any]:
    made = [answer for message in messages for answer in stage.handle(message)]
    return [*made, *stage.settle()]

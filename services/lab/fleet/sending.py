"""Sends each simulated sensor's packets down its own connection, on time."""

import asyncio
import logging
import math
import random
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from ...bus.messages.raw_packet import RawPacket
from ...errors import InputError
from ...ingest.files import Recording, Segment, cut_packets
from ...stations import StationList
from ...stations.channels import SensorId, split_code
from .sensor import SimulatedSensor, Transmission

log = logging.getLogger(__name__)

DROPOUT_WITHIN_S = 20  # a sensor that drops out does so this early, before most recordings shake
_LONGEST_PAUSE_S = 600
_TIMEOUT_S = 10.0


@dataclass(frozen=True)
class FleetRun:
    shift_s: int  # added to the data's times
    sent: Recording  # the counts as they were sent, at their new times
    dropped: tuple[str, ...]  # the stations that dropped out, as NET.STA
    unsent: int  # packets lost with a connection


def send_as_fleet(
    seconds: Iterable[list[RawPacket]] | Recording,
    stations: StationList,
    host: str,
    port: int,
    *,
    dropout_fraction: float = 0.0,
    max_delay_s: float = 0.0,
    seed: int = 0,
    as_real: bool = False,
    keep_sent: bool = True,
    shift_s: int | None = None,
    on_second: Callable[[list[RawPacket]], object] | None = None,
) -> FleetRun:
    """Blocks while the data play, moved by whole seconds so that they begin now, or by `shift_s`.

    Each link has its own steady delay of up to `max_delay_s`. A sensor that drops out stays away.
    Ingest takes the packets as a test, unless `as_real` leaves out their mark.
    """
    if not 0 <= dropout_fraction <= 1 or not 0 <= max_delay_s <= 3600:
        raise InputError("the dropout must be from 0 to 1, and the delay from 0 to 3600 s")
    remaining = iter(cut_packets(seconds) if isinstance(seconds, Recording) else seconds)
    remaining = filter(None, remaining)
    first = next(remaining, None)
    if first is None:
        raise InputError("there are no packets to send")

    chance = random.Random(seed)
    links: dict[SensorId, _Link] = {}
    for sensor_id, epochs in sorted(stations.sensors().items()):
        newest = {channel.code: channel for channel in sorted(epochs, key=lambda c: c.start_time)}
        sensor = SimulatedSensor(list(newest.values()), marked=not as_real)
        links[sensor_id] = _Link(sensor, (host, port), chance.uniform(0, max_delay_s), keep_sent)
    names = sorted({sensor_id[0] for sensor_id in links})
    leaving = chance.sample(names, round(dropout_fraction * len(names)))
    leaves_at = {
        name: first[0].received_at + chance.randint(1, DROPOUT_WITHIN_S) for name in leaving
    }

    dropped: set[str] = set()
    all_seconds = chain([first], remaining)
    playing = _play(all_seconds, links, (host, port), leaves_at, dropped, on_second, shift_s)
    shift_s = asyncio.run(playing)
    unsent = sum(link.unsent for link in links.values())
    if ended := sum(link.ended for link in links.values()):
        log.warning(
            "%d connections broke or were closed; does the server know these serials?",
            ended,
        )
    sent = Recording(segment for link in links.values() for segment in link.sent)
    return FleetRun(shift_s, sent, tuple(sorted(dropped)), unsent)


async def _play(
    seconds: Iterator[list[RawPacket]],
    links: dict[SensorId, "_Link"],
    server: tuple[str, int],
    leaves_at: dict[str, float],
    dropped: set[str],
    on_second: Callable[[list[RawPacket]], object] | None,
    shift_s: int | None,
) -> int:
    try:
        (await _connect(server))[1].close()
    except OSError as error:
        cause = error.strerror or "no answer"
        raise InputError(f"no P-Alert server at {server[0]}:{server[1]}: {cause}") from None

    tasks = [asyncio.create_task(link.run()) for link in links.values()]
    for packets in seconds:
        end_time = packets[0].received_at
        if shift_s is None:
            shift_s = math.ceil(time.time() + 0.2 - end_time)
        if end_time + shift_s - time.time() > _LONGEST_PAUSE_S:
            log.warning("stopping at a gap of over %d s in the data", _LONGEST_PAUSE_S)
            break
        for packet in packets:
            sensor_id = packet.station, packet.location, split_code(packet.channels[0].code)[0]
            if (link := links.get(sensor_id)) is None:
                continue
            if end_time >= leaves_at.get(packet.station, math.inf):
                dropped.add(packet.station)
                link.finish()
            else:
                link.send(packet, shift_s)
        await asyncio.sleep(end_time + shift_s - time.time())
        if on_second is not None:
            on_second(packets)
    for link in links.values():
        link.finish()
    await asyncio.gather(*tasks)
    return shift_s or 0


async def _connect(server: tuple[str, int]) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    async with asyncio.timeout(_TIMEOUT_S):
        return await asyncio.open_connection(*server)


class _Link:
    """Like a real sensor, it dials again when its connection has gone."""

    def __init__(
        self, sensor: SimulatedSensor, server: tuple[str, int], delay_s: float, keep_sent: bool
    ) -> None:
        self._keep_sent = keep_sent
        self._sensor = sensor
        self._server = server
        self._delay_s = delay_s
        self._queue: asyncio.Queue[tuple[float, Transmission] | None] = asyncio.Queue()
        self._connection: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self.sent: list[Segment] = []
        self.unsent = 0
        self.ended = False

    def send(self, packet: RawPacket, shift_s: int) -> None:
        for transmission in self._sensor.transmit(packet, shift_s):
            self._queue.put_nowait((packet.received_at + shift_s + self._delay_s, transmission))

    def finish(self) -> None:
        self._queue.put_nowait(None)

    async def run(self) -> None:
        try:
            while item := await self._queue.get():
                due, transmission = item
                await asyncio.sleep(due - time.time())
                try:
                    await self._write(transmission.data)
                    if self._keep_sent:
                        self.sent += transmission.segments
                except OSError:
                    self.unsent += 1
                    self.ended = True
                    self._hang_up()
        finally:
            self._hang_up()

    async def _write(self, data: bytes) -> None:
        if self._connection is not None and self._connection[0].at_eof():
            self.ended = True
            self._hang_up()
        if self._connection is None:
            self._connection = await _connect(self._server)
        writer = self._connection[1]
        writer.write(data)
        async with asyncio.timeout(_TIMEOUT_S):
            await writer.drain()

    def _hang_up(self) -> None:
        if self._connection is not None:
            self._connection[1].close()
            self._connection = None

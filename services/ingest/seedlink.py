"""Takes channels from one SeedLink server (protocol 3), through EarthScope's client."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from contextlib import aclosing

from seedlink_client import AsyncSeedLink, Protocol, SeedLinkError, SeedLinkPacket

from ..settings.ingest import IngestSettings
from ..stations import StationList
from ..stations.cells import host_and_port
from ..stations.channels import MAX_RATE_HZ, MIN_RATE_HZ
from . import metrics
from .readings import Malformed, Record, decode_record
from .retrying import Backoff

log = logging.getLogger(__name__)

Selection = tuple[tuple[str, tuple[str, ...]], ...]  # NET_STA, with its selectors

_SELECTING_S = 1.0  # for each station, whose commands may take a round trip each


def selection(stations: StationList, now: float) -> Selection:
    """The channels to ask for: those that have not ended, and are not P-Alert sensors'."""
    wanted: dict[str, set[str]] = {}
    for channel in stations:
        usable = MIN_RATE_HZ <= (channel.sample_rate_hz or MIN_RATE_HZ) <= MAX_RATE_HZ
        if usable and channel.serial is None and channel.end_time > now:
            station = f"{channel.network}_{channel.station}"
            wanted.setdefault(station, set()).add(channel.location + channel.code)
    return tuple((station, tuple(sorted(wanted[station]))) for station in sorted(wanted))


class SeedLinkFeed:
    """Remembers how far each station has come, from one connection or selection to the next."""

    def __init__(
        self, server: str, settings: IngestSettings, take: Callable[[Record, str, float], None]
    ) -> None:
        self._server = server
        self._settings = settings
        self._take = take
        self._sequences: dict[str, int] = {}
        self._up = metrics.SEEDLINK_UP.labels(server)
        self._selected = False
        self._flowing = False

    async def run(self, wanted: Selection) -> None:
        """Until cancelled."""
        backoff, fruitless = Backoff(), 0
        while True:
            self._selected = self._flowing = False
            try:
                await self._stream(wanted)
                cause = "it ended the stream"
            except TimeoutError:
                cause = "it has gone silent" if self._selected else "it does not answer"
            except Exception as error:  # whatever a server says, the other feeds go on
                cause = str(error) if isinstance(error, SeedLinkError) else repr(error)
            finally:
                self._up.set(0)
            if self._flowing:
                backoff.reset()
                fruitless = 0
            elif self._selected and (fruitless := fruitless + 1) >= 2:
                # A record that cannot be framed, or a server that has renumbered, would meet
                # every resumption in the same way. Go on from the present instead.
                self._sequences.clear()
            if backoff.is_fresh:
                log.warning("SeedLink %s is stale: %s; reconnecting", self._server, cause[:200])
            await backoff.wait()

    async def _stream(self, wanted: Selection) -> None:
        host, port = host_and_port(self._server)
        # Servers that offer version 4 offer 3 too, and not all of them get 4 right.
        client = AsyncSeedLink(host, port, protocol=Protocol.V3, idle_timeout=math.inf)
        for station, selectors in wanted:
            # Servers differ on whether they resume at or after a number, so ask for the last
            # record again (the library adds one). Its repeat is dropped.
            last = self._sequences.get(station)
            client.add_stream(station, list(selectors), None if last is None else last - 1)
        loop = asyncio.get_running_loop()
        try:
            # The library's own idle limit does not cover a server that stalls within a packet.
            async with asyncio.timeout(self._settings.connect_s) as deadline:
                await client.connect()
                selecting_s = self._settings.connect_s + _SELECTING_S * len(wanted)
                deadline.reschedule(loop.time() + selecting_s)
                await client.negotiate()
                self._selected = True
                deadline.reschedule(loop.time() + self._settings.idle_s)
                async with aclosing(client.collect(reconnect=False)) as packets:
                    async for packet in packets:
                        deadline.reschedule(loop.time() + self._settings.idle_s)
                        self._receive(packet)
        finally:
            await client.close()

    def _receive(self, packet: SeedLinkPacket) -> None:
        if packet.seqnum is not None:
            if self._sequences.get(packet.station_id) == packet.seqnum and not self._flowing:
                return
            self._sequences[packet.station_id] = packet.seqnum
        if not self._flowing:
            self._flowing = True
            self._up.set(1)
            log.info("SeedLink %s is sending", self._server)
        try:
            self._take(decode_record(packet.payload), self._server, time.time())
        except Malformed as error:
            metrics.DROPPED.labels("malformed").inc()
            log.debug("SeedLink %s: %s", self._server, error)

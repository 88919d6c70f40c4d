"""P-Alert connections, dialled from either end, and the limits on them."""

import asyncio
import logging
import time
from collections.abc import Callable
from typing import cast

from ...errors import InputError
from ...monitoring.logs import Throttle
from ...settings.ingest import IngestSettings
from ...stations.cells import host_and_port
from .. import metrics
from ..addresses import is_allowed
from ..readings import Malformed
from ..retrying import Backoff
from .decoding import SensorPacket, decode
from .framing import Framer
from .layout import poll_request

log = logging.getLogger(__name__)

Take = Callable[[SensorPacket, str, float], bool]

LINKS_PER_SENSOR = 2  # a sensor may be given the same server twice
_BURST_S = 5.0
_READ_BYTES = 16_384  # so that one connection cannot hold the others up for long
_LEAST_CHARGE_BYTES = 100  # a read costs time however little it brings


class Links:
    """Every open connection. Runs in one event loop."""

    def __init__(self, settings: IngestSettings, take: Take) -> None:
        self.settings = settings
        self.take = take
        self.read_buffer = memoryview(bytearray(_READ_BYTES))
        self._open: set[_Link] = set()
        self._strangers: dict[_Link, None] = {}  # oldest first
        self._by_sensor: dict[tuple[int, bool], list[_Link]] = {}
        self._server: asyncio.Server | None = None
        self._throttle = Throttle()

    @property
    def port(self) -> int | None:
        return int(self._server.sockets[0].getsockname()[1]) if self._server else None

    async def listen(self) -> None:
        host, port = self.settings.palert_host, self.settings.palert_port
        try:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: _Link(self), host, port, backlog=4096
            )
        except OSError as error:
            cause = (error.strerror or str(error)).rpartition(": ")[2]
            if isinstance(error, PermissionError):
                cause = "ports below 1024 need CAP_NET_BIND_SERVICE; or give --palert-port"
            raise InputError(f"cannot take P-Alert sensors on {host}:{port}: {cause}") from None
        log.info("taking P-Alert sensors on %s:%d", host, self.port)

    async def poll(self, address: str) -> None:
        """Keeps one sensor that waits to be dialled streaming, until cancelled."""
        backoff = Backoff()
        while True:
            link = _Link(self, poll_request(self.settings.poll_mode))
            cause = await self._dial(link, address)
            if link.sensor is not None:
                backoff.reset()
            if backoff.is_fresh:
                log.warning("polled sensor at %s: %s; trying again", address, cause)
            await backoff.wait()

    async def _dial(self, link: "_Link", address: str) -> str:
        """Returns when the connection is over, with the cause."""
        host, port = host_and_port(address)
        try:
            async with asyncio.timeout(self.settings.connect_s):
                await asyncio.get_running_loop().create_connection(lambda: link, host, port)
            await link.ended.wait()
        except (OSError, UnicodeError) as error:
            return str(error) or "no answer"
        finally:
            link.abort()
        return "the connection ended"

    def close_idle(self) -> None:
        now = time.monotonic()
        for link in list(self._open):
            limit_s = self.settings.identify_s if link.sensor is None else self.settings.idle_s
            if now - link.last_packet_at > limit_s:
                self.end(link, "idle", f"no packet for {limit_s:g} s")

    def close(self) -> None:
        if self._server is not None:
            self._server.close()
        for link in list(self._open):
            link.abort()

    def admit(self, link: "_Link") -> None:
        if not link.dialled and not is_allowed(link.address, self.settings.allow):
            self.end(link, "address", "its address is not in ingest.allow")
            return
        if len(self._open) >= self.settings.max_connections:
            # Silent strangers must not be able to lock the sensors out.
            victim = next(iter(self._strangers), link)
            self.end(victim, "limit", "ingest.max_connections is reached")
            if victim is link:
                return
        self._open.add(link)
        self._strangers[link] = None
        metrics.CONNECTIONS.set(len(self._open))

    def identify(self, link: "_Link", sensor: tuple[int, bool]) -> None:
        link.sensor = sensor
        self._strangers.pop(link, None)
        same = self._by_sensor.setdefault(sensor, [])
        same.append(link)
        if len(same) > LINKS_PER_SENSOR:
            quietest = min(same, key=lambda other: other.last_packet_at)
            self.end(quietest, "replaced", f"sensor {sensor[0]} has connected again")

    def end(self, link: "_Link", kind: str, cause: str | None) -> None:
        metrics.CLOSED.labels(kind).inc()
        if cause:
            self.warn(kind, f"closed the connection with {link.address}: {cause}")
        link.abort()
        self.forget(link)

    def forget(self, link: "_Link") -> None:
        if link in self._open and link.sensor is not None:
            self._by_sensor[link.sensor].remove(link)
        self._open.discard(link)
        self._strangers.pop(link, None)
        metrics.CONNECTIONS.set(len(self._open))

    def warn(self, kind: str, message: str) -> None:
        if self._throttle.allows(kind):
            log.warning("%s", message)


class _Link(asyncio.BufferedProtocol):
    def __init__(self, links: Links, request: bytes = b"") -> None:
        self._links = links
        self._request = request
        self._echo_left = len(request)
        self._framer = Framer()
        self._transport: asyncio.Transport | None = None
        self._paid_until = 0.0  # when the bytes so far would have arrived at the highest rate
        self.dialled = bool(request)
        self.address = ""
        self.sensor: tuple[int, bool] | None = None  # its serial, and whether it is simulated
        self.last_packet_at = time.monotonic()
        self.ended = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        peer = transport.get_extra_info("peername")
        if peer is None:  # already gone
            self.abort()
            return
        self.address = peer[0]
        self.last_packet_at = time.monotonic()
        self._links.admit(self)
        if self._request and not transport.is_closing():
            self._transport.write(self._request)

    def connection_lost(self, exc: Exception | None) -> None:
        self._links.forget(self)
        self.ended.set()

    def abort(self) -> None:
        if self._transport is not None and not self._transport.is_closing():
            self._transport.abort()

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._links.read_buffer

    def buffer_updated(self, nbytes: int) -> None:
        links, now, uptime = self._links, time.time(), time.monotonic()
        echo = min(self._echo_left, nbytes)
        self._echo_left -= echo
        for mode, frame in self._framer.feed(bytes(links.read_buffer[echo:nbytes])):
            try:
                packet = decode(mode, frame)
            except Malformed as error:
                metrics.DROPPED.labels("malformed").inc()
                links.warn("malformed", f"bad packet from {self.address}: {error}")
                continue
            if not links.take(packet, self.address, now):
                links.end(self, "refused", None)
                return
            self.last_packet_at = uptime
            if self.sensor is None:
                links.identify(self, (packet.serial, packet.simulated))
        if self._framer.skipped_bytes:
            metrics.SKIPPED_BYTES.inc(self._framer.skipped_bytes)
            self._framer.skipped_bytes = 0
        self._limit_rate(nbytes, uptime)

    def _limit_rate(self, nbytes: int, uptime: float) -> None:
        """Slows the sender rather than dropping it: after a stall, a sensor has a backlog."""
        cost_s = max(nbytes, _LEAST_CHARGE_BYTES) / self._links.settings.max_bytes_per_s
        self._paid_until = max(self._paid_until, uptime) + cost_s
        pause_s = self._paid_until - uptime - _BURST_S
        if pause_s > 0 and self._transport is not None:
            self._links.warn("rate", f"slowing {self.address} to ingest.max_bytes_per_s")
            self._transport.pause_reading()
            asyncio.get_running_loop().call_later(pause_s, self._transport.resume_reading)

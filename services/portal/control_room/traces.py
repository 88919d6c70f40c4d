"""The last minutes of each station's vertical channel, read from Kafka only while one looks."""

import logging
import math
import threading
import time
from collections import deque
from typing import Any

import numpy as np

from ...bus.cluster import Cluster, KafkaUnavailable, Stopped
from ...bus.json_form import iso_time
from ...bus.messages.raw_packet import RAW_PACKETS, ChannelBlock, RawPacket
from ...bus.reader import Reader

log = logging.getLogger(__name__)

KEPT_S = 90.0
IDLE_AFTER_S = 60.0
MOST_BLOCKS = 1000
MOST_STATIONS = 10_000


class _Trace:
    def __init__(self, packet: RawPacket, block: ChannelBlock) -> None:
        self.channel = f"{packet.location}.{block.code}"
        self.unit = "gal" if packet.quantity == "acceleration" else "cm/s"
        self.blocks: deque[tuple[float, ChannelBlock]] = deque(maxlen=MOST_BLOCKS)


class Traces:
    def __init__(self, cluster: Cluster | None, feed: str) -> None:
        self._cluster = cluster
        self._feed = feed
        self._traces: dict[str, _Trace] = {}
        self._lock = threading.Lock()
        self._idle_after_s = IDLE_AFTER_S
        self._wanted_until = 0.0
        self._reading: threading.Thread | None = None

    def hear(self, packet: RawPacket) -> None:
        block = next((block for block in packet.channels if block.vertical), None)
        if packet.feed != self._feed or block is None or not _is_drawable(block):
            return
        with self._lock:
            trace = self._traces.get(packet.station)
            if trace is None and len(self._traces) >= MOST_STATIONS:
                return
            if trace is None or trace.blocks[-1][0] < packet.received_at - KEPT_S / 3:
                trace = self._traces[packet.station] = _Trace(packet, block)
            if trace.channel == f"{packet.location}.{block.code}":  # one sensor a station
                trace.blocks.append((packet.received_at, block))
                while trace.blocks[0][0] < packet.received_at - KEPT_S:
                    trace.blocks.popleft()

    def of(self, station: str, after: float) -> dict[str, Any]:
        """The blocks that arrived after that time."""
        with self._lock:
            self._keep_reading()
            trace = self._traces.get(station)
            blocks = [entry for entry in trace.blocks if entry[0] > after] if trace else []
        return {
            "station": station,
            "channel": trace and trace.channel,
            "unit": trace and trace.unit,
            "blocks": [_described(received_at, block) for received_at, block in blocks],
        }

    def keep_warm(self) -> None:
        """Read whether or not anyone looks."""
        self._idle_after_s = math.inf
        with self._lock:
            self._keep_reading()

    def close(self) -> None:
        self._wanted_until = 0.0
        if self._reading:
            self._reading.join(5)

    def _keep_reading(self) -> None:
        self._wanted_until = time.monotonic() + self._idle_after_s
        if self._cluster and not (self._reading and self._reading.is_alive()):
            self._reading = threading.Thread(target=self._read, args=[self._cluster], daemon=True)
            self._reading.start()

    def _read(self, cluster: Cluster) -> None:
        try:
            # The embedded broker cannot find a time, and is slow to give all that it holds.
            rewind_s = None if cluster.embedded else KEPT_S
            with Reader(
                cluster, [RAW_PACKETS], rewind_s=rewind_s, feeds=self._feed.__eq__
            ) as reader:
                while time.monotonic() < self._wanted_until:
                    for received in reader.poll():
                        self.hear(received.message)
        except KafkaUnavailable as error:
            log.warning("%s", error)
        except Stopped:
            pass
        finally:
            with self._lock:
                self._traces.clear()


def _is_drawable(block: ChannelBlock) -> bool:
    numbers = np.array([block.sample_rate_hz, abs(block.counts_per_unit)])
    return bool(np.all(np.isfinite(numbers) & (numbers > 0))) and len(block.samples) % 4 == 0


def _described(received_at: float, block: ChannelBlock) -> dict[str, Any]:
    counts = np.frombuffer(block.samples, np.dtype(block.encoding).newbyteorder("<"))
    return {
        "received_at": iso_time(received_at),
        "start_time": iso_time(block.start_time),
        "sample_rate_hz": block.sample_rate_hz,
        "counts_per_unit": block.counts_per_unit / 100,  # from metres to centimetres
        "counts": np.nan_to_num(counts, posinf=0, neginf=0).tolist(),
    }

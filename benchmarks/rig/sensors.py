"""Plays a recording to ingest as P-Alert sensors, a TCP connection each.

`lab.fleet` does that more faithfully, but 5,000 of its sensors would need a core to themselves.
"""

import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime

import numpy as np

from forewave.ingest.files import Recording
from forewave.ingest.palert import layout
from forewave.ingest.palert.encoding import encode_mode1
from forewave.ingest.readings import Reading
from forewave.processes.open_files import allow_open_files
from forewave.stations import Channel


class Tape:
    """A recording of `networks.network`, as the packets of its sensors."""

    def __init__(self, recording: Recording, channels: Sequence[Channel]) -> None:
        by_id = {segment.channel.seed_id: segment.samples for segment in recording.segments}
        counts = np.array([by_id[channel.seed_id].astype("<i2") for channel in channels])
        self.sensors = list(channels[::3])
        self._counts = counts.reshape(len(self.sensors), 3, -1, layout.MODE1_FRAMES)
        self.seconds = self._counts.shape[2]
        blank = encode_mode1(0, [Reading(0.0, 100.0, "int32", bytes(400))], simulated=False)
        self._blank = np.frombuffer(blank, np.uint8)

    def packets(self, second: int, start_time: float) -> Callable[[int], bytes]:
        """The packet of each sensor for one second of the tape, dated `start_time`."""
        rows = np.tile(self._blank, (len(self.sensors), 1))
        frames = rows[:, layout.MODE1_HEADER_BYTES :].view("<i2")
        for axis in range(3):
            frames[:, axis :: layout.MODE1_VALUES] = self._counts[:, axis, second]
        local_time = round(start_time + (self.sensors[0].utc_offset_s or 0), 2)
        at = datetime.fromtimestamp(local_time, UTC)
        clock = at.year, at.month, at.day, at.hour, at.minute, at.microsecond // 10_000, at.second

        def packet(sensor: int) -> bytes:
            data, serial = bytearray(rows[sensor]), self.sensors[sensor].serial
            layout.MODE1_START.pack_into(data, 0, layout.MODE1_WAVEFORM_TYPE, *clock, serial)
            layout.U16.pack_into(data, layout.MODE1_CRC_AT, layout.mode1_crc(data))
            return bytes(data)

        return packet


class Links:
    """Each sensor's packet leaves at its own fixed time within the second after its data end."""

    def __init__(self, sockets: list[socket.socket], spread_s: float) -> None:
        self._sockets = sockets
        self._least_sleep_s = len(sockets) * 1e-6  # or waking would take much of the machine
        delays_s = np.random.default_rng(0).uniform(0, spread_s, len(sockets)).tolist()
        self._turns = sorted(zip(delays_s, range(len(sockets)), strict=True))

    def send_second(
        self, packet: Callable[[int], bytes], end_time: float, stop: Callable[[], object] = bool
    ) -> dict[int, float]:
        """Sends on time, or at once if that is past. Gives the time of each sensor's sending."""
        sent_at = {}
        for delay_s, sensor in self._turns:
            data = packet(sensor)
            if (early_s := end_time + delay_s - time.time()) > 0:
                time.sleep(max(early_s, self._least_sleep_s))
            if stop():
                break
            sent_at[sensor] = time.time()
            self._sockets[sensor].sendall(data)
        return sent_at

    def play(self, tape: Tape, start_time: float, seconds: range) -> None:
        for second in seconds:
            self.send_second(tape.packets(second, start_time + second), start_time + second + 1)


@contextmanager
def connected(port: int, count: int, spread_s: float = 1.0) -> Iterator[Links]:
    allow_open_files(count)
    with ExitStack() as stack:
        sockets = []
        for _ in range(count):
            sockets.append(stack.enter_context(socket.create_connection(("127.0.0.1", port))))
            sockets[-1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Links(sockets, spread_s)

"""Cuts a recording into one-second packets on whole UTC seconds."""

from collections.abc import Iterator
from math import ceil

from ...bus.messages.enums import Status
from ...bus.messages.raw_packet import ChannelBlock, RawPacket, SampleEncoding
from .recording import EDGE_S, Recording, Segment, seconds_spanned


class _Cursor:
    """How far one segment has been cut."""

    def __init__(self, segment: Segment) -> None:
        self.channel = channel = segment.channel
        # Axes share a packet only if all that the packet says of them is the same.
        self.sensor = (*channel.sensor_id, channel.quantity)
        self.order = (self.sensor, channel.code, segment.start_time)
        self.first_second, self.last_second = seconds_spanned(segment)
        self._start_time = segment.start_time
        self._rate_hz = segment.sample_rate_hz
        self._encoding: SampleEncoding = "int32" if segment.samples.dtype.kind == "i" else "float32"
        self._samples = segment.samples
        self._next = 0

    def block_before(self, end_time: int) -> ChannelBlock | None:
        first = self._next
        self._next = ceil((end_time - self._start_time - EDGE_S) * self._rate_hz)
        samples = self._samples[first : self._next].tobytes()
        if not samples:
            return None
        return ChannelBlock(
            code=self.channel.code,
            vertical=self.channel.vertical,
            # Whole microseconds, as on the wire, so that a replay is the same with no broker.
            start_time=round((self._start_time + first / self._rate_hz) * 1e6) / 1e6,
            sample_rate_hz=self._rate_hz,
            counts_per_unit=self.channel.counts_per_unit,
            encoding=self._encoding,
            samples=samples,
        )


def cut_packets(
    recording: Recording, *, status: Status = "test", feed: str = "replay", region: str = "default"
) -> Iterator[list[RawPacket]]:
    """One list for each second [k, k + 1) that has samples, received at k + 1. Never empty.

    A sensor has one packet in a list, and a further one for each restart within that second.
    """
    waiting = sorted(map(_Cursor, recording.segments), key=lambda cursor: -cursor.first_second)
    active: list[_Cursor] = []
    second = 0
    while waiting or active:
        if not active:
            second = waiting[-1].first_second
        if waiting and waiting[-1].first_second <= second:
            while waiting and waiting[-1].first_second <= second:
                active.append(waiting.pop())
            active.sort(key=lambda cursor: cursor.order)
        if packets := _packets(active, second + 1, status, feed, region):
            yield packets
        second += 1
        active = [cursor for cursor in active if cursor.last_second >= second]


def _packets(
    cursors: list[_Cursor], end_time: int, status: Status, feed: str, region: str
) -> list[RawPacket]:
    packets: list[RawPacket] = []
    sensor, code, first, place = None, "", 0, 0
    for cursor in cursors:
        block = cursor.block_before(end_time)
        if block is None:
            continue
        if cursor.sensor != sensor:
            sensor, code, first = cursor.sensor, "", len(packets)
        place = place + 1 if block.code == code else first
        code = block.code
        if place < len(packets):
            packets[place].channels += (block,)
            continue
        channel = cursor.channel
        packets.append(
            RawPacket(
                status=status,
                feed=feed,
                station=sensor[0],
                location=channel.location,
                region=channel.region or region,
                latitude=channel.latitude,
                longitude=channel.longitude,
                elevation_m=channel.elevation_m,
                quantity=channel.quantity,
                received_at=float(end_time),
                channels=(block,),
                muted=channel.muted,
                full_scale_counts=channel.full_scale_counts,
            )
        )
    return packets

"""Finds packets in a TCP stream, however they are split, joined or surrounded by garbage."""

from collections.abc import Callable

from fastcrc import crc16

from . import layout
from .layout import MODE1_BYTES, MODE1_HEADER_BYTES, U16

Frame = tuple[int, bytes]  # the mode, and the whole packet
_Header = tuple[int, int, int]  # where it starts, the mode, the packet's length


class Framer:
    """Holds at most one packet. Old sensors send no CRC, so it is demanded once one has held."""

    def __init__(self) -> None:
        self._held = b""
        self._modes_with_crc: set[int] = set()
        self.skipped_bytes = 0

    def feed(self, data: bytes) -> list[Frame]:
        """The packets that these bytes complete."""
        frames: list[Frame] = []
        buffer, at = self._held + data, 0
        while at < len(buffer):
            header = _next_header(buffer, at, len(buffer))
            if header is None:
                # The tail may be the beginning of a header.
                at = self._skip(at, max(at, len(buffer) - MODE1_HEADER_BYTES))
                break
            start, mode, length = header
            at = self._skip(at, start)
            packet = buffer[at : at + length]
            whole = len(packet) == length
            sound = whole and _crc_holds(mode, packet)
            # Mode 4's CRC covers six bytes, and so proves nothing about the rest.
            inner = None if sound and mode != 4 else _next_header(buffer, at + 1, at + length)
            if inner is None:
                if not whole:
                    break
                if sound or mode not in self._modes_with_crc:
                    frames.append((mode, packet))
                    if sound:
                        self._modes_with_crc.add(mode)
                    at += length
                else:
                    at = self._skip(at, at + 1)
            elif mode == 1 and inner[1] == 2 and (inner[0] - at) % MODE1_HEADER_BYTES == 0:
                # An event packet may interrupt a waveform packet, which then goes on.
                end = inner[0] + MODE1_HEADER_BYTES
                if end > len(buffer):
                    break
                frames.append((2, buffer[inner[0] : end]))
                buffer, at = buffer[at : inner[0]] + buffer[end:], 0
            else:
                at = self._skip(at, inner[0])
        self._held = buffer[at:]
        return frames

    def _skip(self, at: int, to: int) -> int:
        self.skipped_bytes += to - at
        return to


def _crc_holds(mode: int, packet: bytes) -> bool:
    if mode <= 2:
        return bool(layout.mode1_crc(packet) == U16.unpack_from(packet, layout.MODE1_CRC_AT)[0])
    return crc16.modbus(packet[:8] if mode == 4 else packet) == 0


def _next_header(buffer: bytes, first: int, stop: int) -> _Header | None:
    """The earliest plausible header that starts from `first` and before `stop`."""
    found = None
    for mark, mark_at, measure in _KINDS:
        search_from = first + mark_at
        while (hit := buffer.find(mark, search_from, stop - 1 + mark_at + len(mark))) >= 0:
            if found_here := measure(buffer, hit - mark_at):
                found, stop = found_here, hit - mark_at
                break
            search_from = hit + 1
        if stop == first:
            break
    return found


def _measure_mode1(buffer: bytes, at: int) -> _Header | None:
    if at + layout.MODE1_LENGTH_AT + 2 > len(buffer):
        return None
    (length,) = U16.unpack_from(buffer, at + layout.MODE1_LENGTH_AT)
    if length == MODE1_BYTES:
        return at, 1, length
    return (at, 2, length) if length == MODE1_HEADER_BYTES else None


def _measure_mode4(buffer: bytes, at: int) -> _Header | None:
    _, length, channels, *_ = layout.MODE4_START.unpack_from(buffer, at)
    record_bytes = length - layout.MODE4_HEADER_BYTES
    fits = (
        channels * layout.RECORD_HEADER_BYTES <= record_bytes <= channels * layout.RECORD_MAX_BYTES
    )
    return (at, 4, length) if fits and 0 < channels <= layout.MAX_CHANNELS else None


def _measure_mode16(buffer: bytes, at: int) -> _Header | None:
    if at + layout.MODE16_LENGTHS.size > len(buffer):
        return None
    header_rest, sample_bytes, length = layout.MODE16_LENGTHS.unpack_from(buffer, at)
    header_bytes = layout.MODE16_LENGTHS.size + header_rest
    fits = header_bytes >= layout.MODE16_START.size and header_bytes + sample_bytes + 2 == length
    return (at, 16, length) if fits and length <= layout.MAX_PACKET_BYTES else None


_KINDS: tuple[tuple[bytes, int, Callable[[bytes, int], _Header | None]], ...] = (
    (layout.MODE1_MARK, layout.MODE1_MARK_AT, _measure_mode1),
    (layout.MODE4_MARK, layout.MODE4_MARK_AT, _measure_mode4),
    (layout.MODE16_MARK, 0, _measure_mode16),
)

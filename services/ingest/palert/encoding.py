"""Builds P-Alert packets, for a simulated fleet."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from struct import Struct

import numpy as np
from fastcrc import crc16

from ..readings import Reading
from . import layout
from .layout import U16

MODE4_MAX_SAMPLES = (layout.RECORD_MAX_BYTES - layout.RECORD_HEADER_BYTES) // 4

# The fixed header of miniSEED 2 (SEED manual, chapter 8), blockette 1000, and the true length.
_RECORD_HEADER = Struct(">20sHHBBBxHHhh3xB4xHHHHBBBxH6x")
_RECORD_NAMES = b"000001D FLEET  HNZXX"  # receivers name the channels by position


def encode_mode1(
    serial: int, readings: Sequence[Reading], *, synchronised: bool = True, simulated: bool = True
) -> bytes:
    """Up to three readings of 100 16-bit counts, timed alike on the sensor's local clock."""
    packet = bytearray(layout.MODE1_HEADER_BYTES)
    at = _moment(readings[0].start_time)
    clock = at.year, at.month, at.day, at.hour, at.minute, at.microsecond // 10_000, at.second
    layout.MODE1_START.pack_into(packet, 0, layout.MODE1_WAVEFORM_TYPE, *clock, serial)
    packet[layout.MODE1_FLAGS_AT] = layout.NTP_FLAG * synchronised
    _put(packet, layout.MODE1_MARK_AT, layout.MODE1_MARK)
    _put(packet, layout.MODE1_SIMULATED_AT, layout.SIMULATED_MARK * simulated)
    U16.pack_into(packet, layout.MODE1_LENGTH_AT, layout.MODE1_BYTES)
    U16.pack_into(packet, layout.MODE1_RATE_AT, round(readings[0].sample_rate_hz))
    frames = np.zeros((layout.MODE1_FRAMES, layout.MODE1_VALUES), "<i2")
    for slot, reading in enumerate(readings):
        frames[:, slot] = np.frombuffer(reading.samples, "<i4")
    packet += frames.tobytes()
    U16.pack_into(packet, layout.MODE1_CRC_AT, layout.mode1_crc(packet))
    return bytes(packet)


def encode_mode4(
    serial: int, readings: Sequence[Reading], *, synchronised: bool = True, simulated: bool = True
) -> bytes:
    """Readings of up to `MODE4_MAX_SAMPLES`, in UTC."""
    records = b"".join(map(_record, readings))
    header = bytearray(layout.MODE4_HEADER_BYTES)
    length, flags = len(header) + len(records), layout.NTP_FLAG * synchronised
    layout.MODE4_START.pack_into(header, 0, 4, length, len(readings), 0, serial, flags)
    U16.pack_into(header, 6, crc16.modbus(bytes(header[:6])))
    _put(header, layout.MODE4_MARK_AT, layout.MODE4_MARK)
    _put(header, layout.MODE4_SIMULATED_AT, layout.SIMULATED_MARK * simulated)
    return bytes(header) + records


def record_rate(sample_rate_hz: float) -> Fraction:
    """The nearest rate that a record's two 16-bit numbers can hold."""
    return Fraction(sample_rate_hz).limit_denominator(int(32767 / (sample_rate_hz + 1)))


def _record(reading: Reading) -> bytes:
    at, rate = _moment(reading.start_time), record_rate(reading.sample_rate_hz)
    clock = at.year, at.timetuple().tm_yday, at.hour, at.minute, at.second, at.microsecond // 100
    sampling = len(reading.samples) // 4, rate.numerator, -rate.denominator
    offsets = 1, layout.RECORD_HEADER_BYTES, 48  # one blockette; where the data and it begin
    blockette = 1000, 0, 3 if reading.encoding == "int32" else 4, 1, 9
    length = layout.RECORD_HEADER_BYTES + len(reading.samples)
    header = _RECORD_HEADER.pack(_RECORD_NAMES, *clock, *sampling, *offsets, *blockette, length)
    return header + np.frombuffer(reading.samples, "<u4").byteswap().tobytes()


def _moment(time: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=100 * round(time * 10_000))


def _put(packet: bytearray, at: int, content: bytes) -> None:
    packet[at : at + len(content)] = content

"""What a P-Alert packet says."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from ..readings import Malformed, Reading, decode_record
from . import layout
from .layout import NTP_FLAG, SIMULATED_MARK, U16


@dataclass(slots=True)
class SensorPacket:
    """Times are the sensor's own: its local time in modes 1 and 2, and UTC in the others."""

    mode: int
    serial: int
    synchronised: bool
    simulated: bool
    readings: list[Reading]  # by slot; none in an event packet


def decode(mode: int, packet: bytes) -> SensorPacket:
    """Takes what `Framer` gives. Raises `Malformed`."""
    if mode <= 2:
        return _decode_mode1(mode, packet)
    return _decode_mode4(packet) if mode == 4 else _decode_mode16(packet)


def _decode_mode1(mode: int, packet: bytes) -> SensorPacket:
    kind, year, month, day, hour, minute, hundredths, second, serial = (
        layout.MODE1_START.unpack_from(packet)
    )
    readings = []
    if mode == 1 and kind == layout.MODE1_WAVEFORM_TYPE:
        if second > 60 or hundredths > 99:
            raise Malformed(f"sensor {serial} sends an impossible time")
        try:
            start_time = _minute(year, month, day, hour, minute) + second + hundredths / 100
        except ValueError:
            raise Malformed(f"sensor {serial} sends an impossible date") from None
        (rate,) = U16.unpack_from(packet, layout.MODE1_RATE_AT)
        rate_hz = float(rate) if 0 < rate <= 2000 else 100.0
        frames = np.frombuffer(packet, "<i2", offset=layout.MODE1_HEADER_BYTES)
        columns = frames.reshape(-1, layout.MODE1_VALUES).T.astype("<i4", order="C").tobytes()
        size = 4 * layout.MODE1_FRAMES
        readings = [
            Reading(start_time, rate_hz, "int32", columns[at : at + size])
            for at in range(0, layout.MODE1_AXES * size, size)
        ]
    synchronised = bool(packet[layout.MODE1_FLAGS_AT] & NTP_FLAG)
    simulated = packet.startswith(SIMULATED_MARK, layout.MODE1_SIMULATED_AT)
    return SensorPacket(mode, serial, synchronised, simulated, readings)


@lru_cache(maxsize=64)
def _minute(year: int, month: int, day: int, hour: int, minute: int) -> float:
    return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()


def _decode_mode4(packet: bytes) -> SensorPacket:
    _, _, channels, _, serial, flags = layout.MODE4_START.unpack_from(packet)
    readings = []
    at = layout.MODE4_HEADER_BYTES
    for _ in range(channels):
        if at + layout.RECORD_HEADER_BYTES > len(packet):
            raise Malformed(f"sensor {serial} sends fewer records than channels")
        (length,) = layout.RECORD_LENGTH.unpack_from(packet, at + layout.RECORD_LENGTH_AT)
        if (
            not layout.RECORD_HEADER_BYTES
            <= length
            <= min(len(packet) - at, layout.RECORD_MAX_BYTES)
        ):
            raise Malformed(f"sensor {serial} sends a record of impossible length")
        record = bytearray(packet[at : at + length].ljust(layout.RECORD_MAX_BYTES, b"\0"))
        record[layout.RECORD_SIZE_POWER_AT] = layout.RECORD_MAX_BYTES.bit_length() - 1
        reading = decode_record(bytes(record)).reading
        # The padding must not pass for samples.
        sample_bytes = layout.RECORD_SAMPLE_BYTES.get(record[layout.RECORD_ENCODING_AT], 0)
        if len(reading.samples) // 4 * sample_bytes > length - layout.RECORD_HEADER_BYTES:
            raise Malformed(f"sensor {serial} sends a record that is cut short")
        readings.append(reading)
        at += length
    simulated = packet.startswith(SIMULATED_MARK, layout.MODE4_SIMULATED_AT)
    return SensorPacket(4, serial, bool(flags & NTP_FLAG), simulated, readings)


def _decode_mode16(packet: bytes) -> SensorPacket:
    low, high, fraction, flags, rate, channels, serial = layout.MODE16_START.unpack_from(packet)
    _, sample_bytes, _ = layout.MODE16_LENGTHS.unpack_from(packet)
    if not 0 < channels <= layout.MAX_CHANNELS or sample_bytes % (4 * channels):
        raise Malformed(f"sensor {serial} sends samples that do not divide among its channels")
    start_time = (high << 32) + low + fraction / 10_000
    frames = np.frombuffer(packet[len(packet) - 2 - sample_bytes : -2], "<f4").reshape(-1, channels)
    readings = [Reading(start_time, float(rate), "float32", axis.tobytes()) for axis in frames.T]
    return SensorPacket(16, serial, bool(flags & NTP_FLAG), False, readings)

"""Samples as a sensor sent them, before the station file has said what they are."""

from dataclasses import dataclass

from pymseed import MiniSEEDError, MS3Record, sourceid2nslc

from ..bus.messages.raw_packet import SampleEncoding

_TIME_QUESTIONABLE = 0x02  # bit 1 of the flags: FDSN miniSEED 3, field 3


class Malformed(ValueError):
    """Bytes that claim to be a packet, and are not."""


@dataclass(slots=True)
class Reading:
    """Consecutive samples of one axis, four bytes each, timed by the sensor's own clock."""

    start_time: float
    sample_rate_hz: float
    encoding: SampleEncoding
    samples: bytes


@dataclass(slots=True)
class Record:
    seed_id: str
    synchronised: bool
    reading: Reading


def decode_record(data: bytes) -> Record:
    """One miniSEED record. One that holds text, or nothing, gives no samples."""
    try:
        record = MS3Record.parse(data, unpack_data=True)
        seed_id = ".".join(sourceid2nslc(record.sourceid))
    except (MiniSEEDError, ValueError) as error:
        raise Malformed(f"bad miniSEED record: {error}") from None
    whole = record.sampletype == "i"
    samples = b""
    if record.numsamples and record.sampletype != "t":
        samples = record.np_datasamples.astype("<i4" if whole else "<f4").tobytes()
    start_time = round(record.starttime / 1000) / 1e6
    reading = Reading(start_time, record.samprate, "int32" if whole else "float32", samples)
    return Record(seed_id, not record.flags & _TIME_QUESTIONABLE, reading)

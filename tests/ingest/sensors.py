"""Simulated sensors and their station lists, for the ingest tests."""

import io

import numpy as np
import obspy

from forewave.bus.messages.raw_packet import RawPacket
from forewave.bus.messages.unknown_sensor import UnknownSensor
from forewave.ingest.intake import Intake
from forewave.ingest.palert.decoding import decode
from forewave.ingest.palert.encoding import encode_mode1
from forewave.ingest.palert.framing import Framer
from forewave.ingest.readings import Reading
from forewave.settings.ingest import IngestSettings
from forewave.settings.model import Settings
from forewave.stations.reading import parse_stations

T0 = 1_750_000_000
IST_S = 19_800
SERIAL = 1993


def station_table(station="DDN", serial=SERIAL, codes=("HNE", "HNN", "HNZ"), **columns):
    values = {"latitude": 30.3, "longitude": 78.0, "gain": 1671.84, "units": "m/s^2"}
    values |= {"serial": serial} | columns
    rows = [["network", "station", "channel", *values]]
    rows += [["UK", station, code, *values.values()] for code in codes]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def stations(*arguments, **columns):
    return parse_stations(station_table(*arguments, **columns).encode(), "stations.csv")


def counts(second, quake=False):
    """One second of three axes: noise on a large offset, which would ring if a seam let it."""
    chance = np.random.default_rng(second)
    axes = chance.normal([[16000], [-300], [500]], 2, (3, 100))
    if quake:
        axes += 300 * np.sin(np.arange(100) * 0.38) + chance.normal(0, 100, (3, 100))
    return axes.astype("<i4")


def mode1(stamp, second=0, *, serial=SERIAL, quake=False, simulated=False, synchronised=True):
    readings = [Reading(stamp, 100.0, "int32", axis.tobytes()) for axis in counts(second, quake)]
    return encode_mode1(serial, readings, synchronised=synchronised, simulated=simulated)


def trace(seed_id, start_time, samples, rate_hz=100.0):
    header = dict(
        zip(("network", "station", "location", "channel"), seed_id.split("."), strict=True)
    )
    header |= {"starttime": obspy.UTCDateTime(start_time), "sampling_rate": rate_hz}
    return obspy.Trace(np.asarray(samples), header)


def record(start_time, second=0, seed_id="UK.DDN..HNZ"):
    """One second as a 512-byte miniSEED record, written by ObsPy."""
    out = io.BytesIO()
    trace(seed_id, start_time, counts(second)[0]).write(out, "MSEED", reclen=512, encoding="STEIM2")
    return out.getvalue()


def samples_of(block):
    return np.frombuffer(block.samples, block.encoding).tolist()


class Bench:
    """An intake, with what it has published."""

    def __init__(self, station_list=None, **limits):
        self.published = []
        self.settings = Settings(ingest=IngestSettings(**limits))
        self.intake = Intake(self.settings, station_list or stations(), self.published.append)

    def send(self, data, now, address="192.0.2.10"):
        ((mode, frame),) = Framer().feed(data)
        return self.intake.take_palert(decode(mode, frame), address, now)

    @property
    def packets(self):
        return [message for message in self.published if isinstance(message, RawPacket)]

    @property
    def refusals(self):
        return [message for message in self.published if isinstance(message, UnknownSensor)]

    @property
    def starts(self):
        return [packet.channels[0].start_time - T0 for packet in self.packets]

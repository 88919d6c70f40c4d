"""How much of one core the archiver needs for a large network, and whether its memory grows.

Run: python benchmarks/archiver.py [STATIONS]

Simulated noise, three channels at 100 Hz. Kafka is left out. It fails if the archiver could not
keep up, or if the second half of the run takes much more memory than the first.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from forewave.archiver.recorders import WaveformRecorder
from forewave.bus.messages.raw_packet import ChannelBlock, RawPacket
from forewave.settings.archive import ArchiveSettings

SECONDS, WRITE_EVERY_S = 100, 5
START_TIME = 1_700_000_000.0


def packet(station: int, second: int, samples: bytes) -> RawPacket:
    channels = tuple(
        ChannelBlock(
            code=code,
            vertical=code == "HNZ",
            start_time=START_TIME + second,
            sample_rate_hz=100.0,
            counts_per_unit=1671.85,
            encoding="int32",
            samples=samples,
        )
        for code in ("HNZ", "HNN", "HNE")
    )
    return RawPacket(
        status="test",
        feed="benchmark",
        station=f"XX.{station}",
        location="",
        region="default",
        latitude=30.0,
        longitude=79.0,
        elevation_m=0.0,
        quantity="acceleration",
        received_at=START_TIME + second + 1,
        channels=channels,
    )


def main(stations: int) -> bool:
    chance, busy_s, peaks = np.random.default_rng(0), 0.0, []
    with tempfile.TemporaryDirectory() as folder:
        recorder = WaveformRecorder(ArchiveSettings(data_dir=Path(folder)), "benchmark")
        for second in range(SECONDS):
            samples = chance.normal(0, 4, 100).astype("<i4").tobytes()
            packets = [packet(station, second, samples) for station in range(stations)]
            began = time.process_time()
            for each in packets:
                recorder.take(each)
            if (second + 1) % WRITE_EVERY_S == 0:
                recorder.write()
            busy_s += time.process_time() - began
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
        size = sum(path.stat().st_size for path in Path(folder).glob("archive/*/*/*/*/*"))
    load, growth = busy_s / SECONDS, peaks[-1] / peaks[SECONDS // 2]
    print(f"{stations} stations: {load:.2f} s of processor for each second of data")
    print(f"peak memory at the end over that at half time: {growth:.2f}")
    print(f"bytes a sample on disk: {size / (stations * 300 * SECONDS):.2f}")
    return load < 1 and growth < 1.1


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 2000))

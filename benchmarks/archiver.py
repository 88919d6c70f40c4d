"""How much of one core the archiver needs for a large network, and whether its memory grows.

Simulated noise, three channels at 100 Hz. Kafka is left out.
"""

import tempfile
import time
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import psutil

from forewave.archiver.recorders import WaveformRecorder
from forewave.bus.messages.raw_packet import ChannelBlock, RawPacket
from forewave.settings.archive import ArchiveSettings

from .rig import Rig
from .table import Row, ratio_row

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


def run(rig: Rig) -> Iterator[Row]:
    # In a new process: memory that earlier benchmarks have freed would hide any growth.
    with get_context("spawn").Pool(1) as pool:
        yield from pool.apply(measure, [10 if rig.quick else 2000])


def measure(stations: int) -> list[Row]:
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
            peaks.append(psutil.Process().memory_info().rss / 1e6)
        size = sum(path.stat().st_size for path in Path(folder).glob("archive/*/*/*/*/*"))
    load, sample_bytes = busy_s / SECONDS, size / (stations * 300 * SECONDS)
    what = f"CPU of the archiver for {stations:,} stations ({sample_bytes:.2f} bytes a sample)"
    early_mb, late_mb = max(peaks[: SECONDS // 2]), max(peaks)
    return [
        Row(what, f"{load:.2f} cores", target="< 1", met=load < 1),
        ratio_row("Its peak memory, against half time", late_mb, early_mb, "MB", at_most=1.1),
    ]

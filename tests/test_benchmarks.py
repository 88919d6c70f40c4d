"""Only that the benchmarks still fit the product. `make bench` takes the figures."""

import importlib
import subprocess
import sys
from pathlib import Path

from benchmarks.__main__ import BENCHMARKS
from benchmarks.rig.networks import network, record
from benchmarks.rig.sensors import Tape
from benchmarks.table import ratio_row
from forewave.ingest.palert.decoding import decode
from forewave.ingest.palert.framing import Framer


def test_each_benchmark_can_be_loaded():
    for name in BENCHMARKS:
        assert callable(importlib.import_module(f"benchmarks.{name}").run)


def test_a_chosen_benchmark_prints_its_row_of_a_markdown_table():
    command = [sys.executable, "-m", "benchmarks", "recipients", "--quick"]
    table = subprocess.check_output(command, text=True, cwd=Path(__file__).parents[1])
    header, _, row = (line for line in table.splitlines() if line.startswith("|"))
    assert row.startswith("| Choosing and ordering 1,000 of 1,000 phones |")
    assert row.count("|") == header.count("|")


def test_a_missed_target_is_called_missed():
    assert ratio_row("delay", 31, 10, "ms", at_most=3).markdown().endswith("| **no** |")
    assert ratio_row("rate", 5, 10, "a second", at_least=0.5).markdown().endswith("| yes |")


def test_ingest_reads_the_samples_that_the_simulated_sensors_send():
    channels = network(2)
    recording = record([], channels, 2)
    [frame] = Framer().feed(Tape(recording, channels).packets(1, 1e9)(1))
    packet = decode(*frame)
    [vertical] = (s for s in recording.segments if s.channel == channels[3])
    assert (packet.serial, packet.readings[0].start_time) == (2, 1e9 + 19_800)
    assert packet.readings[0].samples == vertical.samples[100:].tobytes()

"""CPU of the whole `--direct` chain on noise, against SciPy and ObsPy called on each packet."""

import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from obspy.signal.trigger import recursive_sta_lta
from scipy import signal

from forewave.ingest.files import Recording, cut_packets, read_recording
from forewave.lab.direct import run_direct
from forewave.stations import read_stations

from .rig import Rig
from .rig.networks import SETTINGS, network, record
from .table import Row, ratio_row

RECORDINGS = Path(__file__).resolve().parents[2] / "shared" / "recordings"
REAL_NOISE = ("2016-central-italy-noise", "2017-mexico-mems-noise")
ROUNDS = 5
BASELINE_SECONDS = 20


def run(rig: Rig) -> Iterator[Row]:
    for name, recording in _noise(rig.quick):
        rounds = [(_chain_us(recording), _scipy_us(recording)) for _ in range(ROUNDS)]
        chain_us, scipy_us = np.median(rounds, axis=0)
        measure = f"CPU of `--direct` for a channel-second, {name}"
        yield ratio_row(measure, chain_us, scipy_us, "µs", at_most=1 / 20)


def _noise(quick: bool) -> Iterator[tuple[str, Recording]]:
    """The real recordings may not be redistributed, so most checkouts have only the simulated."""
    for name in () if quick else REAL_NOISE:
        if (folder := RECORDINGS / name).exists():
            stations = read_stations(folder / "stations.csv")
            yield name, read_recording([folder / "waveforms.mseed"], stations)
    yield "simulated noise", record([], network(5 if quick else 170), 10 if quick else 120)


def _chain_us(recording: Recording) -> float:
    """Cutting into packets, picker, locator and policy. The first second holds their start-up."""
    seconds = run_direct(cut_packets(recording), SETTINGS)
    next(seconds)
    began = time.process_time()
    for _ in seconds:
        pass
    elapsed_s = time.process_time() - began
    channel_seconds = sum(len(s.samples) / s.sample_rate_hz for s in recording.segments)
    channel_seconds -= sum(len(packet.channels) for packet in next(cut_packets(recording)))
    return elapsed_s / channel_seconds * 1e6


def _scipy_us(recording: Recording) -> float:
    """Five filters that keep their state, and an STA/LTA, on each channel of each packet."""
    seconds = islice(cut_packets(recording), BASELINE_SECONDS)
    blocks = [(p.station, block) for second in seconds for p in second for block in p.channels]
    states = {(station, block.code): [np.zeros((1, 2))] * 5 for station, block in blocks}
    high_pass = signal.butter(2, 0.075, "highpass", fs=100, output="sos")
    began = time.process_time()
    for station, block in blocks:
        samples = np.frombuffer(block.samples, block.encoding).astype(float)
        state = states[station, block.code]
        for step in range(5):
            samples, state[step] = signal.sosfilt(high_pass, samples, zi=state[step])
        recursive_sta_lta(samples, 5, 20)
    return (time.process_time() - began) / len(blocks) * 1e6

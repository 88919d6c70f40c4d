"""The compiled kernel that turns counts into acceleration, velocity and displacement.

Every filter is causal and keeps its state between packets. Tests hold the kernel to SciPy.
"""

import math
from functools import lru_cache

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..seismology.geodesy import Floats

HIGH_PASS_HZ = 0.075  # Kumar et al. 2024, section 3.3
SHORT_HIGH_PASS_HZ = 0.5
TRIGGER_BAND_HZ = (1.0, 12.0)
S_BAND_HIGH_HZ = 3.0
PENDULUM_PERIOD_S, PENDULUM_DAMPING = 6.0, 0.55  # the instrument of JMA's magnitude
ENERGY_BINS_PER_S = 20

# Rows of the coefficients.
_HIGH, _SHORT_HIGH, _BAND_LOW_EDGE, _BAND_HIGH_EDGE, _S_BAND, _PENDULUM = range(6)
# Rows of the history.
RAW, BAND, ACCELERATION, VELOCITY, DISPLACEMENT, SHORT_DISPLACEMENT = range(6)
HISTORY_ROWS = 6
# Entries of the peaks, which only grow until their owner clears them.
PEAK_GAL, PEAK_CM_S, PEAK_PENDULUM_CM, PEAK_SHORT_CM = range(4)
PEAK_COUNT = 4
# Entries of the state. Eight filters of two delays each come first.
_OFFSET, _LAST_A, _SUM_A, _LAST_V, _SUM_V, _BIN, _BIN_SUM, _BIN_COUNT = range(16, 24)
STATE_SIZE = 24
# What a block was like.
USUAL, FLAT, CLIPPED, NOT_FINITE = range(4)

_PLATEAU_SAMPLES = 4
_PLATEAU_MIN_COUNTS = 5000


@lru_cache(maxsize=512)
def design(rate_hz: float) -> Floats:
    """One row (b0, b1, b2, a1, a2) for each filter."""
    top_hz = min(TRIGGER_BAND_HZ[1], 0.4 * rate_hz)
    butterworth = math.sqrt(0.5)
    pendulum = _two_pole(1 / PENDULUM_PERIOD_S, PENDULUM_DAMPING, rate_hz, high=False)
    pendulum[:3] *= (PENDULUM_PERIOD_S / (2 * math.pi)) ** 2  # acceleration in, displacement out
    return np.array(
        [
            _two_pole(HIGH_PASS_HZ, butterworth, rate_hz, high=True),
            _two_pole(SHORT_HIGH_PASS_HZ, butterworth, rate_hz, high=True),
            _two_pole(TRIGGER_BAND_HZ[0], butterworth, rate_hz, high=True),
            _two_pole(top_hz, butterworth, rate_hz, high=False),
            _two_pole(S_BAND_HIGH_HZ, butterworth, rate_hz, high=False),
            pendulum,
        ]
    )


def _two_pole(corner_hz: float, damping: float, rate_hz: float, *, high: bool) -> Floats:
    """By the bilinear transform. Written out because SciPy's signal module is slow to import."""
    k = math.tan(math.pi * corner_hz / rate_hz)
    numerator = (1, -2, 1) if high else (k * k, 2 * k * k, k * k)
    row = np.array([*numerator, 2 * (k * k - 1), 1 - 2 * damping * k + k * k])
    return row / (1 + 2 * damping * k + k * k)


def start_state(state: Floats, counts: NDArray[np.number]) -> None:
    """Start from the sensor's offset, which would otherwise ring as centimetres of false Pd."""
    state[:] = 0
    state[_OFFSET] = counts.mean(dtype=np.float64)
    state[_BIN] = -1


@njit(inline="always")
def _filter(x: float, rows: Floats, row: int, state: Floats, slot: int) -> float:
    y: float = rows[row, 0] * x + state[2 * slot]
    state[2 * slot] = rows[row, 1] * x - rows[row, 3] * y + state[2 * slot + 1]
    state[2 * slot + 1] = rows[row, 2] * x - rows[row, 4] * y
    return y


@njit(cache=True)
def filter_block(
    counts: NDArray[np.number],
    cgs_per_count: float,
    measures_velocity: bool,
    clip_counts: float,
    start_time: float,
    rate_hz: float,
    rows: Floats,
    state: Floats,
    peaks: Floats,
    energy_bins: NDArray[np.float32],
    history: NDArray[np.float32],
    position: int,
) -> int:
    """Filter one block, and say what it was like.

    Raises `peaks`, writes the S band's energy into the ring `energy_bins` by time, and writes
    each sample into the ring `history` from `position`, unless that ring is empty.
    """
    kind = _inspect(counts, state[_OFFSET], clip_counts)
    if kind == NOT_FINITE:
        return kind
    half_step_s = 0.5 / rate_hz
    ring = history.shape[1]
    for i in range(counts.size):
        raw = (counts[i] - state[_OFFSET]) * cgs_per_count
        if measures_velocity:
            v = _filter(raw, rows, _HIGH, state, 0)
            raw = a = (v - state[_LAST_V]) * rate_hz
        else:
            a = _filter(raw, rows, _HIGH, state, 0)
            state[_SUM_A] += (a + state[_LAST_A]) * half_step_s
            v = _filter(state[_SUM_A], rows, _HIGH, state, 1)
        state[_SUM_V] += (v + state[_LAST_V]) * half_step_s
        state[_LAST_A], state[_LAST_V] = a, v
        d = _filter(state[_SUM_V], rows, _HIGH, state, 2)
        short_d = _filter(d, rows, _SHORT_HIGH, state, 3)
        band = _filter(a, rows, _BAND_LOW_EDGE, state, 4)
        s_band = _filter(band, rows, _S_BAND, state, 5)
        pendulum = _filter(a, rows, _PENDULUM, state, 6)

        peaks[PEAK_GAL] = max(peaks[PEAK_GAL], abs(a))
        peaks[PEAK_CM_S] = max(peaks[PEAK_CM_S], abs(v))
        peaks[PEAK_PENDULUM_CM] = max(peaks[PEAK_PENDULUM_CM], abs(pendulum))
        peaks[PEAK_SHORT_CM] = max(peaks[PEAK_SHORT_CM], abs(short_d))

        energy_bin = math.floor((start_time + (2 * i + 0.01) * half_step_s) * ENERGY_BINS_PER_S)
        if energy_bin != state[_BIN]:
            state[_BIN], state[_BIN_SUM], state[_BIN_COUNT] = energy_bin, 0.0, 0.0
        state[_BIN_SUM] += s_band * s_band
        state[_BIN_COUNT] += 1
        # The next bin too, since a slow sensor may have no sample in it.
        energy = state[_BIN_SUM] / state[_BIN_COUNT]
        energy_bins[energy_bin & (energy_bins.size - 1)] = energy
        energy_bins[(energy_bin + 1) & (energy_bins.size - 1)] = energy

        if ring:
            at = (position + i) & (ring - 1)
            history[RAW, at] = raw
            history[BAND, at] = _filter(band, rows, _BAND_HIGH_EDGE, state, 7)
            history[ACCELERATION, at] = a
            history[VELOCITY, at] = v
            history[DISPLACEMENT, at] = d
            history[SHORT_DISPLACEMENT, at] = short_d
    return kind


@njit(cache=True)
def _inspect(counts: NDArray[np.number], offset: float, clip_counts: float) -> int:
    low = high = float(counts[0])
    for value in counts:
        if not abs(float(value)) < 1e15:
            return NOT_FINITE
        low, high = min(low, float(value)), max(high, float(value))
    if low == high and counts.size >= 10:
        return FLAT
    if max(high, -low) >= clip_counts:
        return CLIPPED
    if max(high - offset, offset - low) > _PLATEAU_MIN_COUNTS and high - low > _PLATEAU_MIN_COUNTS:
        run = 0
        for value in counts:
            run = run + 1 if value in (low, high) else 0
            if run >= _PLATEAU_SAMPLES:
                return CLIPPED
    return USUAL

"""Where exactly a wave begins, by the Akaike information criterion (Maeda 1985)."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..seismology.geodesy import Floats
from .filters import ENERGY_BINS_PER_S

LEAST_S_MINUS_P_S = 0.8
S_ENERGY_JUMP = 5.0  # horizontal energy after the S onset, over that before
S_HORIZONTAL_SHARE = 2.0  # mean horizontal over vertical energy after it


@njit(cache=True)
def aic_split(energy: Floats, least_before: int) -> tuple[int, float]:
    """The first sample of the louder of two steady stretches, and its standard error in samples."""
    floor, total, aic = 1e-9 * energy.mean() + 1e-30, np.empty(energy.size), np.empty(energy.size)
    running = 0.0
    for i in range(energy.size):
        total[i] = running = running + (energy[i] + floor)
    best = least_before
    for before in range(least_before, energy.size):
        after, mean_before = energy.size - before, total[before - 1] / before
        mean_after = max((running - total[before - 1]) / after, mean_before)
        aic[before] = before * math.log(mean_before) + after * math.log(mean_after)
        if aic[before] < aic[best]:
            best = before
    weights = squares = 0.0
    for before in range(least_before, energy.size):
        # Band-passed samples are not independent, so the likelihood is tempered.
        weight = math.exp(-0.125 * (aic[before] - aic[best]))
        weights, squares = weights + weight, squares + weight * (before - best) ** 2
    return best, math.sqrt(squares / weights)


@njit(cache=True)
def add_bins(total: Floats, ring: NDArray[np.float32], first_bin: int, share: float) -> None:
    """Adds a share of a stream's energies to `total`, from this bin on."""
    for i in range(total.size):
        total[i] += share * ring[(first_bin + i) % ring.size]


@njit(cache=True)
def s_minus_p_s(horizontal_energy: Floats, vertical_energy: Floats) -> float | None:
    """When the S wave followed, if it has, from energies binned since the P onset."""
    skipped = int(0.3 * ENERGY_BINS_PER_S)
    least = int(LEAST_S_MINUS_P_S * ENERGY_BINS_PER_S)
    if horizontal_energy.size < least + skipped:
        return None
    # Stop soon after the peak: the decay of the coda is no part of either stretch.
    end = min(int(np.argmax(horizontal_energy)) + skipped, horizontal_energy.size)
    if end < least + skipped:
        return None
    split = skipped + aic_split(horizontal_energy[skipped:end], least - skipped - 1)[0]
    if split < least or horizontal_energy.size - split < skipped:
        return None
    after = slice(split, split + ENERGY_BINS_PER_S)
    before = slice(max(skipped, split - 2 * ENERGY_BINS_PER_S), split)
    energy_after = horizontal_energy[after].mean()
    if energy_after < S_ENERGY_JUMP * horizontal_energy[before].mean():
        return None
    if energy_after < S_HORIZONTAL_SHARE * vertical_energy[after].mean():
        return None
    return split / ENERGY_BINS_PER_S

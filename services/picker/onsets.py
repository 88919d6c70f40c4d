"""Where exactly a wave begins, by the Akaike information criterion (Maeda 1985)."""

import numpy as np

from ..seismology.geodesy import Floats
from .filters import ENERGY_BINS_PER_S

LEAST_S_MINUS_P_S = 0.8
S_ENERGY_JUMP = 5.0  # horizontal energy after the S onset, over that before
S_HORIZONTAL_SHARE = 2.0  # mean horizontal over vertical energy after it


def aic_split(energy: Floats, least_before: int = 2) -> tuple[int, float]:
    """The first sample of the louder of two steady stretches, and its standard error in samples."""
    total = np.cumsum(energy + (1e-9 * energy.mean() + 1e-30))
    before = np.arange(least_before, energy.size)
    after = energy.size - before
    mean_before = total[before - 1] / before
    mean_after = np.maximum((total[-1] - total[before - 1]) / after, mean_before)
    aic = before * np.log(mean_before) + after * np.log(mean_after)
    best = int(np.argmin(aic))
    # Band-passed samples are not independent, so the likelihood is tempered.
    weights = np.exp(-0.125 * (aic - aic[best]))
    spread = np.sqrt(weights @ (before - before[best]) ** 2 / weights.sum())
    return int(before[best]), float(spread)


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

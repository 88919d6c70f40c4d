"""Modified Mercalli intensity, predicted from a source or converted from ground motion."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .geodesy import Floats

LOWEST, HIGHEST = 1.0, 10.0
UNFELT_GAL = 0.45  # below this `intensity_from_pga` gives the lowest


def predicted_intensity(magnitude: float, hypocentral_km: ArrayLike) -> Floats:
    """Allen, Wald & Worden 2012, hypocentral form."""
    near_source_km = -0.209 + 2.042 * math.exp(magnitude - 5)
    range_km = np.maximum(hypocentral_km, 0.1)
    intensity = 2.085 + 1.428 * magnitude - 1.402 * np.log(np.hypot(range_km, near_source_km))
    intensity += 0.078 * np.log(np.maximum(range_km, 50) / 50)
    return np.asarray(np.clip(intensity, LOWEST, HIGHEST))


def intensity_from_pga(pga_gal: float) -> float:
    """Worden et al. 2012."""
    y = math.log10(max(pga_gal, 1e-9))
    intensity = 1.71 + 2.08 * y if y < 0.14 else 1.78 + 1.55 * y if y < 1.57 else -1.60 + 3.70 * y
    return min(max(intensity, LOWEST), HIGHEST)


def intensity_from_pgv(pgv_cm_s: float) -> float:
    """Worden et al. 2012."""
    y = math.log10(max(pgv_cm_s, 1e-9))
    intensity = 4.62 + 2.17 * y if y < -1.21 else 3.78 + 1.47 * y if y < 0.53 else 2.89 + 3.16 * y
    return min(max(intensity, LOWEST), HIGHEST)


def observed_intensity(pga_gal: float, pgv_cm_s: float) -> float:
    """The lower of the two conversions: a knock has no velocity, and a drift no acceleration."""
    if pga_gal < UNFELT_GAL:  # nearly always, so it is worth sparing the logarithms
        return LOWEST
    return min(intensity_from_pga(pga_gal), intensity_from_pgv(pgv_cm_s))


def pgv_from_pd_cm_s(pd_cm: float) -> float:
    """The peak velocity that follows a P wave of this size (Wu & Kanamori 2008)."""
    return float(10**1.642 * pd_cm**0.920)

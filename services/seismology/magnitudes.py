"""Published relations from ground displacement to magnitude."""

import math
from typing import Literal, NamedTuple

NEAREST_KM = 3.0  # no relation holds closer, and none may take the logarithm of zero


class PdRelation(NamedTuple):
    """M = constant + per_log_pd * log10(Pd in cm) + per_log_distance * log10(R in km)."""

    constant: float
    per_log_pd: float
    per_log_distance: float

    def magnitude(self, pd_cm: float, hypocentral_km: float) -> float:
        return (
            self.constant
            + self.per_log_pd * math.log10(max(pd_cm, 1e-12))
            + self.per_log_distance * math.log10(max(hypocentral_km, NEAREST_KM))
        )


PdRelationName = Literal["kuyuk-allen-2013", "wu-zhao-2006", "uttarakhand-2024", "hsiao-2011"]

PD_RELATIONS: dict[PdRelationName, PdRelation] = {
    # Published for epicentral distance. Hypocentral keeps it right above a deep source.
    "kuyuk-allen-2013": PdRelation(5.39, 1.23, 1.38),
    # Equations 2, 3 (inverted) and 4 of Kumar et al. 2024.
    "wu-zhao-2006": PdRelation(4.748, 1.371, 1.883),
    "uttarakhand-2024": PdRelation(2.6826 / 0.52258, 1 / 0.52258, 1.2011 / 0.52258),
    "hsiao-2011": PdRelation(3.905, 2.198, 2.703),
}


def s_wave_magnitude(horizontal_cm: float, hypocentral_km: float, depth_km: float) -> float:
    """JMA's early-warning magnitude for the whole record (Kamigaichi et al. 2009).

    It takes the length of the displacement vector on a 6 s pendulum, in units of 10 µm, which
    is about 1.15 times the larger horizontal axis. Its 1/R is for regional distances. Nearer
    than 40 km amplitudes fall as R^-1.5 within one event, so they are first carried out to there.
    """
    range_km = max(hypocentral_km, NEAREST_KM)
    amplitude = max(1.15e3 * horizontal_cm, 1e-9) * min(range_km / 40, 1) ** 0.5
    attenuation = 1.9e-3 * range_km - 5.0e-3 * min(depth_km, 100)
    return (math.log10(amplitude * range_km) + attenuation + 0.98) / 0.87


def rupture_duration_s(magnitude: float) -> float:
    """Length over 2.5 km/s. The length is that of Wells & Coppersmith 1994, all faults."""
    return float(10 ** (0.59 * min(magnitude, 9.0) - 2.44) / 2.5)

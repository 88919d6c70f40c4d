"""From ground motion to counts: a sensor's noise, offset, rounding and clipping."""

import numpy as np
from numpy.typing import NDArray

from ...seismology.geodesy import Floats
from ...stations import Channel
from .seeding import generator

DEFAULT_RATE_HZ = 100.0

# A 16-bit P-Alert's noise is about 0.8 of a count (0.05 gal). A finer sensor is held at the
# floor of its kind instead: for accelerometers that of a P-Alert Plus, 14 dB quieter.
NOISE_COUNTS = 0.8
NOISE_FLOOR = {"acceleration": 1e-4, "velocity": 1e-7}  # m/s^2, m/s
OFFSET_SCATTER = {"acceleration": 2e-2, "velocity": 1e-6}
TWO_G_M_S2 = 19.6


def rate_hz(channel: Channel) -> float:
    return channel.sample_rate_hz or DEFAULT_RATE_HZ


def resting_counts(channel: Channel, count: int, noise: float, rng: np.random.Generator) -> Floats:
    """What the channel reads on still ground. `noise` multiplies its usual noise."""
    noise_counts = max(NOISE_COUNTS, NOISE_FLOOR[channel.quantity] * channel.counts_per_unit)
    offset = generator("offset", channel.seed_id).normal(0, OFFSET_SCATTER[channel.quantity])
    return rng.normal(offset * channel.counts_per_unit, noise * noise_counts, count)


def response_counts(channel: Channel, acceleration_m_s2: Floats) -> Floats:
    """Both kinds of sensor are flat in what they measure."""
    if channel.quantity == "velocity":
        return np.cumsum(acceleration_m_s2) * (channel.counts_per_unit / rate_hz(channel))
    return acceleration_m_s2 * channel.counts_per_unit


def digitised(channel: Channel, counts: Floats) -> NDArray[np.int32]:
    """Unless the station file says otherwise, full scale is 2 g, or 24 bits for velocity."""
    usual = TWO_G_M_S2 * channel.counts_per_unit if channel.quantity == "acceleration" else 2**23
    limit = int(min(channel.full_scale_counts or usual - 1, 2**31 - 1))
    return np.asarray(np.clip(np.rint(counts), -limit, limit), np.int32)

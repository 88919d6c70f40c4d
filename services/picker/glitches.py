"""Named rules for signals that no earthquake makes. Each sees unfiltered acceleration."""

import numpy as np

from ..seismology.geodesy import Floats

CLEAR_OF_NOISE = 8.0  # below this peak-to-noise ratio a shape cannot be judged
PURE_TONE_SNR = 40.0  # below this, noise could hide how a real wave departs from a sine


def glitch_rule(motion_gal: Floats, noise_gal: float, rate_hz: float) -> str | None:
    """The rule that rejects the motion since an onset (its earlier mean removed), or None."""
    if motion_gal.size < max(6, 0.15 * rate_hz):
        return None
    for name, rule in (("spike", _is_spike), ("step", _is_step), ("calibration", _is_sine)):
        if rule(motion_gal, noise_gal, rate_hz):
            return name
    return None


def _is_step(motion: Floats, noise: float, rate_hz: float) -> bool:
    """The ground cannot go on accelerating one way: a step, a boxcar or a tilt."""
    if motion.size < 0.3 * rate_hz:
        return False
    loud = motion[np.abs(motion) > 2 * noise]
    return bool(loud.size > 0.2 * rate_hz and abs(loud.sum()) > 0.95 * np.abs(loud).sum())


def _is_spike(motion: Floats, noise: float, rate_hz: float) -> bool:
    """A P wave has a coda. An electrical spike or a knock leaves none."""
    size = np.abs(motion)
    peak_at = int(np.argmax(size))
    if size[peak_at] < CLEAR_OF_NOISE * noise:
        return False
    energy = motion**2
    # Three samples hold nearly all the energy, and enough has followed to be sure.
    excess = energy.sum() - motion.size * noise**2
    if motion.size - peak_at > max(5, 0.1 * rate_hz) and np.sort(energy)[-3:].sum() > 0.9 * excess:
        return True
    tail = energy[peak_at + int(0.4 * rate_hz) :][-int(0.5 * rate_hz) :]
    if tail.size < 0.3 * rate_hz:
        return False
    return bool(
        np.sqrt(tail.mean()) < min(max(1.3 * noise, size[peak_at] / 200), size[peak_at] / 25)
    )


def _is_sine(motion: Floats, noise: float, rate_hz: float) -> bool:
    """One frequency at one amplitude explains nearly all of it."""
    if _is_pure_tone(motion, noise, rate_hz):
        return True
    if motion.size < 0.7 * rate_hz:
        return False
    # A coarse spectrum shows most waves to be no sine, whose peak would be near half of this.
    most = motion.size * float(motion @ motion)
    if np.abs(np.fft.rfft(motion, 4 << motion.size.bit_length())).max() ** 2 < 0.3 * most:
        return False
    spectrum = np.abs(np.fft.rfft(motion, 32 * motion.size))
    cycles = np.argmax(spectrum) / 32
    if cycles < 1.5:
        return False
    phase = 2 * np.pi * cycles * np.arange(motion.size) / motion.size
    basis = np.column_stack([np.sin(phase), np.cos(phase)])
    left = motion - basis @ np.linalg.lstsq(basis, motion)[0]
    power = np.mean(motion**2)
    return bool(power > 9 * noise**2 and np.mean(left**2) - noise**2 < 0.04 * power)


def _is_pure_tone(motion: Floats, noise: float, rate_hz: float) -> bool:
    """In a sine x(t - lag) + x(t + lag) is a multiple of x(t), which shows within one cycle."""
    lag = max(round(0.04 * rate_hz), 1)
    tone = motion[lag:]  # the onset may have been put a little early
    middle, sides = tone[lag:-lag], tone[: -2 * lag] + tone[2 * lag :]
    if middle.size < 8 or (power := np.mean(middle**2)) <= (PURE_TONE_SNR * noise) ** 2:
        return False
    left = sides - middle * (sides @ middle) / (middle @ middle)
    return bool(np.mean(left**2) < 12 * noise**2 + 1e-5 * power)

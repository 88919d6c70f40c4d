"""Compiled STA/LTA triggers. Each returns the first sample of a block that triggers, or -1."""

import math
from collections.abc import Callable

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..seismology.geodesy import Floats
from .filters import BAND, RAW

Kernel = Callable[[NDArray[np.float32], int, int, float, float, float, Floats], int]

WARM_UP_S = 1.5
SHARP_STA_S, SLOW_STA_S, LTA_S = 0.08, 0.5, 5.0
SLOW_SHARE = 0.35  # of the trigger ratio: a longer average scatters less
REARM_RATIO = 2.5
DEAD_TIME_S = 0.8

# Entries of the state.
AGE_S, LTA, _SHARP, _SLOW, _SINCE_TRIGGER_S, _DISARMED, _LAST_RAW, _LAST_FILTERED = range(8)
STATE_SIZE = 8

# Allen 1978 with Earthworm's values, which are for 100 Hz: high-pass pole, weight of the
# derivative, and the shares of a new sample in the short and long averages.
ALLEN_POLE, ALLEN_DERIVATIVE, ALLEN_STA, ALLEN_LTA = 0.939, 3.0, 0.6, 0.015


@njit(cache=True, error_model="numpy")
def prompt_trigger(
    history: NDArray[np.float32],
    position: int,
    count: int,
    rate_hz: float,
    ratio: float,
    least_energy: float,
    state: Floats,
) -> int:
    """A sharp and a slow average of the band's energy, against a long one that lags them.

    The long average is never frozen, so a wave becomes the background for the next: a
    foreshock does not blind the trigger.
    """
    step_s = 1 / rate_hz
    sharp_share = 1 / (1 + SHARP_STA_S * rate_hz)
    slow_share = step_s / SLOW_STA_S
    age_s, lta, sharp, slow = state[AGE_S], state[LTA], state[_SHARP], state[_SLOW]
    since_trigger_s, disarmed = state[_SINCE_TRIGGER_S], state[_DISARMED] > 0
    found = -1
    for i in range(count):
        energy = float(history[BAND, (position + i) & (history.shape[1] - 1)]) ** 2
        age_s += step_s
        since_trigger_s += step_s
        sharp += sharp_share * (energy - sharp)
        slow += slow_share * (energy - slow)
        if age_s < WARM_UP_S:
            lta += (energy - lta) * step_s / age_s
            continue
        # A young average is an unsure one, so more is asked until it has run its length.
        background = max(lta * math.sqrt(LTA_S / age_s) if age_s < LTA_S else lta, least_energy)
        lta += (slow - lta) * step_s / min(age_s, LTA_S)
        if disarmed:
            if sharp < REARM_RATIO * max(background, slow) and since_trigger_s > DEAD_TIME_S:
                disarmed, lta = False, max(lta, slow)
        elif found < 0 and (sharp > ratio * background or slow > SLOW_SHARE * ratio * background):
            found, disarmed, since_trigger_s = i, True, 0.0
    state[AGE_S], state[LTA], state[_SHARP], state[_SLOW] = age_s, lta, sharp, slow
    state[_SINCE_TRIGGER_S], state[_DISARMED] = since_trigger_s, disarmed
    return found


@njit(cache=True, error_model="numpy")
def allen_trigger(
    history: NDArray[np.float32],
    position: int,
    count: int,
    rate_hz: float,
    ratio: float,
    least_energy: float,
    state: Floats,
) -> int:
    """Allen 1978. As in Earthworm, the second sample above the threshold is the pick.

    At a slow rate it is the first: by the second, the long average has caught up.
    """
    per_sample = 100 / rate_hz
    pole = ALLEN_POLE**per_sample
    sta_share = 1 - (1 - ALLEN_STA) ** per_sample
    lta_share = 1 - (1 - ALLEN_LTA) ** per_sample
    found, above = -1, 0
    for i in range(count):
        raw = float(history[RAW, (position + i) & (history.shape[1] - 1)])
        filtered = pole * state[_LAST_FILTERED] + raw - state[_LAST_RAW]
        energy = filtered**2 + ALLEN_DERIVATIVE * (filtered - state[_LAST_FILTERED]) ** 2
        state[_LAST_RAW], state[_LAST_FILTERED] = raw, filtered
        state[AGE_S] += 1 / rate_hz
        state[_SHARP] += sta_share * (energy - state[_SHARP])
        state[LTA] += lta_share * (energy - state[LTA])
        if state[AGE_S] >= WARM_UP_S and state[_SHARP] > ratio * max(state[LTA], least_energy):
            above += 1
            if above == (2 if rate_hz >= 50 else 1):
                found = i
    return found

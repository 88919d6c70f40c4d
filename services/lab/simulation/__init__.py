"""Simulated recordings: earthquakes, sensor noise and faults. See docs/simulation.md."""

from .background import noise_seconds
from .faults import GLITCH_KINDS, Glitch, with_clock_error, with_gain_error, with_gap, with_glitch
from .records import simulate
from .source import Source

__all__ = [
    "GLITCH_KINDS",
    "Glitch",
    "Source",
    "noise_seconds",
    "simulate",
    "with_clock_error",
    "with_gain_error",
    "with_gap",
    "with_glitch",
]

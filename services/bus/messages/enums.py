"""Enumerations that several messages share."""

from typing import Literal

Status = Literal["actual", "exercise", "test"]
Quantity = Literal["acceleration", "velocity"]

LIVE_FEED = "live"

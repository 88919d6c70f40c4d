"""Plays packets to an ingest server as a fleet of P-Alert sensors, over TCP and in real time."""

from .sending import FleetRun, send_as_fleet

__all__ = ["FleetRun", "send_as_fleet"]

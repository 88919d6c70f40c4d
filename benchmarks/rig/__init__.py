"""What the benchmarks share: servers, running services and simulated sensors."""

from .servers import Rig, open_rig

__all__ = ["Rig", "open_rig"]

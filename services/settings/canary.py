"""The test earthquake that keeps proving the chain."""

from pydantic import Field

from .section import Section


class CanarySettings(Section):
    enabled: bool = True
    """Whether `forewave up` runs the canary."""
    metrics_port: int = Field(default=0, ge=0, le=65535)
    """Where that canary serves /metrics, on loopback. 0: any free port, which is logged."""
    every_s: float = Field(default=300, ge=20, le=86400)
    """From the start of one flight to the start of the next."""
    timeout_s: float = Field(default=15, ge=1, le=600)
    """A flight with no alert this long after its last packet is lost."""

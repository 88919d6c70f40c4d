"""Which live sensors to take, and their limits."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, IPvAnyNetwork, field_validator

from .section import Section


def _check_port(server: str) -> str:
    if not 0 < int(server.rpartition(":")[2]) < 65536:
        raise ValueError("the port must be from 1 to 65535")
    return server


Server = Annotated[
    str, Field(pattern=r"^([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\]):\d+$"), AfterValidator(_check_port)
]


class IngestSettings(Section):
    status: Literal["actual", "exercise", "test"] = "actual"
    """What live data count as. `test` reaches nobody; `exercise` sounds as a drill."""
    palert_host: str = Field(default="0.0.0.0", min_length=1)
    """The address on which P-Alert sensors are awaited."""
    palert_port: int = Field(default=502, ge=0, le=65535)
    """Their port. Left unset, it opens only once the station file has a sensor that pushes."""
    poll_mode: int = 1
    """The packet mode asked of polled sensors: 1, 4 or 16."""
    allow: tuple[IPvAnyNetwork, ...] = ()
    """Addresses and networks from which sensors may connect. Empty: any."""
    max_connections: int = Field(default=10_000, ge=1, le=1_000_000)
    """At this many, a new one displaces the oldest that has named no known sensor."""
    identify_s: float = Field(default=10, gt=0, le=600)
    """A connection must bring a packet from a known sensor within this time [s]."""
    idle_s: float = Field(default=30, gt=0, le=3600)
    """A sensor's or SeedLink server's connection is closed after this long with no packet [s]."""
    max_bytes_per_s: int = Field(default=50_000, ge=1200, le=10**8)
    """A connection that sends more is slowed to this rate. Mode 1 needs 1,200 [bytes/s]."""
    seedlink: tuple[Server, ...] = ()
    """SeedLink servers, as HOST:PORT. Each is asked for all channels that have no serial."""
    connect_s: float = Field(default=5, gt=0, le=600)
    """How long a polled sensor or a SeedLink server may take to answer [s]."""
    require_ntp: bool = True
    """Whether to distrust the clock of a sensor that says it is not synchronised."""
    max_clock_lead_s: float = Field(default=2, ge=0.1, le=60)
    """A clock is distrusted when its data end this far in the future [s]."""
    max_clock_lag_s: float = Field(default=6, ge=1, le=600)
    """A clock is distrusted when its data keep arriving this late [s]."""
    max_future_s: float = Field(default=30, ge=1, le=600)
    """Packets dated further ahead are refused [s]."""
    max_age_days: float = Field(default=7, ge=0.01, le=36500)
    """Packets dated further back are refused [days]."""
    reorder_s: float = Field(default=1.5, ge=0, le=10)
    """A packet that follows a gap waits this long for the missing ones [s]."""
    buffer_s: float = Field(default=900, ge=1, le=86400)
    """While Kafka is away, a packet is kept this long [s]."""
    buffer_mb: int = Field(default=256, ge=1, le=100_000)
    """While Kafka is away, at most this much is kept [MB]."""

    @field_validator("poll_mode")
    @classmethod
    def _check_poll_mode(cls, mode: int) -> int:
        if mode not in (1, 4, 16):
            raise ValueError("must be 1, 4 or 16")
        return mode

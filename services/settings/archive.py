"""Where waveforms and the catalogue are kept."""

from pathlib import Path

from pydantic import Field, SecretStr

from .section import Section


class ArchiveSettings(Section):
    data_dir: Path = Path("forewave-data")
    """The folder for the waveform archive, the events' records and the SQLite catalogue."""
    database_url: SecretStr | None = None
    """As postgresql://user:password@host/forewave. Unset: SQLite, in the data folder."""
    waveform_days: int = Field(default=90, ge=1, le=36500)
    """How long continuous waveforms are kept [days]. Events' records are kept for ever."""
    health_days: int = Field(default=30, ge=1, le=36500)
    """How long each station's health history is kept [days]."""
    journal_days: int = Field(default=730, ge=1, le=36500)
    """How long deliveries, notices and the sirens' log are kept [days]."""
    reserve_mb: int = Field(default=100, ge=0, le=10**9)
    """Waveforms wait in Kafka while the disk has less than this free [MB]."""
    event_before_s: float = Field(default=60, ge=15, le=3600)
    """An event's record begins this long before its origin [s]."""
    event_after_s: float = Field(default=180, ge=30, le=3600)
    """An event's record ends this long after its origin [s]."""
    event_radius_km: float = Field(default=300, ge=10, le=1500)
    """An event's record holds the stations within this distance of its epicentre [km]."""

    @property
    def waveform_dir(self) -> Path:
        return self.data_dir / "archive"

    @property
    def events_dir(self) -> Path:
        return self.data_dir / "events"

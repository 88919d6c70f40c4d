"""The API and the operators' console."""

from ipaddress import ip_network

from pydantic import Field, IPvAnyNetwork

from .section import Section


class MapSettings(Section):
    tile_url: str | None = Field(
        default=None, pattern=r"^https?://(\{s\}\.)?[A-Za-z0-9.-]+(:\d+)?/\S*$", max_length=500
    )
    """A tile server, as https://tiles.example.org/{z}/{x}/{y}.png. Unset: the built-in map."""
    attribution: str = Field(default="", max_length=300)
    """The credit that the tile server asks for, as plain text."""


class PortalSettings(Section):
    host: str = Field(default="127.0.0.1", min_length=1, max_length=253)
    """The address to listen on; 0.0.0.0 for all. `--http-host` overrides it."""
    port: int = Field(default=8080, ge=0, le=65535)
    """The port to listen on. `--http-port` overrides it."""
    trusted_proxies: tuple[IPvAnyNetwork, ...] = (ip_network("127.0.0.1"), ip_network("::1"))
    """Reverse proxies, whose X-Forwarded-For and X-Forwarded-Proto are believed."""
    largest_download_mb: float = Field(default=100, gt=0, le=2000)
    """The most waveform data that one FDSN request may fetch [MB]."""
    session_hours: float = Field(default=168, ge=0.1, le=8760)
    """How long a sign-in lasts [h]."""
    wrong_passwords_per_minute: int = Field(default=10, ge=1, le=1000)
    """From one address. Beyond this it cannot sign in for a while."""
    public_requests_per_minute: int = Field(default=3000, ge=10, le=10**7)
    """From one address, to the routes that need no sign-in."""
    simulated: bool = False
    """Mark every page as a simulation, and let the app show tests. `demo --serve` sets it."""
    map: MapSettings = MapSettings()

"""The API and the operators' console."""

from ipaddress import ip_network

from pydantic import Field, IPvAnyNetwork

from .section import Section


class PortalSettings(Section):
    host: str = Field(default="127.0.0.1", min_length=1, max_length=253)
    """The address to listen on; 0.0.0.0 for all. `--http-host` overrides it."""
    port: int = Field(default=8080, ge=0, le=65535)
    """The port to listen on. `--http-port` overrides it."""
    operator_networks: tuple[IPvAnyNetwork, ...] = (ip_network("127.0.0.0/8"), ip_network("::1"))
    """Where the operators' routes may be read from."""
    trusted_proxies: tuple[IPvAnyNetwork, ...] = (ip_network("127.0.0.1"), ip_network("::1"))
    """Reverse proxies, whose X-Forwarded-For and X-Forwarded-Proto are believed."""
    largest_download_mb: float = Field(default=100, gt=0, le=2000)
    """The most waveform data that one FDSN request may fetch [MB]."""

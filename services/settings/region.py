"""Where the network is: its crust and its towns."""

from itertools import pairwise
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from .section import Section


class Place(Section):
    name: str = Field(min_length=1, max_length=100)
    """As alerts show it."""
    latitude: float = Field(ge=-90, le=90)
    """Degrees north."""
    longitude: float = Field(ge=-180, le=180)
    """Degrees east."""
    names: dict[str, str] = {}
    """The name in other languages, by language code."""


class RegionSettings(Section):
    name: str = Field(default="default", pattern=r"^[A-Za-z0-9_-]{1,40}$")
    """Stations of one region meet in one locator."""
    time_zone: str = "Asia/Kolkata"
    """IANA name of the zone in which people read and schedule times."""
    layers: tuple[tuple[float, float], ...] = (
        (0.0, 5.3),
        (4.0, 6.0),
        (16.0, 6.6),
        (33.0, 7.9),
    )
    """The crust, from the surface down: [depth of the layer's top in km, P speed in km/s]."""
    vp_vs: float = Field(default=1.73, ge=1.4, le=2.5)
    """P speed over S speed."""
    places: tuple[Place, ...] = ()
    """Towns and sites for which each alert gives intensity and lead time."""

    @field_validator("layers")
    @classmethod
    def _check_layers(
        cls, layers: tuple[tuple[float, float], ...]
    ) -> tuple[tuple[float, float], ...]:
        if not layers or layers[0][0] != 0:
            raise ValueError("the first layer must start at depth 0")
        if any(upper[0] >= lower[0] for upper, lower in pairwise(layers)):
            raise ValueError("layers must be in order of depth")
        if not all(1 <= speed <= 10 for _, speed in layers):
            raise ValueError("P speeds must be from 1 to 10 km/s")
        return layers

    @field_validator("time_zone")
    @classmethod
    def _check_time_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone such as Asia/Kolkata") from None
        return name

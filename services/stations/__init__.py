"""The station file: where each sensor is, and what its counts mean."""

from .channels import Channel, StationList
from .reading import read_stations
from .writing import with_serials, write_stations

__all__ = ["Channel", "StationList", "read_stations", "with_serials", "write_stations"]

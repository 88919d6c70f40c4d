"""The parameters of each service, and how a request becomes them."""

import fnmatch
import math
import re
from collections.abc import Iterable
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ...seismology.geodesy import EARTH_RADIUS_KM, distance_km
from ...waveforms.segment import ChannelId
from ..parameters import Time

Q = TypeVar("Q", bound="Query")

MOST_LINES = 2000
MOST_EVENTS = 2000
KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)

_SHORT_NAMES = {
    "net": "network",
    "sta": "station",
    "loc": "location",
    "cha": "channel",
    "start": "starttime",
    "end": "endtime",
    "minlat": "minlatitude",
    "maxlat": "maxlatitude",
    "minlon": "minlongitude",
    "maxlon": "maxlongitude",
    "lat": "latitude",
    "lon": "longitude",
    "minmag": "minmagnitude",
    "maxmag": "maxmagnitude",
    "magtype": "magnitudetype",
}


class Refusal(Exception):
    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


def _whole(value: Any) -> Any:
    return int(value) if value in ("204", "404") else value


Codes = Annotated[str, Field(pattern=r"^[A-Za-z0-9_*?, -]*$", max_length=4000)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Radius = Annotated[float, Field(ge=0, le=180)]


class Query(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    nodata: Annotated[Literal[204, 404], BeforeValidator(_whole)] = 204
    starttime: Time | None = None
    endtime: Time | None = None

    @property
    def window(self) -> tuple[float, float]:
        start, end = self.starttime, self.endtime
        return -math.inf if start is None else start, math.inf if end is None else end


class AreaQuery(Query):
    minlatitude: Latitude = -90
    maxlatitude: Latitude = 90
    minlongitude: Longitude = -180
    maxlongitude: Longitude = 180
    latitude: Latitude = 0
    longitude: Longitude = 0
    minradius: Radius = 0
    maxradius: Radius = 180

    def contains(self, latitude: float, longitude: float) -> bool:
        west, east = self.minlongitude, self.maxlongitude
        # A box whose west is beyond its east crosses the date line.
        between = west <= longitude <= east if west <= east else not east < longitude < west
        if not (between and self.minlatitude <= latitude <= self.maxlatitude):
            return False
        if (self.minradius, self.maxradius) == (0, 180):
            return True
        range_km = distance_km(self.latitude, self.longitude, latitude, longitude)
        return self.minradius <= float(range_km) / KM_PER_DEGREE <= self.maxradius


class ChannelQuery(Query):
    network: Codes = "*"
    station: Codes = "*"
    location: Codes = "*"
    channel: Codes = "*"


class EventQuery(AreaQuery):
    mindepth: float | None = None
    maxdepth: float | None = None
    minmagnitude: float | None = None
    maxmagnitude: float | None = None
    magnitudetype: str | None = None
    eventtype: str | None = None
    eventid: str | None = None
    catalog: str | None = None
    contributor: str | None = None
    updatedafter: Time | None = None
    includeallorigins: bool = False
    includeallmagnitudes: bool = False
    includearrivals: bool = False
    limit: Annotated[int, Field(ge=1)] | None = None
    offset: Annotated[int, Field(ge=1, le=10**9)] = 1
    orderby: Literal["time", "time-asc", "magnitude", "magnitude-asc"] = "time"
    format: Literal["xml", "text"] = "xml"


class StationQuery(AreaQuery, ChannelQuery):
    startbefore: Time | None = None
    startafter: Time | None = None
    endbefore: Time | None = None
    endafter: Time | None = None
    level: Literal["network", "station", "channel", "response"] = "station"
    includerestricted: bool = True  # nothing is restricted
    format: Literal["xml", "text"] = "xml"


class DataselectQuery(ChannelQuery):
    quality: Literal["B", "D", "M", "Q", "R", "*"] = "B"
    minimumlength: Annotated[float, Field(ge=0)] = 0
    longestonly: bool = False
    format: Literal["miniseed", "mseed"] = "miniseed"


class Selection:
    """Channels, by lists of codes with wildcards, and a stretch of time."""

    def __init__(self, query: ChannelQuery) -> None:
        self.start_time, self.end_time = query.window
        lists = query.network, query.station, query.location, query.channel
        self.patterns = [_pattern(codes) for codes in lists]

    def names(self, channel: ChannelId) -> bool:
        return all(
            pattern.match(code) for pattern, code in zip(self.patterns, channel, strict=True)
        )


def parse(kind: type[Q], pairs: Iterable[tuple[str, str]]) -> Q:
    values: dict[str, str] = {}
    for key, value in pairs:
        name = _SHORT_NAMES.get(key.lower(), key.lower())
        if name in values:
            raise Refusal(400, f"{name[:40]}: given twice")
        values[name] = value.lower() if name in ("level", "format", "orderby") else value
    try:
        query = kind.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        raise Refusal(400, f"{str(fault['loc'][0])[:40]}: {fault['msg']}") from None
    if query.window[0] > query.window[1]:
        raise Refusal(400, "endtime is before starttime")
    return query


def parse_posted(kind: type[Q], body: bytes) -> tuple[Q, list[Selection]]:
    """Lines of `key=value`, then lines of `NET STA LOC CHA START END`."""
    options = []
    selections: list[Selection] = []
    for number, line in enumerate(body.decode("utf-8-sig", "replace").splitlines(), 1):
        key, is_option, value = line.partition("=")
        if is_option:
            options.append((key.strip(), value.strip()))
        elif words := line.split():
            if len(words) != 6:
                raise Refusal(400, f"line {number}: expected NET STA LOC CHA START END")
            if len(selections) == MOST_LINES:
                raise Refusal(413, f"more than {MOST_LINES} lines")
            named = zip(("net", "sta", "loc", "cha", "start", "end"), words, strict=True)
            selections.append(Selection(parse(ChannelQuery, (p for p in named if p[1] != "*"))))
    if not selections:
        raise Refusal(400, "expected lines of NET STA LOC CHA START END")
    return parse(kind, options), selections


def _pattern(codes: str) -> re.Pattern[str]:
    globs = ["" if code.strip() == "--" else code.strip() for code in codes.split(",")]
    return re.compile("|".join(map(fnmatch.translate, globs)), re.IGNORECASE)

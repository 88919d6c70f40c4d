"""What many routes take: times, bodies and pages."""

import re
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Query, Request, Response
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer, WithJsonSchema

from ..bus.json_form import iso_time, parse_time

T = TypeVar("T")


def _seconds(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # The + of +05:30 arrives as a space unless the client has escaped it.
    return parse_time(re.sub(r"(?<=T)([\d:.]+) (\d\d:?\d\d)$", r"\1+\2", value.strip().upper()))


# Seconds since 1970 inside, and ISO 8601 outside. A time with no zone is UTC.
Time = Annotated[
    float,
    BeforeValidator(_seconds),
    PlainSerializer(iso_time),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]


class Body(BaseModel):
    """A misspelt field is refused: left out, it could turn a drill for later into one now."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Page:
    """A list is a plain JSON array. If there is more, the Link header says where."""

    def __init__(
        self,
        request: Request,
        response: Response,
        limit: Annotated[int, Query(ge=1, le=1000, description="Items on a page.")] = 100,
        offset: Annotated[int, Query(ge=0, le=10**9, description="Items to pass over.")] = 0,
    ) -> None:
        self._url, self._headers = request.url, response.headers
        self._limit = limit
        self.offset = offset
        self.fetch = limit + 1  # the one too many shows that there is a next page

    def of(self, fetched: list[T]) -> list[T]:
        """The page, from up to `fetch` items that begin at `offset`."""
        offsets = {}
        if len(fetched) > self._limit:
            offsets["next"] = self.offset + self._limit
        if self.offset:
            offsets["prev"] = max(self.offset - self._limit, 0)
        if offsets:
            self._headers["Link"] = ", ".join(
                f'<{self._url.include_query_params(offset=offset)}>; rel="{relation}"'
                for relation, offset in offsets.items()
            )
        return fetched[: self._limit]


PageDep = Annotated[Page, Depends()]

"""What another warning system tells us, before it is trusted."""

import re
from typing import Annotated, Any, Self

from pydantic import (
    AwareDatetime,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from ..bus.messages.enums import Status
from ..bus.messages.report import ReportState
from ..errors import InputError

LARGEST_REPORT_BYTES = 512 * 1024
ESTIMATE_FIELDS = ("origin_time", "latitude", "longitude", "depth_km", "magnitude")

Error = Annotated[float | None, Field(ge=0, le=40_000)]


class OutsideReport(BaseModel):
    """One estimate. A retraction may leave out everything but status, event_id and state."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    status: Status
    """There is no default: only a live earthquake is `actual`."""
    event_id: str = Field(min_length=1, max_length=300)
    """The source's own name for the earthquake, the same in each of its reports."""
    state: ReportState
    """`confirmed` is the source's word that the earthquake is real."""
    sequence: int | None = Field(default=None, ge=1, le=10**9)
    """Counts up from 1. If left out, reports are numbered as they arrive."""
    source: str | None = Field(default=None, max_length=100)
    """If given, must be the name to which the token belongs."""
    origin_time: AwareDatetime | None = None
    """ISO 8601, with Z or an offset."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=360)
    depth_km: float | None = Field(default=None, ge=-10, le=800)
    magnitude: float | None = Field(default=None, ge=-3, le=10)
    station_count: int = Field(default=0, ge=0, le=100_000)
    origin_time_uncertainty_s: Error = None
    horizontal_uncertainty_km: Error = None
    depth_uncertainty_km: Error = None
    magnitude_uncertainty: float | None = Field(default=None, ge=0, le=10)
    rms_s: Error = None
    azimuthal_gap_deg: float | None = Field(default=None, ge=0, le=360)
    reason: str | None = Field(default=None, max_length=300)
    """Why it is tentative or retracted."""

    @field_validator("sequence", "station_count", mode="before")
    @classmethod
    def _whole(cls, value: object) -> object:
        return int(value) if isinstance(value, float) and value.is_integer() else value

    @field_validator("reason")
    @classmethod
    def _on_one_line(cls, text: str | None) -> str | None:
        return text and re.sub(r"[\s\x00-\x1f\x7f]+", " ", text)

    @model_validator(mode="after")
    def _check_complete(self) -> Self:
        missing = [name for name in ESTIMATE_FIELDS if getattr(self, name) is None]
        if missing and self.state != "retracted":
            raise ValueError(f"missing {', '.join(missing)}")
        return self


def check_size(document: bytes) -> None:
    if len(document) > LARGEST_REPORT_BYTES:
        raise InputError(f"a report may be at most {LARGEST_REPORT_BYTES} bytes")


def from_json(document: bytes) -> OutsideReport:
    check_size(document)
    try:
        # Windows tools write UTF-16, or UTF-8 with a byte-order mark.
        wide = document.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = document.decode("utf-16" if wide else "utf-8-sig")
        return OutsideReport.model_validate_json(text, strict=True)
    except UnicodeError:
        raise InputError("JSON must be in UTF-8") from None
    except ValidationError as error:
        raise _explained(error) from None


def from_values(values: dict[str, Any]) -> OutsideReport:
    try:
        return OutsideReport.model_validate(values)
    except ValidationError as error:
        raise _explained(error) from None


def _explained(error: ValidationError) -> InputError:
    causes = []
    for fault in error.errors()[:5]:
        field = "".join(repr(str(part)[:40]) + ": " for part in fault["loc"])
        causes.append(field + fault["msg"].removeprefix("Value error, "))
    return InputError("; ".join(causes))

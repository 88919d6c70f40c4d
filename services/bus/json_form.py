"""Messages as JSON: times in ISO 8601 UTC, bytes in base64. Needs only the standard library."""

import base64
import json
import math
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any, TypeVar

from .conversion import (
    LARGEST_MESSAGE_BYTES,
    Convert,
    Undecodable,
    checked_time,
    flattener,
    inflater,
)
from .schema_files import current_schema
from .topic import topic_of

M = TypeVar("M")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def iso_time(seconds: float) -> str:
    """As 2026-01-31T04:45:00.250000Z."""
    moment = _EPOCH + timedelta(microseconds=round(seconds * 1e6))
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")


def parse_time(text: str) -> float:
    """Seconds since 1970 from ISO 8601. A time with no zone is UTC. Raises ValueError."""
    try:
        moment = datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise ValueError("expected a time such as 2026-01-31T04:45:00Z") from None
    return checked_time((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def to_dict(message: Any) -> dict[str, Any]:
    plain: dict[str, Any] = _flattener(message.__class__)(message)
    return plain


def to_json(message: Any) -> str:
    """One line of JSON."""
    return json.dumps(to_dict(message), ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def from_dict(message_type: type[M], plain: Any) -> M:
    """Checks every field, and ignores unknown ones. Raises `Undecodable`."""
    cls: type = message_type
    message: M = _inflater(cls)(plain)
    return message


def from_json(message_type: type[M], text: str | bytes) -> M:
    """Raises `Undecodable`."""
    if len(text) > LARGEST_MESSAGE_BYTES:
        raise Undecodable(f"longer than {LARGEST_MESSAGE_BYTES} bytes")
    try:
        plain = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Undecodable(f"not JSON: {error}") from None
    return from_dict(message_type, plain)


@cache
def _flattener(cls: type) -> Convert:
    leaves: dict[str, Convert] = {
        "time": iso_time,
        "bytes": lambda value: base64.b64encode(value).decode(),
        # These turn NumPy's scalars, which json refuses, into Python's.
        "double": float,
        "float": float,
        "int": int,
        "long": int,
        "boolean": bool,
    }
    return flattener(current_schema(topic_of(cls).name), cls, leaves)


@cache
def _inflater(cls: type) -> Convert:
    leaves: dict[str, Convert] = {
        "time": parse_time,
        "bytes": lambda value: base64.b64decode(_text(value), validate=True),
        "string": _text,
        "double": _number,
        "float": _number,
        "int": _integer(bits=32),
        "long": _integer(bits=64),
        "boolean": _boolean,
    }
    return inflater(current_schema(topic_of(cls).name), cls, leaves)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("expected text")
    value.encode()  # JSON can spell half a surrogate pair, which Avro cannot carry
    return value


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError("expected a finite number")
    return float(value)


def _integer(bits: int) -> Convert:
    def convert(value: Any) -> int:
        if type(value) is not int or value.bit_length() >= bits:
            raise ValueError(f"expected a whole number of {bits} bits")
        return value

    return convert


def _boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("expected true or false")
    return value

"""Column types that take any value a message can carry, alike in SQLite and PostgreSQL."""

import hashlib
import math
from datetime import UTC, datetime, timedelta

from sqlalchemy import DateTime, Dialect, Double, Text, TypeDecorator

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEAR_1, _YEAR_9999 = -62135510400.0, 253402214400.0
LONGEST_NAME = 200


class Instant(TypeDecorator[float]):
    """Seconds since 1970 in Python, a UTC timestamp in the database."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: float | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return _EPOCH + timedelta(seconds=min(max(value, _YEAR_1), _YEAR_9999))

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> float | None:
        if value is None:
            return None
        return (value if value.tzinfo else value.replace(tzinfo=UTC)).timestamp()


class Name(TypeDecorator[str]):
    """Text fit for an index. PostgreSQL takes neither a NUL nor a very long key."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        if value is None:
            return None
        if len(value) > LONGEST_NAME:
            value = f"{value[:100]}~{hashlib.sha256(value.encode()).hexdigest()}"
        return value.replace("\0", "\ufffd")


class Number(TypeDecorator[float]):
    """A float; null if it is not finite."""

    impl = Double
    cache_ok = True

    def process_bind_param(self, value: float | None, dialect: Dialect) -> float | None:
        return float(value) if value is not None and math.isfinite(value) else None

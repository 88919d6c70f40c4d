"""Builds, once for each schema, the functions between a message and plain dicts and lists.

Avro and JSON differ only in their leaves (times, bytes, what must be checked), which the caller
supplies. Needs only the standard library.
"""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, get_args, get_type_hints

from .schema_files import Schema

Convert = Callable[[Any], Any]
Leaves = Mapping[str, Convert]  # by Avro type name, or "time"; a leaf left out passes unchanged

LARGEST_MESSAGE_BYTES = 1_000_000
EARLIEST_TIME, LATEST_TIME = -2_208_988_800.0, 32_503_680_000.0  # the years 1900 and 3000
LARGEST_SIZE = {"latitude": 90.0, "longitude": 180.0}


class Undecodable(ValueError):
    """These bytes or this JSON are not a valid message. Says why."""


def flattener(schema: Schema, message_type: type, leaves: Leaves) -> Convert:
    """The function from a message to plain values."""
    return _Builder(leaves, inflate=False).record(schema, message_type)


def inflater(schema: Schema, message_type: type, leaves: Leaves) -> Convert:
    """The function from plain values to a message. It raises `Undecodable`."""
    return _Builder(leaves, inflate=True).record(schema, message_type)


def checked_time(seconds: float) -> float:
    if not EARLIEST_TIME <= seconds <= LATEST_TIME:
        raise ValueError("the time is out of range")
    return seconds


def nested_class(hint: Any) -> Any:
    """The dataclass inside a hint such as `tuple[X, ...] | None`, if there is one."""
    if dataclasses.is_dataclass(hint):
        return hint
    return next(filter(None, map(nested_class, get_args(hint))), None)


class _Builder:
    def __init__(self, leaves: Leaves, *, inflate: bool) -> None:
        self._leaves = leaves
        self._inflate = inflate
        self._named: dict[str, Convert | None] = {}

    def record(self, schema: Schema, cls: type) -> Convert:
        hints = get_type_hints(cls)
        names = [field["name"] for field in schema["fields"]]
        steps = []
        for field in schema["fields"]:
            name = field["name"]
            convert = self._field(name, field["type"], hints[name])
            if convert is not None:
                steps.append((name, convert))
        defaults = {f["name"]: f["default"] for f in schema["fields"] if "default" in f}

        def flatten(message: Any) -> dict[str, Any]:
            values = {name: getattr(message, name) for name in names}
            for name, convert in steps:
                values[name] = convert(values[name])
            return values

        def inflate(plain: Any) -> Any:
            if not isinstance(plain, dict):
                raise Undecodable("expected an object")
            try:
                values = {name: plain[name] if name in plain else defaults[name] for name in names}
            except KeyError as missing:
                raise Undecodable(f"{missing.args[0]}: missing") from None
            for name, convert in steps:
                try:
                    values[name] = convert(values[name])
                except (ValueError, OverflowError) as error:
                    raise Undecodable(f"{name}: {error}") from None
            return cls(**values)

        return inflate if self._inflate else flatten

    def _field(self, name: str, avro_type: Any, hint: Any) -> Convert | None:
        if self._inflate and name in LARGEST_SIZE:
            bounded = _bounded(self._leaves["double"], LARGEST_SIZE[name])
            return _optional(bounded) if isinstance(avro_type, list) else bounded
        return self._value(avro_type, hint)

    def _value(self, avro_type: Any, hint: Any) -> Convert | None:
        if isinstance(avro_type, str):
            name = avro_type.rpartition(".")[2]
            return self._named[name] if name in self._named else self._leaves.get(name)
        if isinstance(avro_type, list):
            (only,) = (branch for branch in avro_type if branch != "null")
            convert = self._value(only, hint)
            return None if convert is None else _optional(convert)
        if avro_type.get("logicalType") == "timestamp-micros":
            return self._leaves["time"]
        match avro_type["type"]:
            case "record":
                convert = self.record(avro_type, nested_class(hint))
            case "enum":
                convert = _one_of(avro_type["symbols"]) if self._inflate else None
            case "array":
                return _array(
                    self._value(avro_type["items"], hint), tuple if self._inflate else list
                )
            case "map":
                return _map(self._value(avro_type["values"], hint))
            case primitive:
                return self._value(primitive, hint)
        self._named[avro_type["name"]] = convert
        return convert


def _optional(convert: Convert) -> Convert:
    return lambda value: None if value is None else convert(value)


def _bounded(number: Convert, largest: float) -> Convert:
    def convert(value: Any) -> Any:
        value = number(value)
        if abs(value) > largest:
            raise ValueError(f"{value} is not between -{largest:g} and {largest:g}")
        return value

    return convert


def _one_of(symbols: list[str]) -> Convert:
    def convert(value: Any) -> Any:
        if value not in symbols:
            raise ValueError(f"expected one of {', '.join(symbols)}")
        return value

    return convert


def _array(item: Convert | None, collect: Convert) -> Convert:
    def convert(values: Any) -> Any:
        if not isinstance(values, list | tuple):
            raise ValueError("expected a list")
        return collect(values if item is None else map(item, values))

    return convert


def _map(item: Convert | None) -> Convert:
    def convert(values: Any) -> Any:
        if not isinstance(values, dict):
            raise ValueError("expected an object")
        return dict(values) if item is None else {k: item(v) for k, v in values.items()}

    return convert

"""`conversion`'s two functions for Avro, written out as straight-line Python for each schema.

Walking the fields costs as much as Avro itself does. `dataclasses` generates code for the same
reason. These say only that something is wrong; `conversion`, their plain twin, then says what.
"""

import math
from typing import Any, get_type_hints

from .conversion import EARLIEST_TIME, LARGEST_SIZE, LATEST_TIME, Convert, nested_class
from .schema_files import Schema


def unrolled_flattener(schema: Schema, message_type: type) -> Convert:
    """From a message to what fastavro writes."""
    return _Flattening().compiled(schema, message_type)


def unrolled_inflater(schema: Schema, message_type: type) -> Convert:
    """From what fastavro read to a message. It raises a bare ValueError."""
    return _Inflating().compiled(schema, message_type)


def _refuse() -> None:
    raise ValueError


class _Unrolling:
    """Each method gives the source of an expression. `value` is that of the one to convert."""

    collection: str

    def __init__(self) -> None:
        self.names: dict[str, Any] = {"new": object.__new__, "refuse": _refuse}
        self._records: dict[str, str] = {}  # the function for each, by its Avro name

    def compiled(self, schema: Schema, cls: type) -> Convert:
        function: Convert = self.names[self._record(schema, cls)]
        return function

    def body(self, schema: Schema, cls: type) -> list[str]:
        raise NotImplementedError

    def leaf(self, kind: str, value: str, field: str) -> str:
        raise NotImplementedError

    def converted(self, avro_type: Any, hint: Any, value: str, field: str = "") -> str:
        if isinstance(avro_type, str):
            function = self._records.get(avro_type.rpartition(".")[2])
            return f"{function}({value})" if function else self.leaf(avro_type, value, field)
        if isinstance(avro_type, list):
            (only,) = (branch for branch in avro_type if branch != "null")
            inner = self.converted(only, hint, value, field)
            return value if inner == value else f"(None if {value} is None else {inner})"
        if avro_type.get("logicalType") == "timestamp-micros":
            return self.leaf("time", value, field)
        match avro_type["type"]:
            case "record":
                return f"{self._record(avro_type, nested_class(hint))}({value})"
            case "array":
                item = self.converted(avro_type["items"], hint, "item")
                items = value if item == "item" else f"[{item} for item in {value}]"
                return f"{self.collection}({items})"
            case "map":
                item = self.converted(avro_type["values"], hint, "item")
                return f"{{key: {item} for key, item in {value}.items()}}"
            case primitive:
                return self.leaf(primitive, value, field)

    def _record(self, schema: Schema, cls: type) -> str:
        function = self._records[schema["name"]] = f"convert_{cls.__name__}"
        self.names[cls.__name__] = cls
        source = "\n    ".join([f"def {function}(source):", *self.body(schema, cls)])
        exec(compile(source, f"<{function}>", "exec"), self.names)
        return function


class _Flattening(_Unrolling):
    collection = "list"

    def body(self, schema: Schema, cls: type) -> list[str]:
        hints = get_type_hints(cls)
        entries = (
            f"{name!r}: {self.converted(field['type'], hints[name], f'source.{name}')}"
            for field in schema["fields"]
            for name in [field["name"]]
        )
        return [f"return {{{', '.join(entries)}}}"]

    def leaf(self, kind: str, value: str, field: str) -> str:
        return f"round({value} * 1e6)" if kind == "time" else value


class _Inflating(_Unrolling):
    collection = "tuple"

    def body(self, schema: Schema, cls: type) -> list[str]:
        hints = get_type_hints(cls)
        self.names["finite"] = math.isfinite
        lines = [f"message = new({cls.__name__})"]
        for field in schema["fields"]:
            name = field["name"]
            lines.append(f"value = source[{name!r}]")
            lines.append(
                f"message.{name} = {self.converted(field['type'], hints[name], 'value', name)}"
            )
        return [*lines, "return message"]

    def leaf(self, kind: str, value: str, field: str) -> str:
        if kind == "time":
            within = f"{round(EARLIEST_TIME * 1e6)} <= {value} <= {round(LATEST_TIME * 1e6)}"
            return f"({value} / 1e6 if {within} else refuse())"
        if field in LARGEST_SIZE:
            size = LARGEST_SIZE[field]
            return f"({value} if {-size} <= {value} <= {size} else refuse())"
        if kind in ("double", "float"):
            return f"({value} if finite({value}) else refuse())"
        return value

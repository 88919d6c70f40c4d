"""Writes rows as Parquet or CSV, typed by their Avro fields, a batch at a time."""

import base64
import json
import tempfile
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ...bus.json_form import iso_time
from ...errors import InputError
from ...spreadsheet import write_csv
from .sources import Fields, Rows

BATCH_ROWS = 10_000

_TIME = pa.timestamp("us", tz="UTC")
_ARROW_TYPES = {
    "string": pa.string(),
    "enum": pa.string(),
    "bytes": pa.binary(),
    "boolean": pa.bool_(),
    "int": pa.int32(),
    "long": pa.int64(),
    "float": pa.float32(),
    "double": pa.float64(),
}


def write_table(path: Path, fields: Fields, rows: Rows) -> int:
    """The format follows from the name. Returns the number of rows. A failure leaves no file."""
    writers = {".parquet": _write_parquet, ".csv": _write_csv}
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: the name must end in .parquet or .csv")
    row_type = _arrow_type({"type": "record", "name": "Row", "fields": fields}, {})
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".export-") as scratch:
        count = writers[path.suffix.lower()](Path(scratch, path.name), row_type, rows)
        Path(scratch, path.name).replace(path)
    return count


def _write_parquet(path: Path, row_type: Any, rows: Rows) -> int:
    schema, count = pa.schema(list(row_type)), 0
    convert = _converter(row_type, {_TIME: lambda seconds: round(seconds * 1e6)})
    with pq.ParquetWriter(path, schema, compression="zstd") as writer:
        while batch := [convert(row) for row in islice(rows, BATCH_ROWS)]:
            writer.write_table(pa.Table.from_pylist(batch, schema))
            count += len(batch)
    return count


def _write_csv(path: Path, row_type: Any, rows: Rows) -> int:
    leaves = {_TIME: iso_time, pa.binary(): lambda data: base64.b64encode(data).decode()}
    convert = _converter(row_type, leaves)
    flat = (
        {
            name: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
            for name, value in convert(row).items()
        }
        for row in rows
    )
    return write_csv(path, [field.name for field in row_type], flat)


def _arrow_type(avro: Any, named: dict[str, Any]) -> Any:
    if isinstance(avro, list):
        return _arrow_type(next(branch for branch in avro if branch != "null"), named)
    if isinstance(avro, str):
        return _ARROW_TYPES[avro] if avro in _ARROW_TYPES else named[avro.rpartition(".")[2]]
    if avro.get("logicalType") == "timestamp-micros":
        return _TIME
    match avro["type"]:
        case "array":
            return pa.list_(_arrow_type(avro["items"], named))
        case "map":
            return pa.map_(pa.string(), _arrow_type(avro["values"], named))
        case "record":
            arrow = pa.struct([(f["name"], _arrow_type(f["type"], named)) for f in avro["fields"]])
        case other:
            arrow = _ARROW_TYPES[other]
    named[avro.get("name", "")] = arrow
    return arrow


def _converter(arrow: Any, leaves: dict[Any, Any]) -> Callable[[Any], Any]:
    """A function that applies `leaves` wherever their types occur in a value."""
    if pa.types.is_struct(arrow):
        parts = [(field.name, _converter(field.type, leaves)) for field in arrow]
        return lambda value: value and {name: convert(value[name]) for name, convert in parts}
    if pa.types.is_list(arrow):
        item = _converter(arrow.value_type, leaves)
        return lambda values: None if values is None else [item(value) for value in values]
    leaf = leaves.get(arrow)
    return lambda value: value if leaf is None or value is None else leaf(value)

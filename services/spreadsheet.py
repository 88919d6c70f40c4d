"""Writes CSV that a spreadsheet opens as data, and never as a formula."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO


def inert(value: Any) -> Any:
    """Text that a spreadsheet would run gets an apostrophe before it. Numbers stay numbers."""
    if not isinstance(value, str):
        return value
    would_run = value.startswith(("\t", "\r", "\n")) or value.lstrip().startswith(
        tuple("=+-@＝＋－＠")
    )
    return f"'{value}" if would_run else value


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> int:
    with path.open("w", newline="", encoding="utf-8") as file:
        return write_rows(file, columns, rows)


def write_rows(file: TextIO, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> int:
    """Returns the number of rows. Text is always quoted, so no other separator splits it."""
    count = 0
    csv.writer(file).writerow(columns)
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow([inert(row[column]) for column in columns])
        count += 1
    return count

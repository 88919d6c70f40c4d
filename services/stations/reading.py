"""Reads a station file of either kind."""

from pathlib import Path

from ..errors import InputError
from ..text_files import decode_text, read_bytes
from .axes import mark_verticals
from .channels import StationList
from .station_csv import parse_csv
from .validation import validate

MAX_FILE_BYTES = 200_000_000  # StationXML with full responses takes some 30 kB a channel

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_stations(path: str | Path) -> StationList:
    """Reads CSV or StationXML. Raises `InputError`; lesser doubts are in the list's `warnings`."""
    return parse_stations(read_bytes(Path(path), MAX_FILE_BYTES), str(path))


def parse_stations(data: bytes, name: str) -> StationList:
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError(f"{name}: is a workbook or an archive; save the sheet as CSV")
    # Codes and numbers are ASCII, so a misread accent in a remark changes nothing.
    text = decode_text(data, name, guess_code_page=True)
    if not text.strip():
        raise InputError(f"{name}: the file is empty")

    warnings: list[str] = []
    is_xml = text.lstrip().startswith("<")
    if is_xml:
        from .station_xml import parse_xml  # lxml is slow to import, and most files are CSV

        rows = parse_xml(text, name, warnings)
    else:
        rows = parse_csv(text, name, warnings)
    if not rows:
        cause = f" ({warnings[0]})" if warnings else ""
        raise InputError(f"{name}: lists no usable channel{cause}")
    channels = validate(mark_verticals(rows, warnings), name, warnings, typed=not is_xml)
    return StationList(channels, (f"{name}: {warning}" for warning in warnings), name)

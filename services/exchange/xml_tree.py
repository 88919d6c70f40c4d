"""Writes XML from any text, and reads XML from anyone."""

import re
from datetime import UTC, datetime
from typing import Any, TypeAlias

from lxml import etree

from ..errors import InputError

Element: TypeAlias = Any  # lxml ships no type information

MOST_DEPTH = 20

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def add(parent: Element, name: str, text: object = None, /, **attributes: str) -> Element:
    """Append a child in its parent's namespace. Characters that XML cannot hold become spaces."""
    child = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, name))
    if text is not None:
        child.text = _NOT_XML.sub(" ", str(text))
    for key, value in attributes.items():
        child.set(key, _NOT_XML.sub(" ", value))
    return child


def add_known(parent: Element, **children: object) -> None:
    """Append a child for each value that is not None, in the order given."""
    for name, value in children.items():
        if value is not None:
            add(parent, name, value)


def to_bytes(root: Element) -> bytes:
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def utc_text(time: float) -> str:
    moment = datetime.fromtimestamp(time, UTC)
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")


class _GuardedBuilder:
    """Stops the parser at a DOCTYPE, before any entity is declared, and at deep nesting."""

    def __init__(self) -> None:
        self._builder = etree.TreeBuilder()
        self._depth = 0
        self._root: Element = None

    def doctype(self, *_: object) -> None:
        raise InputError("XML with a DOCTYPE is refused")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise InputError(f"XML nested more than {MOST_DEPTH} deep is refused")
        self._builder.start(tag, attributes)

    def data(self, text: str) -> None:
        self._builder.data(text)

    def end(self, tag: str) -> None:
        self._depth -= 1
        self._root = self._builder.end(tag)

    def close(self) -> Element:
        return self._root


def parse(document: bytes) -> Element:
    """The root of a document from outside, in whichever encoding it declares."""
    parser = etree.XMLParser(
        target=_GuardedBuilder(), resolve_entities=False, no_network=True, load_dtd=False
    )
    try:
        return etree.fromstring(document.lstrip(b" \t\r\n"), parser)
    except (etree.LxmlError, ValueError) as error:
        raise InputError(f"not well-formed XML: {str(error)[:200]!r}") from None

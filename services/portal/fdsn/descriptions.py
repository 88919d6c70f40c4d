"""What a client reads to learn what a service offers, and the text form of its answers."""

import re
from collections.abc import Iterable, Sequence

from lxml import etree

from ...bus.json_form import iso_time
from ...exchange.xml_tree import add, to_bytes
from .queries import Query

WADL_NS = "http://wadl.dev.java.net/2009/02"
_XSD_TYPES = {"number": "double", "integer": "int", "boolean": "boolean", "string": "string"}


def wadl(base_url: str, query: type[Query], answer_type: str, *, takes_post: bool) -> bytes:
    names = {None: WADL_NS, "xsd": "http://www.w3.org/2001/XMLSchema"}
    root = etree.Element(f"{{{WADL_NS}}}application", nsmap=names)
    resources = add(root, "resources", base=base_url)
    resource = add(resources, "resource", path="query")
    method = add(resource, "method", name="GET", id="query")
    request = add(method, "request")
    for name, schema in query.model_json_schema()["properties"].items():
        kind = schema.get("anyOf", [schema])[0]
        xsd_type = "dateTime" if kind.get("format") == "date-time" else _XSD_TYPES[kind["type"]]
        parameter = add(request, "param", name=name, style="query", type=f"xsd:{xsd_type}")
        if schema["default"] is not None:
            default = schema["default"]
            parameter.set(
                "default", str(default).lower() if xsd_type == "boolean" else str(default)
            )
        for option in kind.get("enum", ()):
            add(parameter, "option", value=str(option))
    add(add(method, "response", status="200"), "representation", mediaType=answer_type)
    if takes_post:
        add(resource, "method", name="POST", id="postQuery")
    for path in ("version", "application.wadl"):
        add(add(resources, "resource", path=path), "method", name="GET")
    return to_bytes(root)


def name_list(kind: str, names: Iterable[str]) -> bytes:
    root = etree.Element(f"{kind}s")
    for name in names:
        add(root, kind, name)
    return to_bytes(root)


def text_table(heading: str, rows: Iterable[Sequence[object]]) -> bytes:
    lines = ["|".join(map(_cell, row)) for row in rows]
    return "\n".join([f"#{heading}", *lines, ""]).encode()


def time_text(time: float) -> str:
    """Empty for an open end."""
    return iso_time(time).removesuffix("Z") if abs(time) != float("inf") else ""


def _cell(value: object) -> str:
    return "" if value is None else re.sub(r"[|\s\x00-\x1f]", " ", str(value))

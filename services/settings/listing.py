"""Settings as commented TOML, from their own descriptions. Secrets are left out."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import BaseModel, SecretStr
from pydantic.fields import FieldInfo
from pydantic_core import PydanticUndefined

from .model import Settings
from .problems import toml_key, toml_text
from .shapes import Shape

WIDTH = 100
_LIMITS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
# A password before the host, or a query, which may hold a token.
_URL_WITH_SECRET = re.compile(r"\w://([^/]*@|[^?]*\?.)")


def as_toml(settings: Settings, sections: Sequence[str] = ()) -> str:
    """Loading the result gives the same settings, but for the secrets."""
    lines: list[str] = []
    for name in sections or Settings.model_fields:
        section = getattr(settings, name)
        lines += _table(type(section), section, f"[{name}]", name)
    return "\n".join(lines).strip() + "\n"


def _table(
    kind: type[BaseModel], section: BaseModel | None, header: str, path: str, explain: bool = True
) -> Iterator[str]:
    """With no section, the defaults that one would have."""
    yield header
    below: list[str] = []
    for key, field in kind.model_fields.items():
        value = getattr(section, key) if section else field.get_default(call_default_factory=True)
        shape = Shape.of(field.annotation)
        comment = list(_comment(field, shape)) if explain else []
        if tables := list(_tables(shape, value, f"{path}.{key}", explain)):
            below += comment + tables
        elif explain or value is not None:
            yield from comment
            yield _assignment(key, value, field)
            yield from [""] * explain
    yield from [""] * (not explain)
    yield from below


def _tables(shape: Shape, value: Any, path: str, explain: bool) -> Iterator[str]:
    """Nothing for a plain value. Of many alike, only the first is explained."""
    item = shape.child(0) if shape.is_list or shape.is_mapping else shape
    if item is None or item.section is None:
        return
    if value is None or value is PydanticUndefined or (not shape.section and not value):
        inner = f"{path}.NAME" if shape.is_mapping else path
        header = f"[[{inner}]]" if shape.is_list else f"[{inner}]"
        for line in _table(item.section, None, header, inner) if explain else ():
            yield f"# {line}" if line and not line.startswith("#") else line
    elif shape.section:
        yield from _table(item.section, value, f"[{path}]", path, explain)
    elif shape.is_list:
        for place, entry in enumerate(value):
            yield from _table(item.section, entry, f"[[{path}]]", path, explain and not place)
    else:
        for place, (name, entry) in enumerate(value.items()):
            inner = f"{path}.{toml_key(name)}"
            yield from _table(item.section, entry, f"[{inner}]", inner, explain and not place)


def _comment(field: FieldInfo, shape: Shape) -> Iterator[str]:
    limits = [
        f"{words} {getattr(constraint, bound):.12g}"
        for bound, words in _LIMITS.items()
        for constraint in field.metadata
        if getattr(constraint, bound, None) is not None
    ]
    if choices := shape.choices or ((item := shape.child(0)) and item.choices):
        limits.append(f"{'any' if shape.is_list else 'one'} of {', '.join(map(_value, choices))}")
    if field.is_required():
        limits.insert(0, "needed")
    text = " ".join((field.description or "").split())
    if limits:
        text += f" ({', '.join(limits)})"
    for line in textwrap.wrap(text.strip(), WIDTH - 2):
        yield f"# {line}"


def _assignment(key: str, value: Any, field: FieldInfo) -> str:
    if value is None or value is PydanticUndefined:
        return f"# {key} ="
    if _holds_secret(value) or (value and not field.repr and value != field.default):
        return f"# {key} = (set, and hidden)"
    return f"{key} = {_value(value)}"


def _holds_secret(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_secret, value.values()))
    if isinstance(value, tuple | list | set | frozenset):
        return any(map(_holds_secret, value))
    return isinstance(value, SecretStr) or bool(_URL_WITH_SECRET.search(str(value)))


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, dict):
        pairs = ", ".join(f"{toml_key(str(key))} = {_value(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, tuple | list | set | frozenset):
        return f"[{', '.join(map(_value, value))}]"
    return toml_text(str(value))

"""Says what is wrong with a setting, in one line that holds no secret."""

import json
import re
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from .shapes import KeyPath, Shape

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_PLAIN_WORDS = {
    "missing": "is needed",
    "string_type": "should be text, in quotes",
    "path_type": "should be a path, in quotes",
    "tuple_type": "should be a list, as [..., ...]",
    "dict_type": "should be a table",
    "model_type": "should be a table",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "int_parsing": "should be a whole number",
    "int_from_float": "should be a whole number",
    "int_type": "should be a whole number",
}


def dotted(path: KeyPath) -> str:
    """As region.places[2].name."""
    text = "".join(f"[{key}]" if isinstance(key, int) else f".{toml_key(key[:60])}" for key in path)
    return text.removeprefix(".")


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_text(key)


def toml_text(text: str) -> str:
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub("[\x7f-\x9f\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", quoted)


def describe(root: Shape, error: "ErrorDetails") -> tuple[KeyPath, str]:
    """The key, and the cause."""
    if error["type"] == "extra_forbidden":
        return error["loc"], unknown_key(root, error["loc"])
    path, shape = _known_part(root, error["loc"])
    if error["type"] == "string_pattern_mismatch":
        what = "this name should" if error["loc"][-1] == "[key]" else "should"
        cause = f"{what} have the form {error['ctx']['pattern']}"
        return tuple(key for key in path if key != "[key]"), cause + _description(root, path)
    cause = _PLAIN_WORDS.get(error["type"]) or re.sub(
        r"^(Value error, |Assertion failed, |(Input|String|Tuple|Value) (?=should))",
        "",
        error["msg"].replace(" after validation", ""),
    )
    return path, cause + _what_was_given(shape, error)


def unknown_key(root: Shape, path: KeyPath) -> str:
    key = str(path[-1])[:60]
    section = _known_part(root, path[:-1])[1].section
    siblings = list(section.model_fields) if section else []
    elsewhere = [known for known in root.fixed_paths() if known[-1] == key]
    close = get_close_matches(key, siblings, 1, 0.7) or [
        known for known in siblings if known.startswith(key) or known.endswith(f"_{key}")
    ]
    if len(elsewhere) == 1 or (elsewhere and not close):
        return f"no such setting; did you mean {' or '.join(map(dotted, elsewhere[:3]))}?"
    if close:
        return f"no such setting; did you mean {close[0]}?"
    return "no such setting; `forewave settings` lists them"


def _known_part(root: Shape, location: KeyPath) -> tuple[KeyPath, Shape]:
    """Pydantic ends some locations with the member of a union."""
    shape = root
    for depth, key in enumerate(location):
        if (inner := shape.child(key)) is None:
            return location[:depth], shape
        shape = inner
    return location, shape


def _description(root: Shape, path: KeyPath) -> str:
    section = _known_part(root, path[:-1])[1].section
    field = section.model_fields.get(str(path[-1])) if section else None
    return f" ({field.description.splitlines()[0]})" if field and field.description else ""


def _what_was_given(shape: Shape, error: "ErrorDetails") -> str:
    """Only a number is quoted back: any text might be a password in the wrong place."""
    given: Any = error["input"]
    if error["type"].startswith(("greater_than", "less_than")):
        return f", not {str(given).strip()[:20]}"
    if isinstance(given, str):
        close = get_close_matches(given[:60], [str(choice) for choice in shape.choices], 1)
        return f"; did you mean {close[0]}?" if close else ""
    return ""

"""Settings from variables such as FOREWAVE_DELIVERY__EMAIL__PORT."""

import json
import re
from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from .layer import MAX_FILE_BYTES, merged, parse_toml, plain_key, tidied
from .problems import dotted, unknown_key
from .shapes import KeyPath, Shape

PREFIX = "FOREWAVE_"


def setting_variables(environ: Mapping[str, str]) -> list[tuple[str, str]]:
    """Whole tables before their keys, and lists in order. An empty variable counts as unset."""
    variables = [
        (name, text)
        for name, text in environ.items()
        if name.upper().startswith(PREFIX) and "__" in name and text.strip()
    ]
    return sorted(variables, key=lambda pair: [p.zfill(9) for p in pair[0].upper().split("__")])


def apply_variable(values: dict[str, Any], root: Shape, name: str, text: str) -> KeyPath:
    """Changes `values`, and returns the key that was set."""
    *parents, last = name[len(PREFIX) :].split("__")
    holder: Any = values
    shape = root
    path: KeyPath = ()
    for part in parents:
        key, shape = _step(holder, shape, part, root, name, path)
        path += (key,)
        kind = list if shape.is_list else dict
        if not isinstance(holder[key], kind):
            holder[key] = kind()
        holder = holder[key]
    key, shape = _step(holder, shape, last, root, name, path)
    path += (key,)
    holder[key] = merged(holder[key], tidied(_parsed(text, shape, name), shape, name, path))
    return path


def _step(
    holder: Any, shape: Shape, part: str, root: Shape, name: str, path: KeyPath
) -> tuple[str | int, Shape]:
    """The key that one part of the name stands for, with a place made for it."""
    key: str | int = plain_key(part)
    if shape.is_list:
        if not re.fullmatch(r"[0-9]{1,6}", part) or int(part) > len(holder):
            raise InputError(f"{name}: {dotted(path)} is a list; its next place is {len(holder)}")
        key = int(part)
        holder += [None] * (key + 1 - len(holder))
    else:
        if shape.is_mapping:
            key = _mapping_key(part, holder)
        holder.setdefault(key, None)
    inner = shape.child(key)
    if inner is None:
        raise InputError(f"{name}: {dotted((*path, key))}: {unknown_key(root, (*path, key))}")
    return key, inner


def _mapping_key(part: str, names: Mapping[str, Any]) -> str:
    """A shell's names hold only capitals, digits and underscores, so they match loosely."""
    for known in names:
        if re.sub(r"\W", "_", known).upper() == re.sub(r"\W", "_", part).upper():
            return known
    return part.lower() if re.fullmatch(r"[A-Z0-9_]+", part) else part


def _parsed(text: str, shape: Shape, name: str) -> Any:
    if len(text) > MAX_FILE_BYTES:
        raise InputError(f"{name}: longer than the limit of {MAX_FILE_BYTES / 1e6:g} MB")
    if shape.optional and text == "null":
        return None
    if not (shape.is_list or shape.is_mapping or shape.section):
        # A secret that was made with `echo` ends in a newline.
        return text.rstrip("\r\n")
    if not text.lstrip().startswith(("[", "{")):
        return [item.strip() for item in text.split(",") if item.strip()]
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return parse_toml(f"value = {text}", name)["value"]

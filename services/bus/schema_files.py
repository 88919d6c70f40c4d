"""The Avro schemas that ship with the package. Needs only the standard library."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

Schema = dict[str, Any]

_FOLDER = f"{__name__.partition('.')[0]}.schemas"


@cache
def current_schema(topic_name: str) -> Schema:
    """The schema with which this topic is written today."""
    schema: Schema = json.loads((files(_FOLDER) / f"{topic_name}.avsc").read_text("utf-8"))
    return schema


@cache
def released_schemas(topic_name: str) -> dict[int, Schema]:
    """The frozen copies in `schemas/released/<topic>.<id>.avsc`, by id."""
    folder = files(_FOLDER) / "released"
    schemas = [
        json.loads(entry.read_text("utf-8"))
        for entry in (folder.iterdir() if folder.is_dir() else ())
        if entry.name.startswith(f"{topic_name}.")
    ]
    return {schema["schema_id"]: schema for schema in schemas}


def schema_versions(topic_name: str) -> dict[int, Schema]:
    """Every schema that this topic has had, by id, oldest first."""
    current = current_schema(topic_name)
    return dict(sorted({**released_schemas(topic_name), current["schema_id"]: current}.items()))

"""The read calls of a Confluent schema registry, answered from the schemas that we ship."""

import json
from functools import cache
from typing import Any

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse

from ...bus.schema_files import schema_versions
from ...bus.topic import all_topics
from ...settings.model import Settings
from ..access import PUBLIC
from ..dependencies import SettingsDep

NO_SUBJECT, NO_VERSION, NO_SCHEMA = 40401, 40402, 40403  # Confluent's error codes

Version = dict[str, Any]


class RegistryResponse(JSONResponse):
    media_type = "application/vnd.schemaregistry.v1+json"


router = APIRouter(
    prefix="/registry",
    tags=["Schema registry"],
    dependencies=[PUBLIC],
    default_response_class=RegistryResponse,
)


@router.get("/subjects")
async def subjects(settings: SettingsDep) -> Any:
    """One subject for each topic."""
    return sorted(_subjects(settings))


@router.get("/subjects/{subject}/versions")
async def versions(subject: str, settings: SettingsDep) -> Any:
    """The version numbers of a subject."""
    known = _subjects(settings).get(subject)
    return [entry["version"] for entry in known] if known else _absent(NO_SUBJECT, settings)


@router.get("/subjects/{subject}/versions/{version}")
async def version(subject: str, version: str, settings: SettingsDep) -> Any:
    """One version, by number or as `latest`."""
    known = _subjects(settings).get(subject)
    if not known:
        return _absent(NO_SUBJECT, settings)
    named = {str(entry["version"]): entry for entry in known}
    named |= {"latest": known[-1], "-1": known[-1]}
    return named.get(version) or _absent(NO_VERSION, settings)


@router.get("/subjects/{subject}/versions/{number}/schema")
async def bare_version(subject: str, number: str, settings: SettingsDep) -> Any:
    """That version's schema alone."""
    return _bare(await version(subject, number, settings))


@router.get("/schemas/ids/{schema_id}")
async def schema(schema_id: int, settings: SettingsDep) -> Any:
    """The schema whose id stands at the start of a message."""
    for known in _subjects(settings).values():
        for entry in known:
            if entry["id"] == schema_id:
                return {"schema": entry["schema"]}
    return _absent(NO_SCHEMA, settings)


@router.get("/schemas/ids/{schema_id}/schema")
async def bare_schema(schema_id: int, settings: SettingsDep) -> Any:
    """That schema alone."""
    return _bare(await schema(schema_id, settings))


def _subjects(settings: Settings) -> dict[str, list[Version]]:
    # With a registry of its own, an installation has other ids, and ours would mislead.
    return {} if settings.kafka.schema_registry_url else _shipped(settings.kafka.topic_prefix)


@cache
def _shipped(topic_prefix: str) -> dict[str, list[Version]]:
    subjects = {f"{topic_prefix}{name}-value": schema_versions(name) for name in all_topics()}
    return {
        subject: [
            {"subject": subject, "version": number, "id": schema_id, "schema": json.dumps(schema)}
            for number, (schema_id, schema) in enumerate(schemas.items(), 1)
        ]
        for subject, schemas in subjects.items()
    }


def _bare(found: Version | Response) -> Any:
    return found if isinstance(found, Response) else json.loads(found["schema"])


def _absent(code: int, settings: Settings) -> Response:
    what = {NO_SUBJECT: "Subject", NO_VERSION: "Version", NO_SCHEMA: "Schema"}[code]
    why = ": this installation uses another registry" if settings.kafka.schema_registry_url else ""
    return RegistryResponse({"error_code": code, "message": f"{what} not found{why}"}, 404)

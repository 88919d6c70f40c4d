"""The client of a Confluent-compatible schema registry."""

import json
import time
from typing import Any

from ..errors import InputError
from .schema_files import Schema

START_TIMEOUT_S = 10.0
LOOK_UP_TIMEOUT_S = 0.5
LOOK_UP_EVERY_S = 5.0


class Registry:
    def __init__(self, url: str, topic_prefix: str = "") -> None:
        import httpx  # slow to import, and most systems have no registry

        self._errors = (httpx.HTTPError, ValueError, KeyError, TypeError)
        try:
            self._http = httpx.Client(base_url=url, timeout=START_TIMEOUT_S)
        except httpx.InvalidURL:
            raise InputError("kafka.schema_registry_url is not a URL") from None
        self._prefix = topic_prefix
        self._next_look_up = 0.0

    def register(self, topic_name: str, schema: Schema) -> int:
        """The registry's id for this schema."""
        try:
            body = {"schema": json.dumps(schema)}
            return int(self._call("POST", self._versions_path(topic_name), json=body)["id"])
        except self._errors as error:
            raise self._refusal(topic_name, error) from None

    def versions(self, topic_name: str) -> dict[int, Schema]:
        """Every schema registered for this topic, by id."""
        path = self._versions_path(topic_name)
        try:
            entries = [self._call("GET", f"{path}/{n}") for n in self._call("GET", path)]
            return {entry["id"]: json.loads(entry["schema"]) for entry in entries}
        except self._errors as error:
            raise self._refusal(topic_name, error) from None

    def look_up(self, schema_id: int) -> Schema | None:
        """Brief and rare, so that a stream of bad ids cannot hold up a warning."""
        if time.monotonic() < self._next_look_up:
            return None
        try:
            entry = self._call("GET", f"/schemas/ids/{schema_id}", timeout=LOOK_UP_TIMEOUT_S)
            schema: Schema = json.loads(entry["schema"])
        except self._errors:
            self._next_look_up = time.monotonic() + LOOK_UP_EVERY_S
            return None
        return schema

    def _versions_path(self, topic_name: str) -> str:
        return f"/subjects/{self._prefix}{topic_name}-value/versions"

    def _call(self, method: str, path: str, **arguments: Any) -> Any:
        headers = {"Content-Type": "application/vnd.schemaregistry.v1+json"}
        response = self._http.request(method, path, headers=headers, **arguments)
        if not response.is_success:
            raise ValueError(f"HTTP {response.status_code} {response.text[:200]}")
        return response.json()

    def _refusal(self, topic_name: str, error: Exception) -> InputError:
        # The host alone: the URL may hold a password.
        return InputError(f"schema registry {self._http.base_url.host}: {topic_name}: {error}")

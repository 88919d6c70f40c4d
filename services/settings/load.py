"""Reads settings: a profile, then the user's file, then the environment."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError
from .model import Settings

PROFILES = Path(__file__).parent / "profiles"


def load_settings(
    profile: str = "default", config: Path | None = None, environ: Mapping[str, str] = os.environ
) -> Settings:
    values: dict[str, Any] = tomllib.loads((PROFILES / f"{profile}.toml").read_text())
    if config is not None:
        values = _merged(values, tomllib.loads(config.read_text()))
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        raise InputError(f"{config}: {error}") from None


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged

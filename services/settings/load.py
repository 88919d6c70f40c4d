"""Reads settings: a profile, then the user's file, then the environment."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError
from .environment import apply_variable, setting_variables
from .layer import merged, read_file, tidied
from .model import Settings
from .problems import describe, dotted
from .shapes import KeyPath, Shape

PROFILES = Path(__file__).parent / "profiles"
MOST_PROBLEMS = 50

_ROOT = Shape(Settings)


class SettingsError(InputError):
    """The message is the first of `problems`, each of which is one line."""

    def __init__(self, problems: Sequence[str]) -> None:
        more = " (`forewave check` lists more)" if len(problems) > 1 else ""
        super().__init__(problems[0] + more)
        self.problems = tuple(problems)


def load_settings(
    profile: str = "default", config: Path | None = None, environ: Mapping[str, str] = os.environ
) -> Settings:
    profiles = {path.stem: path for path in sorted(PROFILES.glob("*.toml"))}
    if profile not in profiles:
        raise InputError(f"no profile named {profile!r}; there are {', '.join(profiles)}")
    values: dict[str, Any] = {}
    for path in (profiles[profile], config):
        if path is not None:
            values = merged(values, tidied(read_file(Path(path)), _ROOT, str(path)))
    set_by = {
        apply_variable(values, _ROOT, name, text): name for name, text in setting_variables(environ)
    }
    try:
        return Settings.model_validate(values)
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False)

    # A misspelt key comes first, since it also makes the right one go missing.
    errors.sort(key=lambda error: error["type"] != "extra_forbidden")
    causes: dict[KeyPath, str] = {}
    for error in errors[:MOST_PROBLEMS]:
        key, cause = describe(_ROOT, error)
        # A list whose items are wrong is also called too short.
        if not any(known[: len(key)] == key for known in causes):
            causes[key] = cause
    file = None if config is None else str(config)
    raise SettingsError(
        [
            f"{_blamed(key, set_by, file) or f'profile {profile}'}: {dotted(key)}: {cause}"
            for key, cause in causes.items()
        ]
    )


def _blamed(key: KeyPath, set_by: Mapping[KeyPath, str], file: str | None) -> str | None:
    """The variable that set this key; else the file, and any variable that set a part of it."""
    for path, name in reversed(list(set_by.items())):
        if key[: len(path)] == path:
            return name
    within = [name for path, name in set_by.items() if path[: len(key)] == key]
    beside = [name for path, name in set_by.items() if path[: len(key) - 1] == key[:-1]]
    return " with ".join([file, *within[:1]]) if file else next(iter(within + beside), None)

"""Finds the reference material that lies beside the checkout and is never committed."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}, which may not be redistributed")
    return path


def recording(name):
    return shared_path(f"recordings/{name}")

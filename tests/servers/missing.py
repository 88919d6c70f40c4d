"""What a fixture does when its server is not installed."""

import os

import pytest


def server_missing(name):
    if os.environ.get("FOREWAVE_REQUIRE_SERVERS") == "1":
        pytest.fail(f"{name} is not installed, and FOREWAVE_REQUIRE_SERVERS=1", pytrace=False)
    pytest.skip(f"needs {name}, which is not installed")

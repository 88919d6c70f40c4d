"""Loads the fixtures of every server in tests/servers/."""

from pathlib import Path

pytest_plugins = [
    f"tests.servers.{path.stem}"
    for path in sorted(
        Path(__file__).parent.glob("servers/*.py"), key=lambda p: p.stem != "missing"
    )
]

"""A SeedLink server that others wrote: the crate seedlink-rs-server, built on first use."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.servers.missing import server_missing

MANIFEST = Path(__file__).with_name("seedlink_server") / "Cargo.toml"
TARGET = Path.home() / ".cache" / "forewave" / "seedlink-server"


class SeedLinkServer:
    def __init__(self, process):
        self._process = process
        self.port = int(process.stdout.readline())

    def push(self, record):
        self._process.stdin.write(record)
        self._process.stdin.flush()


@pytest.fixture(scope="session")
def seedlink_program():
    cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
    if cargo is None:
        server_missing("cargo (for a SeedLink server)")
    build = [cargo, "build", "--locked", "--manifest-path", MANIFEST, "--target-dir", TARGET]
    built = subprocess.run(build, capture_output=True, text=True, check=False)
    if built.returncode:
        server_missing(f"a Rust that can build seedlink-rs-server ({built.stderr[-300:]})")
    return TARGET / "debug" / "seedlink-test-server"


@pytest.fixture
def seedlink_server(seedlink_program):
    """It ends when its input is closed."""
    with subprocess.Popen([seedlink_program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        yield SeedLinkServer(run)

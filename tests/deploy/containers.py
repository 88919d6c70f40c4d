"""Containers as local processes.

Each has a loopback address of its own, and so keeps its ports. Only its mounts' paths and the
names of hosts are rewritten. It gets no variable but its own, and never runs as root.
"""

import json
import os
import random
import re
import shutil
import subprocess
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.error import HTTPError

from tests.deploy.image import open_folder
from tests.deploy.tools import program
from tests.waiting import wait_until

PATIENCE_S = 280


@dataclass
class Container:
    name: str
    address: str
    command: list
    environment: dict = field(default_factory=dict)
    mounts: dict = field(default_factory=dict)  # local paths, by the container's
    own_names: tuple = ("0.0.0.0",)  # that stand for its address
    process: subprocess.Popen = None
    log: Path = None

    def lines(self):
        return self.log.read_text().splitlines()

    def succeeded(self):
        assert self.process.wait(PATIENCE_S) == 0, self.log.read_text()
        return self.log.read_text()


class Engine:
    def __init__(self, image, folder):
        self.image = image
        self.endpoints = {}  # local HOST:PORT, by the one that containers know
        self.started = []
        self._folder = folder
        self._network = f"127.{random.randint(1, 254)}.{random.randint(0, 255)}"
        self._addresses = {}

    def address_of(self, host):
        return self._addresses.setdefault(host, f"{self._network}.{len(self._addresses) + 1}")

    def volume(self, name):
        """A folder that containers may write."""
        folder = self._folder / "volumes" / name
        folder.mkdir(parents=True, exist_ok=True)
        folder.chmod(0o777)
        return folder

    def files(self, name, contents):
        """A folder that they may only read."""
        folder = self._folder / "files" / name
        folder.mkdir(parents=True, exist_ok=True)
        for file, content in contents.items():
            if not (folder / file).exists():
                (folder / file).write_bytes(content)
                (folder / file).chmod(0o444)
        return folder

    def localised(self, text, container):
        paths = {inside: str(local) for inside, local in container.mounts.items()}
        names = self.endpoints | dict.fromkeys(container.own_names, container.address) | paths
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        return re.sub(rf"(?<![\w.-])({choices})(?![\w.-])", lambda found: names[found[0]], text)

    def start(self, container, command=None, **options):
        """With a `command`, this runs it inside the container instead, and gives that process."""
        environment = self.image.environment | container.environment
        environment = {k: self.localised(v, container) for k, v in environment.items()}
        environment["PATH"] = self.image.environment["PATH"]  # which is local already
        words = [self.localised(str(word), container) for word in command or container.command]
        workdir = self.localised(self.image.workdir, container)
        options = {"env": environment, "cwd": workdir, "umask": 0o022, **options}
        if command:
            return subprocess.run(
                self._unprivileged(words), capture_output=True, text=True, **options
            )
        cache = Path(environment["NUMBA_CACHE_DIR"])
        if cache.is_relative_to(self._folder) and not cache.exists():
            shutil.copytree(self.image.kernels, cache)
            for folder in (cache, *cache.iterdir()):
                folder.chmod(0o777)
        container.log = self._folder / f"{container.name}.log"
        with container.log.open("wb") as log:
            container.process = subprocess.Popen(
                self._unprivileged(words), stdout=log, stderr=log, **options
            )
        self.started.append(container)
        return container

    def inside(self, container, *command, **options):
        """What the command prints there, as with `kubectl exec`."""
        done = self.start(container, command, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def wait_for(self, condition, what):
        """Gives up as soon as any container has failed."""

        def checked():
            failed = {c.name: c.lines()[-5:] for c in self.started if c.process.poll()}
            assert not failed
            return condition()

        return wait_until(checked, what, PATIENCE_S)

    def stop(self, services):
        """Each must end well on SIGTERM, having logged nothing but JSON."""
        for service in services:
            service.process.terminate()
        for service in services:
            entries = [json.loads(line) for line in service.succeeded().splitlines()]
            assert entries
            assert [entry for entry in entries if entry["level"] == "critical"] == []

    def _unprivileged(self, command):
        if os.geteuid() != 0:
            return command
        user = [f"--reuid={self.image.user_id}", f"--regid={self.image.user_id}", "--clear-groups"]
        # It may read, but not write, the borrowed Python, which often lies in root's home.
        reading = [f"--{kind}-caps=-all,+dac_read_search" for kind in ("inh", "ambient")]
        return [program("setpriv"), *user, "--no-new-privs", *reading, *command]


@contextmanager
def running_engine(image):
    with open_folder() as folder:
        engine = Engine(image, folder)
        try:
            yield engine
        finally:
            for container in engine.started:
                container.process.kill()
            for container in engine.started:
                container.process.wait()
                print(f"--- {container.name}", *container.lines()[-30:], sep="\n")


def get(endpoint, path):
    """The status and text of a page; status 0 while nothing answers."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"http://{endpoint}{path}", timeout=30) as answer:
            return answer.status, answer.read().decode(errors="replace")
    except HTTPError as error:
        with error:
            return error.code, error.read().decode()
    except OSError:
        return 0, ""


def until_one_warns(shake, warned):
    """On a starved machine an earthquake's data may come too late, and be rightly passed over."""
    for _ in range(3):
        shake()
        deadline = time.monotonic() + 45
        while time.monotonic() < deadline:
            if found := warned():
                return found
            time.sleep(0.2)
    raise AssertionError("three earthquakes brought no warning")

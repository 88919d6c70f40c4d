"""Real `forewave` processes on a broker, with a database that never answers."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import httpx

from forewave.bus.cluster import Cluster
from forewave.bus.publisher import Publisher
from forewave.bus.reader import Reader
from forewave.bus.topic import topic_of
from tests.exchange.samples import token_of
from tests.servers.kafka import kafka_environment
from tests.waiting import free_port, wait_until


def toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k} = {toml_value(v)}" for k, v in value.items()) + "}"
    return json.dumps(value)


class Installation(ExitStack):
    def __init__(self, kafka, folder, **partners):
        super().__init__()
        self.kafka, self.folder, self.cluster = kafka, folder, Cluster(kafka)
        self._ports = {"portal": free_port(), "dispatcher": free_port()}
        self._processes = {}
        self.url = f"http://127.0.0.1:{self._ports['portal']}"
        self.http = self.enter_context(httpx.Client(base_url=self.url, timeout=60))
        closed = self.enter_context(socket.socket())
        closed.bind(("127.0.0.1", 0))
        archive = {"database_url": f"postgresql://127.0.0.1:{closed.getsockname()[1]}/forewave"}
        (folder / "forewave.toml").write_text(
            f"archive = {toml_value(archive)}\npartners = {toml_value(partners)}\n"
        )
        self.callback(lambda: self.kill(*self._processes))

    def start(self, *services):
        for name in services:
            port_flag = "--http-port" if name == "portal" else "--health-port"
            command = [sys.executable, "-m", "forewave", name, "--config", "forewave.toml"]
            self._processes[name] = subprocess.Popen(
                [*command, port_flag, str(self._ports[name])],
                cwd=self.folder,
                env=kafka_environment(self.kafka),
            )
        for name in services:
            wait_until(lambda name=name: self._ready(name), f"the {name}", timeout_s=180)

    def kill(self, *services):
        for name in services:
            self._processes[name].kill()
            self._processes[name].wait()

    def publish(self, *messages):
        with Publisher(self.cluster, {topic_of(type(m)) for m in messages}) as publisher:
            for message in messages:
                publisher.publish(message)
            assert publisher.flush(60)

    def messages(self, topic):
        with Reader(self.cluster, [topic], start="beginning") as reader:
            return [received.message for received in reader.read_to_end()]

    def report(self, source, body, media_type="application/json", **query):
        headers = {"Authorization": f"Bearer {token_of(source)}", "Content-Type": media_type}
        return self.http.post("/api/v1/reports", content=body, headers=headers, params=query)

    def _ready(self, name):
        assert self._processes[name].poll() is None, f"the {name} has ended"
        path = "/readyz/portal" if name == "portal" else "/readyz"
        try:
            return self.http.get(f"http://127.0.0.1:{self._ports[name]}{path}").is_success
        except httpx.TransportError:
            return False

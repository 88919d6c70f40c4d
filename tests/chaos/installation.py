"""Two lanes of every service as processes, with all that they talk to."""

import json
import subprocess
import threading
from contextlib import ExitStack, contextmanager

import pytest

from forewave.bus.cluster import Cluster
from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.dispatch_mark import DISPATCHES
from forewave.bus.messages.pick import PICKS
from forewave.bus.messages.report import EEW_REPORTS
from forewave.bus.publisher import Publisher
from forewave.bus.reader import Reader
from forewave.database.connection import Database
from forewave.settings.archive import ArchiveSettings
from forewave.stations import write_stations
from scripts.local_kafka import NotInstalled, fetch_jars
from tests.chaos.brokers import Brokers
from tests.chaos.earthquakes import earthquake, stations_of
from tests.commands import FOREWAVE, fetch
from tests.servers.kafka import kafka_environment
from tests.servers.missing import server_missing
from tests.waiting import free_port, wait_until

IN_A_LANE = ("ingest", "picker", "locator", "dispatcher")
LANE_A, LANE_B = ([f"{service}-{lane}" for service in IN_A_LANE] for lane in "ab")
EVERYTHING = (*LANE_A, *LANE_B, "archiver", "portal")
# A busy machine may be slow, but must not be wrong.
PATIENT = {
    "delivery.max_age_s": 600,
    "delivery.twin_silence_s": 30,
    "delivery.web_push.timeout_s": 60,
    "delivery.web_push.deadline_s": 300,
    "picker.max_latency_s": 600,
    "ingest.max_clock_lag_s": 600,
}


class Installation:
    """A process is named `SERVICE`, `SERVICE-LANE` or `SERVICE-LANE-NUMBER`."""

    def __init__(self, folder, brokers, servers, earthquakes):
        self.folder, self.brokers, self.servers = folder, brokers, servers
        self.earthquakes = earthquakes  # those not yet played
        self.data_dir = self.data_seen_at = folder / "data"
        self.processes = {}
        self.palert_ports = {lane: free_port() for lane in "ab"}
        self.messages = []  # picks, reports, alerts and marks, repeats and all
        self._health_ports = {}
        self._closing = threading.Event()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def start(self, *names, wrapper=()):
        for name in names:
            service, lane, *_ = *name.split("-"), "a"
            port = self._health_ports.setdefault(name, free_port())
            stations = self.folder / "stations.csv"
            own = {
                "ingest": ["--stations", stations, "--palert-port", self.palert_ports[lane]],
                "archiver": ["--data", self.data_dir],
                "portal": ["--data", self.data_dir],
            }.get(service, [])
            own += ["--http-port" if service == "portal" else "--health-port", port]
            command = [*wrapper, *FOREWAVE, service, "--lane", lane, *own]
            command += ["--config", self.folder / f"lane-{lane}.toml"]
            environment = kafka_environment(self.brokers.settings)
            with (self.folder / f"{name}.log").open("ab") as log:
                self.processes[name] = subprocess.Popen(
                    list(map(str, command)), stdout=log, stderr=log, env=environment
                )

    def signal(self, number, *names):
        for name in names:
            self.processes[name].send_signal(number)

    def kill(self, *names):
        for process in [self.processes.pop(name) for name in names]:
            process.kill()
            process.wait()

    def stop(self, *names):
        for name in names:
            self.processes[name].terminate()
        self.wait_until_stopped(*names)

    def wait_until_stopped(self, *names):
        for name in names:
            assert self.processes[name].wait(60) == 0, f"{name} did not stop cleanly"
            del self.processes[name]

    def get(self, name, path):
        return fetch(self._health_ports[name], path)

    def wait_until_ready(self):
        def ready(name):
            if (status := self.processes[name].poll()) is not None:
                self.kill(name)
                self.start(name)  # so that the next trial can go on
                log = (self.folder / f"{name}.log").read_text()
                pytest.fail(f"{name} ended with status {status}:\n{log[-3000:]}")
            return self.get(name, "/readyz")[0] == 200

        for name in list(self.processes):
            wait_until(lambda name=name: ready(name), f"{name} to be ready", 240)

    def close(self):
        self._closing.set()
        self.kill(*self.processes)
        self._listener.join()

    def _listen(self):
        cluster = Cluster(self.brokers.settings)
        with Reader(cluster, [PICKS, EEW_REPORTS, ALERTS, DISPATCHES], start="beginning") as reader:
            while not self._closing.is_set():
                self.messages += [received.message for received in reader.poll()]


@contextmanager
def installation(folder, servers, *, trials, failover, settings=None):
    """With Kafka running and a phone registered for each trial, but no service started."""
    try:
        fetch_jars()
    except NotInstalled as missing:
        server_missing(f"{missing} (for Apache Kafka)")
    print(f"The services' and brokers' logs are in {folder}")
    postgres_url, web_push = servers.postgres_url, servers.web_push
    original = earthquake()
    earthquakes = [original.copy(number) for number in range(trials)]
    write_stations(stations_of(earthquakes), folder / "stations.csv")
    database = Database(ArchiveSettings(database_url=postgres_url))
    database.migrate()
    database.close()
    with ExitStack() as stack:
        brokers = stack.enter_context(Brokers(folder / "kafka", failover))
        with Publisher(Cluster(brokers.settings)) as publisher:
            for quake in earthquakes:
                publisher.publish(web_push.phone(phone_of(quake), **quake.town))
            assert publisher.flush(60)
        for lane in "ab":
            tables = {
                "ingest": {"palert_host": "127.0.0.1"},
                "archive": {"database_url": postgres_url, "reserve_mb": 0},
                "delivery.sirens": servers.mosquitto.account(f"dispatcher-{lane}"),
                "delivery.web_push": web_push.settings,
                "partners.webhooks.dam": servers.webhook.settings,
            }
            values = {f"{t}.{key}": v for t, table in tables.items() for key, v in table.items()}
            values |= {"delivery.sirens.daily_test_at": "off", **(settings or {})}
            lines = (f"{key} = {json.dumps(value)}\n" for key, value in values.items())
            (folder / f"lane-{lane}.toml").write_text("".join(lines))
        system = Installation(folder, brokers, servers, earthquakes)
        stack.callback(system.close)
        yield system


def phone_of(quake):
    return f"phone{round(quake.longitude)}"

"""Three Apache Kafka nodes, each a broker and a controller, that can be killed and restarted."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

from confluent_kafka import ElectionType, KafkaException
from confluent_kafka.admin import AdminClient, NewTopic

from forewave.bus.cluster import Cluster
from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.pick import PICKS
from forewave.bus.messages.report import EEW_REPORTS
from forewave.bus.topic import all_topics
from forewave.settings.kafka import KafkaSettings
from scripts.local_kafka import running_kafka
from tests.waiting import free_port, wait_until

NODES = (1, 2, 3)
# Each node leads one hop of every warning, so that no loss of a node goes unfelt.
LEADS = {1: PICKS, 2: EEW_REPORTS, 3: ALERTS}

RECOMMENDED_SESSION_MS = 400


def quick_failover(session_ms):
    """The settings of docs/resilience.md, which give up a broker after this much silence."""
    return {
        "broker.heartbeat.interval.ms": session_ms // 5,
        "broker.session.timeout.ms": session_ms,
        "controller.quorum.fetch.timeout.ms": 1000,  # two of Kafka's fixed polls (KIP-1236)
        "controller.quorum.election.timeout.ms": 500,
        "controller.quorum.election.backoff.max.ms": 250,
        "replica.fetch.backoff.ms": 50,
    }


class Brokers:
    def __init__(self, folder, failover):
        self._folder, self._failover = folder, failover
        self._ports = {node: (free_port(), free_port()) for node in NODES}
        self._stack = ExitStack()
        self.processes = {}
        address = ",".join(f"127.0.0.1:{port}" for port, _ in self._ports.values())
        self.settings = KafkaSettings(bootstrap_servers=address, connect_timeout_s=120)
        if failover:
            self.settings = self.settings.model_copy(update={"request_timeout_s": 1.5})

    def __enter__(self):
        with ExitStack() as on_failure:
            on_failure.callback(self._stack.close)
            with ThreadPoolExecutor(len(NODES)) as pool:  # None serves until two have met.
                list(pool.map(self.start, NODES))
            self._create_topics()
            on_failure.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def start(self, node):
        port, controller_port = self._ports[node]
        voters = (f"{other}@127.0.0.1:{ports[1]}" for other, ports in self._ports.items())
        properties = {
            "node.id": node,
            "controller.quorum.voters": ",".join(voters),
            "listeners": f"PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller_port}",
            "offsets.topic.replication.factor": 3,
            "offsets.topic.num.partitions": 3,
            **self._failover,
        }
        node_process = running_kafka(self._folder / str(node), port, properties, stop_timeout_s=0)
        self.processes[node] = self._stack.enter_context(node_process)

    def active_controller(self):
        files = self._folder.glob("*/data/__cluster_metadata-0/quorum-state")
        states = [json.loads(file.read_text()) for file in files]
        return max(states, key=lambda state: state["leaderEpoch"])["leaderId"]

    def times_fenced(self):
        """Once for each broker fault, and more if healthy brokers were given up."""
        log = (self._folder / "1/kafka.log").read_text()  # a restart replays the whole history
        return len(re.findall(r"Replayed BrokerRegistrationChangeRecord.* fenced=1,", log))

    def wait_until_whole(self):
        """Until every copy is in step, and each partition is back with its first leader."""
        admin = self._admin()

        def whole():
            with suppress(KafkaException):
                topics = admin.list_topics(timeout=5).topics.values()
                partitions = [p for topic in topics for p in topic.partitions.values()]
                if all(len(p.isrs) == len(NODES) for p in partitions):
                    if all(p.leader == p.replicas[0] for p in partitions):
                        return True
                    admin.elect_leaders(ElectionType.PREFERRED).result(30)
            return False

        wait_until(whole, "the brokers to be in step", 180)

    def _admin(self):
        return AdminClient({"bootstrap.servers": self.settings.bootstrap_servers, "log_level": 0})

    def _create_topics(self):
        admin = self._admin()
        wait_until(
            lambda: len(admin.list_topics(timeout=60).brokers) == len(NODES), "three brokers"
        )
        requests = [
            NewTopic(
                topic.name,
                topic.partitions,
                replica_assignment=[[node, node % 3 + 1, (node + 1) % 3 + 1]] * topic.partitions,
                config={"min.insync.replicas": "2"},
            )
            for node, topic in LEADS.items()
        ]
        for created in admin.create_topics(requests).values():
            created.result()
        cluster = Cluster(self.settings.model_copy(update={"replication_factor": len(NODES)}))
        cluster.ensure_topics(t for t in all_topics().values() if t not in LEADS.values())

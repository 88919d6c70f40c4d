"""Runs every service on one machine, for `forewave up`."""

import logging
import os
import signal
import threading
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from functools import partial

from ..bus.chain import ChainWatch
from ..bus.cluster import Cluster, Stopped
from ..bus.embedded import embedded_broker
from ..bus.messages.heartbeat import HEARTBEATS
from ..bus.reader import Reader
from ..bus.topic import all_topics
from ..errors import InputError
from ..processes.children import start_child
from ..processes.supervisor import Supervised, stop_in_order
from ..settings.model import Settings

log = logging.getLogger(__name__)

BAD_INPUT = 2


def run_services(
    settings: Settings, arguments: Mapping[str, list[str]], variables: Mapping[str, str]
) -> None:
    """Runs each `forewave NAME ARGUMENTS...` with these variables, until SIGTERM or Ctrl-C."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # From a thread, since the interrupted code may hold the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    with suppress(Stopped), ExitStack() as stack:
        kafka, environment = settings.kafka, {**os.environ, **variables}
        if kafka.bootstrap_servers is None:
            embedded = stack.enter_context(embedded_broker()).model_dump(exclude_unset=True)
            embedded["security_protocol"] = "PLAINTEXT"
            kafka = kafka.model_copy(update=embedded)
            environment |= {f"FOREWAVE_KAFKA__{k.upper()}": str(v) for k, v in embedded.items()}
            log.warning(
                "the embedded broker is at %s. It forgets everything when stopped: for "
                "production give --kafka",
                kafka.bootstrap_servers,
            )
        cluster = Cluster(kafka, stop)
        cluster.ensure_topics(all_topics().values())
        heartbeats = stack.enter_context(Reader(cluster, [HEARTBEATS]))
        children: list[Supervised] = []
        stack.callback(_stop, children)
        for name, own in arguments.items():
            start = partial(start_child, "cli.supervised", [name, *own], env=environment)
            children.append(Supervised(name, start))
        _watch(children, heartbeats, stop)


def _watch(children: list[Supervised], heartbeats: Reader, stop: threading.Event) -> None:
    chain, could_warn = ChainWatch(), False
    has_worked: set[str] = set()
    while not stop.is_set():
        for received in heartbeats.poll():
            chain.hear(received.message)
            if received.message.ready:
                has_worked.add(received.message.service)
        for child in children:
            if (status := child.tend()) is None:
                continue
            # A port in use, say. The archiver may merely be ahead of its database after a power
            # cut, and warnings do not need it.
            if status == BAD_INPUT and child.name not in {*has_worked, "archiver"}:
                raise InputError(f"the {child.name} service refused to start, as it says above")
            log.error("%s ended with status %d, and will be started again", child.name, status)
        missing = chain.missing()
        if could_warn and missing:
            log.error("cannot warn: waiting for %s", ", ".join(missing))
        elif not could_warn and not missing:
            log.info("the chain is ready to warn")
        could_warn = not missing


def _stop(children: list[Supervised]) -> None:
    # Ingest first, so that the archiver can write all that came in.
    stop_in_order(
        [child for child in children if child.name == "ingest"],
        [child for child in children if child.name != "ingest"],
    )

"""Packets a second through one picker process, against a loop that only consumes and decodes."""

import io
import time
from collections.abc import Callable, Iterator

import fastavro
import numpy as np
from confluent_kafka import OFFSET_BEGINNING, Consumer, TopicPartition

from forewave.bus.client_settings import consumer_properties
from forewave.bus.cluster import Cluster
from forewave.bus.codec import HEADER_BYTES
from forewave.bus.messages.ground_motion import GROUND_MOTION
from forewave.bus.messages.raw_packet import RAW_PACKETS
from forewave.bus.publisher import Publisher
from forewave.bus.reader import LARGEST_BATCH
from forewave.bus.schema_files import current_schema
from forewave.ingest.files import cut_packets

from .rig import Rig
from .rig.networks import network, record
from .rig.servers import wait_for
from .rig.services import running_services
from .table import Row, ratio_row

STATIONS, SECONDS_A_ROUND, ROUNDS = 170, 300, 3


def run(rig: Rig) -> Iterator[Row]:
    stations, length = (5, 20) if rig.quick else (STATIONS, SECONDS_A_ROUND)
    seconds = cut_packets(record([], network(stations), length * ROUNDS), feed="benchmark")
    count = stations * length
    schema = fastavro.parse_schema(current_schema(RAW_PACKETS.name))

    def by_fastavro(data: bytes) -> object:
        return fastavro.schemaless_reader(io.BytesIO(data[HEADER_BYTES:]), schema, None)

    rounds = []
    with running_services(rig, ["picker"]) as services, Publisher(services.cluster) as out:
        cluster, picker = services.cluster, services.processes["picker"]
        for done in range(ROUNDS):
            # Held still while a backlog builds, and for less time than its group would wait.
            packets = [packet for _ in range(length) for packet in next(seconds)]
            picker.suspend()
            for packet in packets:
                out.publish(packet)
            out.flush(60)
            picker_s = _drain_s(cluster, picker.resume, count * (done + 1))
            decoders = by_fastavro, cluster.codec(RAW_PACKETS).decode
            rounds.append([picker_s, *(_loop_s(cluster, decode, count) for decode in decoders)])
    rate, plain_rate, own_rate = count / np.median(rounds, axis=0)
    measure = "Packets through one picker process, against consuming and decoding with fastavro"
    yield ratio_row(measure, rate, plain_rate, "a second", at_least=0.5)
    yield ratio_row("The same, against a loop with Forewave's decoder", rate, own_rate, "a second")


def _drain_s(cluster: Cluster, resume: Callable[[], None], summaries: int) -> float:
    """From the picker's waking until Kafka holds its summary of every packet."""
    watcher = Consumer(consumer_properties(cluster.settings, "watcher", embedded=False))
    [(name, count)] = cluster.ensure_topics([GROUND_MOTION]).items()
    partitions = [TopicPartition(name, number, -1) for number in range(count)]

    def held() -> int:
        return sum(end.offset for end in watcher.offsets_for_times(partitions, 30))

    held()
    began = time.perf_counter()
    resume()
    wait_for(lambda: held() >= summaries, "the picker")
    elapsed_s = time.perf_counter() - began
    watcher.close()
    return elapsed_s


def _loop_s(cluster: Cluster, decode: Callable[[bytes], object], count: int) -> float:
    consumer = Consumer(consumer_properties(cluster.settings, "loop", embedded=False))
    [(name, partitions)] = cluster.ensure_topics([RAW_PACKETS]).items()
    consumer.assign([TopicPartition(name, n, OFFSET_BEGINNING) for n in range(partitions)])
    consumer.poll(30)  # connecting is not part of it
    began, decoded = time.perf_counter(), 1
    while decoded < count:
        for message in consumer.consume(min(LARGEST_BATCH, count - decoded), 0.01):
            if message.error() is None:
                decode(message.value() or b"")
                decoded += 1
    elapsed_s = time.perf_counter() - began
    consumer.close()
    return elapsed_s

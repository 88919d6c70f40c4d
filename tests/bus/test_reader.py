import time

import pytest
from confluent_kafka import Producer
from pydantic import SecretStr

from forewave.bus.cluster import Cluster, KafkaUnavailable
from forewave.bus.messages.ground_motion import GROUND_MOTION
from forewave.bus.messages.pick import PICKS
from forewave.bus.messages.raw_packet import RAW_PACKETS
from forewave.bus.publisher import Publisher
from forewave.bus.reader import Reader
from forewave.settings.kafka import KafkaSettings
from tests.bus.samples import sample_message
from tests.servers.kafka import own_topics
from tests.waiting import free_port, wait_until


def send(cluster, *numbers, **fields):
    with Publisher(cluster, [PICKS]) as publisher:
        for number in numbers:
            publisher.publish(sample_message(PICKS, sequence=number, **fields))
        assert publisher.flush(60)


def read(reader, count):
    got = []
    wait_until(lambda: got.extend(reader.poll()) or len(got) >= count, f"{count} messages")
    return got


def numbers(batch):
    return [received.message.sequence for received in batch]


def test_the_kind_of_broker_is_detected(kafka, embedded_kafka):
    assert not Cluster(kafka).embedded
    assert Cluster(embedded_kafka).embedded


def test_a_reader_starts_at_the_end_or_the_beginning(either_kafka):
    cluster = Cluster(either_kafka)
    send(cluster, 1, 2)
    with Reader(cluster, [PICKS], start="beginning") as reader:
        assert numbers(reader.read_to_end()) == [1, 2]
    with Reader(cluster, [PICKS]) as reader:
        assert reader.caught_up
        send(cluster, 3)
        assert numbers(read(reader, 1)) == [3]


def test_the_first_messages_to_a_new_topic_are_not_lost(kafka_address):
    packets = [sample_message(RAW_PACKETS, station=f"XX.{number}") for number in range(300)]
    for _ in range(10):  # it is a race with the broker
        cluster = Cluster(own_topics(kafka_address))
        with Publisher(cluster, [RAW_PACKETS]) as publisher:
            assert all(map(publisher.publish, packets))
            assert publisher.flush(60)
        with Reader(cluster, [RAW_PACKETS], start="beginning") as reader:
            assert sum(1 for _ in reader.read_to_end()) == len(packets)


def test_a_group_resumes_where_it_committed(kafka):
    cluster = Cluster(kafka)
    send(cluster, 1, 2)
    with Reader(cluster, [PICKS], group="g", start="committed") as reader:
        assert numbers(read(reader, 2)) == [1, 2]
        reader.commit()
    send(cluster, 3)
    with Reader(cluster, [PICKS], group="g", start="committed") as reader:
        assert numbers(read(reader, 1)) == [3]


def test_a_rewind_gives_the_recent_past_of_all_topics_in_the_order_sent(either_kafka):
    cluster = Cluster(either_kafka)
    cluster.ensure_topics([PICKS, GROUND_MOTION])
    producer = Producer({"bootstrap.servers": cluster.address})
    for topic, age_s in [(PICKS, 9000), (PICKS, 30), (PICKS, 10), (GROUND_MOTION, 20)]:
        value = cluster.codec(topic).encode(sample_message(topic, station=str(age_s)))
        sent_ms = round((time.time() - age_s) * 1000)
        producer.produce(cluster.name_of(topic), value, partition=1, timestamp=sent_ms)
    assert producer.flush(60) == 0
    with Reader(cluster, [PICKS, GROUND_MOTION], rewind_s=3000) as reader:
        assert [r.message.station for r in reader.read_to_end()] == ["30", "20", "10"]


def test_a_replays_private_feed_is_hidden_from_other_readers(embedded_kafka):
    cluster = Cluster(embedded_kafka)
    send(cluster, 1, feed="replay-12ab")
    send(cluster, 2, feed="live")
    with Reader(cluster, [PICKS], start="beginning") as reader:
        assert numbers(reader.read_to_end()) == [2]


def test_keys_go_to_the_partition_that_java_clients_choose(kafka):
    from aiokafka.partitioner import DefaultPartitioner

    cluster = Cluster(kafka)
    with Publisher(cluster, [PICKS]) as publisher, Reader(cluster, [PICKS]) as reader:
        for number in range(20):
            publisher.publish(sample_message(PICKS, region=f"region-{number}"))
        partitions = list(range(PICKS.partitions))
        for received in read(reader, 20):
            key = received.message.region.encode()
            assert received.partition == DefaultPartitioner()(key, partitions, partitions)


def test_a_full_buffer_refuses_messages_and_never_blocks():
    away = Cluster(KafkaSettings(bootstrap_servers=f"127.0.0.1:{free_port()}"))
    publisher = Publisher(away, buffer_mb=1)
    taken = [publisher.publish(sample_message(PICKS, station="x" * 100_000)) for _ in range(15)]
    assert taken == [True] * 10 + [False] * 5
    publisher.close(0)
    assert publisher.lost == 15


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"sasl_password": SecretStr("guess")}, "Invalid username or password"),
        ({"tls_ca_file": None}, "certificate verify failed"),
    ],
)
def test_a_refused_connection_names_its_cause(wrong, cause, secure_kafka):
    send(Cluster(secure_kafka), 1)  # the broker's first handshake is slow
    settings = secure_kafka.model_copy(update=wrong | {"connect_timeout_s": 3})
    with pytest.raises(KafkaUnavailable, match=cause):
        Cluster(settings).ensure_topics([PICKS])

"""Saves and restores the compacted topics, whose contents exist nowhere but in Kafka."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import InputError
from .cluster import Cluster
from .conversion import Undecodable
from .json_form import from_dict, to_dict
from .publisher import Publisher
from .reader import Reader
from .topic import Topic, all_topics

FLUSH_EVERY = 10_000
FLUSH_TIMEOUT_S = 60


def backup_lines(cluster: Cluster) -> Iterator[str]:
    """A JSON line for the newest message of each key. The last line counts the others."""
    count = 0
    for topic in _compacted().values():
        for message in _newest(cluster, topic).values():
            count += 1
            yield json.dumps({"topic": topic.name, "message": to_dict(message)})
    yield json.dumps({"messages": count})


def parse_backup(lines: Iterable[str], source: str) -> list[tuple[Topic[Any], Any]]:
    topics, saved, whole = _compacted(), list[tuple[Topic[Any], Any]](), False
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            entry = json.loads(line)
            whole = entry == {"messages": len(saved)}
            if not whole:
                topic = topics[entry["topic"]]
                saved.append((topic, from_dict(topic.message_type, entry["message"])))
        except Undecodable as error:
            raise InputError(f"{source}, line {number}: {error}") from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise InputError(
                f"{source}, line {number}: not as `forewave backup` wrote it"
            ) from None
    if not whole:
        raise InputError(f"{source}: the backup is cut short: its last line is missing")
    return saved


def restore(cluster: Cluster, saved: list[tuple[Topic[Any], Any]]) -> int:
    """Writes the keys that the topics lack, so as to undo nothing newer. Gives their number."""
    topics = _compacted()
    present = {name: set(_newest(cluster, topic)) for name, topic in topics.items()}
    missing = [each for topic, each in saved if topic.key(each) not in present[topic.name]]
    with Publisher(cluster, topics.values()) as publisher:
        for start in range(0, len(missing), FLUSH_EVERY):
            for message in missing[start : start + FLUSH_EVERY]:
                publisher.publish(message)
            if not publisher.flush(FLUSH_TIMEOUT_S) or publisher.lost:
                raise InputError(f"Kafka at {cluster.address} did not take it all: run this again")
    return len(missing)


def _compacted() -> dict[str, Topic[Any]]:
    return {topic.name: topic for topic in all_topics().values() if topic.retention_days is None}


def _newest(cluster: Cluster, topic: Topic[Any]) -> dict[bytes, Any]:
    with Reader(cluster, [topic], start="beginning") as reader:
        return {topic.key(each.message): each.message for each in reader.read_to_end()}

"""What lives only in Kafka survives the loss of the cluster."""

from dataclasses import replace

import pytest

from forewave.bus.backup import backup_lines, parse_backup, restore
from forewave.bus.cluster import Cluster
from forewave.bus.messages.recipient import RECIPIENTS, Recipient
from forewave.bus.topic import all_topics
from forewave.cli.operating import Desk
from forewave.errors import InputError
from forewave.settings.model import Settings
from tests.commands import run_forewave
from tests.servers.kafka import kafka_environment

STAYS, LEAVES = (
    Recipient(recipient_id=name, service="fcm", address=f"token-{name}", updated_at=1.0)
    for name in ("stays", "leaves")
)


def test_a_restore_brings_back_the_newest_and_undoes_nothing(kafka, embedded_kafka, tmp_path):
    old, new = (Desk(Settings(kafka=each)) for each in (embedded_kafka, kafka))
    in_hindi, gone = replace(STAYS, language="hi"), replace(LEAVES, address="", retired="asked")
    for phone in (STAYS, LEAVES, in_hindi):
        old.send(phone)
    saved = run_forewave("backup", env=kafka_environment(embedded_kafka))
    (tmp_path / "saved").write_text(saved.stdout, encoding="utf-16", newline="\r\n")

    new.send(gone)
    done = run_forewave("restore", tmp_path / "saved", env=kafka_environment(kafka))
    assert done.stdout.startswith("Restored 1 of 2 "), done.stderr
    assert sorted(new.read(RECIPIENTS), key=lambda phone: phone.recipient_id) == [gone, in_hindi]
    assert restore(Cluster(kafka), parse_backup(saved.stdout.splitlines(), "saved")) == 0


def test_a_backup_that_is_cut_short_anywhere_is_refused(embedded_kafka):
    cluster = Cluster(embedded_kafka)
    cluster.ensure_topics(all_topics().values())
    Desk(Settings(kafka=embedded_kafka)).send(STAYS)
    text = "\n".join(backup_lines(cluster))
    assert parse_backup(text.splitlines(), "saved") == [(RECIPIENTS, STAYS)]
    for length in range(len(text)):
        with pytest.raises(InputError, match="saved"):
            parse_backup(text[:length].splitlines(), "saved")


@pytest.mark.parametrize(
    "line",
    [
        '{"topic": "alerts", "message": {}}',
        '{"topic": "recipients", "message": {"recipient_id": 7}}',
        '{"topic": []}',
        '{"messages": 3}',
        "null",
        "[" * 100_000,
    ],
    ids=range(6),
)
def test_a_foreign_line_is_refused_by_its_number(line):
    with pytest.raises(InputError, match="saved, line 2: "):
        parse_backup(["", line, '{"messages": 1}'], "saved")

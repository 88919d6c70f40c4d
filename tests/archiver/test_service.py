"""The archiver as it runs: on Kafka, killed, and with its disk or its database taken away."""

import subprocess
import sys
import threading
from collections import namedtuple
from contextlib import contextmanager

import numpy as np
from prometheus_client import REGISTRY

from forewave.archiver import recording, sds_archive
from forewave.archiver.service import run_archiver
from forewave.bus.cluster import Cluster
from forewave.bus.publisher import Publisher
from forewave.bus.service import Service
from forewave.bus.topic import topic_of
from forewave.database import catalogue
from forewave.database.channels import channel_epochs
from forewave.database.connection import Database, DatabaseUnavailable
from forewave.database.event_motions import motions_of
from forewave.database.health_history import tallies_of
from forewave.settings.archive import ArchiveSettings
from forewave.settings.model import Settings
from forewave.waveforms import miniseed
from tests.archiver.samples import NOON, motion, noise, read_back, report, seconds_of
from tests.servers.kafka import kafka_environment
from tests.waiting import wait_until

E1 = catalogue.EventKey.of(report())


def send(kafka, messages):
    with Publisher(Cluster(kafka), {topic_of(type(each)) for each in messages}) as publisher:
        assert all(publisher.publish(message) for message in messages)
        assert publisher.flush(60)


def samples_stored(archive):
    files = archive.waveform_dir.glob("*/*/*/*/*")
    return sum(record.samplecnt for f in files for _, record in miniseed.records(f.read_bytes()))


def ask(database, question, *arguments):
    try:
        with database.transaction() as connection:
            return question(connection, *arguments)
    except DatabaseUnavailable:
        return None


def stalled(job):
    return REGISTRY.get_sample_value("forewave_archive_stalled", {"task": job})


@contextmanager
def running(settings):
    service = Service("archiver", settings)
    thread = threading.Thread(target=run_archiver, args=[service])
    thread.start()
    try:
        wait_until(lambda: not service.health.waiting_for(), "the archiver")
        yield service
    finally:
        service.stop.set()
        thread.join()


def test_kill_9_loses_and_doubles_nothing_and_sigterm_flushes(kafka, tmp_path):
    archive = ArchiveSettings(data_dir=tmp_path, reserve_mb=0)
    sent = {f"UK.S{number}": noise(9000, number) for number in range(40)}
    by_station = [seconds_of(samples, station=name) for name, samples in sent.items()]
    packets = [each for second in zip(*by_station, strict=True) for each in second]
    reports = [report(sequence=number) for number in (1, 2)]
    command = [sys.executable, "-m", "forewave", "archiver", "--data", tmp_path]
    environment = kafka_environment(kafka) | {"FOREWAVE_ARCHIVE__RESERVE_MB": "0"}

    send(kafka, [*packets[:1200], reports[0]])
    with subprocess.Popen(command, env=environment) as killed:
        try:
            wait_until(lambda: samples_stored(archive), "the first samples")
            send(kafka, packets[1000:2400])  # some again, as from a second ingest server
        finally:
            killed.kill()
    send(kafka, packets[2400:])
    with subprocess.Popen(command, env=environment) as restarted:
        try:
            wait_until(lambda: samples_stored(archive) >= 40 * 9000, "the backlog")
            database = Database(archive)
            wait_until(lambda: ask(database, channel_epochs), "the channels")
            send(kafka, [reports[1], motion(NOON), *seconds_of(noise(100), station="UK.LAST")])
        finally:
            restarted.terminate()
    assert restarted.returncode == 0

    assert samples_stored(archive) == 40 * 9000 + 100
    for name, samples in sent.items():
        (trace,) = read_back(archive, f"{name}..HNZ")
        np.testing.assert_array_equal(trace.data, samples)
    assert ask(database, catalogue.reports_of, E1) == reports
    database.close()


def test_a_stopped_database_or_a_full_disk_delays_only_its_own_work(
    kafka, postgres, postgres_url, tmp_path, monkeypatch
):
    archive = ArchiveSettings(data_dir=tmp_path, database_url=postgres_url, health_days=36500)
    settings, database = Settings(kafka=kafka, archive=archive), Database(archive)
    database.migrate()
    disk = namedtuple("Disk", "free")
    free_bytes = [10**12]
    monkeypatch.setattr(sds_archive.shutil, "disk_usage", lambda _: disk(free_bytes[0]))
    monkeypatch.setattr(recording, "COMMIT_EVERY_S", 0)
    monkeypatch.setattr(recording, "MOST_HELD", 5)
    samples = noise(4000)
    seconds = seconds_of(samples)

    with running(settings) as service:
        with postgres.stopped():
            send(kafka, [*seconds[:20], report(), *(motion(NOON + s) for s in range(20))])
            wait_until(lambda: samples_stored(archive) == 2000, "waveforms with no database")
            wait_until(lambda: stalled("catalogue") and stalled("health"), "the stall to show")
            assert service.health.waiting_for() == []
        free_bytes[0] = 0
        send(kafka, seconds[20:])
        wait_until(lambda: stalled("waveforms"), "the full disk to show")
        wait_until(lambda: ask(database, catalogue.reports_of, E1), "the report with no disk")
    assert samples_stored(archive) == 2000

    free_bytes[0] = 10**12
    with running(settings):  # it had committed none of what it could not write
        wait_until(lambda: samples_stored(archive) == 4000, "the rest of the waveforms")
        wait_until(lambda: ask(database, motions_of, E1), "the event's table")
    np.testing.assert_array_equal(read_back(archive)[0].data, samples)
    assert ask(database, tallies_of, "UK.A01", NOON, NOON + 1)[".HN"][NOON].seconds == 2**20 - 1
    database.close()

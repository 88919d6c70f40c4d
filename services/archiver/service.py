"""Runs the archiver: a thread for each recorder, and one for housekeeping."""

import errno
import logging
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Sequence

from ..bus.cluster import Cluster
from ..bus.service import Service
from ..database.connection import Database, DatabaseUnavailable
from ..errors import InputError
from ..monitoring.logs import Throttle
from ..settings.archive import ArchiveSettings
from ..settings.sensor_feed import sensor_feed
from . import heap, housekeeping, metrics
from .recorders import CatalogueRecorder, ChannelRecorder, HealthRecorder, WaveformRecorder
from .recording import Recording

log = logging.getLogger(__name__)

EXPIRE_EVERY_S = 3600.0
LONGEST_STOP_S = 15.0


def run_archiver(service: Service) -> None:
    """Record until the service is told to stop. Waits for neither Kafka nor the database."""
    archive = service.settings.archive
    _check_folder(archive)
    database = Database(archive)
    cluster = _unhurried_cluster(service)
    feed = sensor_feed(service.settings)
    recorders = (
        WaveformRecorder(archive, feed),
        ChannelRecorder(database, feed),
        CatalogueRecorder(database, feed),
        HealthRecorder(database, feed),
    )
    recordings = [Recording(service, cluster, recorder) for recorder in recorders]
    failures: list[Exception] = []

    def start(work: Callable[[], None]) -> threading.Thread:
        def guarded() -> None:
            try:
                work()
            except Exception as error:  # end the process, so that it is restarted
                failures.append(error)
                service.stop.set()

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread

    with service:
        for recorder, recording in zip(recorders, recordings, strict=True):
            service.health.ready_when(f"reader {recorder.name}", recording.has_partitions)
        threads = [start(recording.run) for recording in recordings]
        threads.append(start(lambda: _keep_house(service, database, recordings[:2])))
        service.started()
        service.stop.wait()
        deadline = time.monotonic() + LONGEST_STOP_S
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
        database.close()
    if failures:
        raise failures[0]


def _keep_house(service: Service, database: Database, cut_from: Sequence[Recording]) -> None:
    settings, throttle, expire_at = service.settings, Throttle(60), 0.0
    while not service.stop.wait(1):
        try:
            heap.give_back_free_pages()
            metrics.FREE.set(shutil.disk_usage(settings.archive.data_dir).free)
            if time.monotonic() >= expire_at:
                expire_at = time.monotonic() + EXPIRE_EVERY_S
                housekeeping.expire(settings, database, time.time())
            if all(recording.is_current() for recording in cut_from):
                housekeeping.cut_due_events(settings, database, time.time())
        except (OSError, DatabaseUnavailable) as error:
            if throttle.allows("stalled"):
                log.error("housekeeping must wait: %s", error)
        except Exception:
            if throttle.allows("failed"):
                log.exception("housekeeping failed")


def _unhurried_cluster(service: Service) -> Cluster:
    """The warning path asks the embedded broker 200 times a second. An archive need not."""
    kafka = service.settings.kafka
    properties = {"fetch.wait.max.ms": 100, "queued.max.messages.kbytes": 16384}
    unhurried = kafka.model_copy(update={"client_properties": properties | kafka.client_properties})
    return Cluster(unhurried, service.stop)


def _check_folder(settings: ArchiveSettings) -> None:
    try:
        settings.waveform_dir.mkdir(parents=True, exist_ok=True)
        settings.events_dir.mkdir(exist_ok=True)  # a backup looks for it before the first event
        tempfile.TemporaryFile(dir=settings.waveform_dir).close()
    except OSError as error:
        if error.errno != errno.ENOSPC:  # a full disk is waited out, and retention may free it
            raise InputError(f"{settings.data_dir}: cannot write: {error.strerror}") from None

"""Feeds one recorder from Kafka, and commits only what it has safely written."""

import logging
import time

from ..bus.cluster import Cluster, KafkaUnavailable, Stopped
from ..bus.reader import Reader
from ..bus.service import Service
from ..database.connection import DatabaseUnavailable
from ..monitoring.logs import Throttle
from . import metrics
from .recorders import Recorder

log = logging.getLogger(__name__)

COMMIT_EVERY_S = 10.0
MOST_HELD = 30_000  # messages; beyond this they wait in Kafka
RETRY_AFTER_S = 1.0
DRAIN_S = 3.0
CURRENT_WITHIN_S = 10.0


class Recording:
    def __init__(self, service: Service, cluster: Cluster, recorder: Recorder) -> None:
        self._service = service
        self._cluster = cluster
        self._recorder = recorder
        self._reader: Reader | None = None
        self._held = 0
        self._stalled = False
        self._throttle = Throttle(60)

    def has_partitions(self) -> bool:
        """A backlog or a stalled write does not count against this: neither stops a warning."""
        return self._reader is not None and self._reader.generation > 0

    def is_current(self) -> bool:
        """Whether all but the last few seconds have been written."""
        reader = self._reader
        if reader is None or self._stalled:
            return False
        return reader.caught_up and reader.decoder.lag_s < CURRENT_WITHIN_S

    def run(self) -> None:
        """Until the service stops."""
        while self._service.running:
            try:
                with self._open() as self._reader:
                    self._record(self._reader)
                    self._finish(self._reader)
            except KafkaUnavailable as error:
                log.warning("%s", error)
            except Stopped:
                self._write()

    def _open(self) -> Reader:
        reader = Reader(
            self._cluster,
            self._recorder.topics,
            group=f"archiver-{self._recorder.name}",
            start="committed",
            set_aside=self._service.set_aside,
        )
        self._service.decoders.append(reader.decoder)
        return reader

    def _record(self, reader: Reader) -> None:
        write_at, commit_at = 0.0, time.monotonic() + COMMIT_EVERY_S
        while self._service.running:
            if self._held < MOST_HELD:
                self._read(reader, 0.2)
            elif self._stalled:
                self._service.stop.wait(max(write_at - time.monotonic(), 0))
            began = time.monotonic()
            if began < write_at and (self._held < MOST_HELD or self._stalled):
                continue
            commit = began >= commit_at
            if not self._write(sync=commit):
                write_at = time.monotonic() + RETRY_AFTER_S
                continue
            if commit:
                reader.commit()
                commit_at = time.monotonic() + COMMIT_EVERY_S
            # With thousands of files, write more at a time rather than all the time.
            now = time.monotonic()
            write_at = now + max(self._recorder.write_every_s, min(3 * (now - began), 5))

    def _finish(self, reader: Reader) -> None:
        """Take what is still on its way: the embedded broker will not have it after a restart."""
        deadline, quiet_polls = time.monotonic() + DRAIN_S, 0
        while quiet_polls < 2 and self._held < MOST_HELD and time.monotonic() < deadline:
            began = time.monotonic()
            if self._read(reader, 0.2):
                quiet_polls = 0
            elif time.monotonic() - began > 0.15:  # not just the news of a partition's end
                quiet_polls += 1
        if self._write(sync=True):
            reader.commit()

    def _read(self, reader: Reader, timeout_s: float) -> int:
        batch = reader.poll(timeout_s)
        for received in batch:
            try:
                self._recorder.take(received.message)
            except Exception as error:
                self._service.set_aside(received, repr(error))
        self._held += len(batch)
        metrics.LAG.labels(self._recorder.name).set(reader.decoder.lag_s)
        return len(batch)

    def _write(self, *, sync: bool = False) -> bool:
        name = self._recorder.name
        try:
            self._recorder.write()
            if sync:
                self._recorder.sync()
        except (OSError, DatabaseUnavailable) as error:
            if self._throttle.allows(name) or not self._stalled:
                log.error("cannot write %s, which will wait in Kafka: %s", name, error)
            self._stalled = True
        else:
            if self._stalled:
                log.info("writing %s again", name)
            self._stalled, self._held = False, 0
        metrics.STALLED.labels(name).set(self._stalled)
        return not self._stalled

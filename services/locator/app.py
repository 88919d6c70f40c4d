"""The locator as a Faust app: one agent feeds the stage with picks and ground motion.

The stage keeps a window for each event in memory. There are no Faust tables: after a start or a
rebalance the windows are rebuilt from the last minutes of the topics.
"""

import asyncio
import time
from collections.abc import Awaitable
from typing import Any, cast

import faust
from faust.app.base import BootStrategy
from faust.types import Message

from ..bus.reader import LARGEST_BATCH, Partition, Reader
from ..bus.received import Decoder, Received
from ..bus.service import STUCK_AFTER_S, Service
from ..bus.shell import COMMIT_EVERY_S, MakeRunner, StageRunner, Wiring
from .transport import FAUST_LOG, Consumer, Transport

TICK_S = 0.1
STOP_STEP_S = 4.0


class _ConsumerOnly(BootStrategy):
    enable_kafka_producer = False  # reports leave by the same publisher as every other message
    enable_sensors = False


class _App(faust.App):
    BootStrategy = _ConsumerOnly
    logger = FAUST_LOG

    def _create_directories(self) -> None:
        """Nothing is kept on disk, which may be read-only."""


class LocatorApp:
    def __init__(self, service: Service, wiring: Wiring, make_runner: MakeRunner) -> None:
        self._service = service
        self._wiring = wiring
        self._group = f"{wiring.name}-{service.lane}"
        self._decoder = Decoder(service.cluster, wiring.reads, service.feeds, service.set_aside)
        self._batch: list[Received] = []
        self._rebuilt = False
        self._failure: Exception | None = None
        self._last_tick = time.monotonic()
        self._compiling = asyncio.create_task(asyncio.to_thread(make_runner, service, wiring))
        self._runner: StageRunner
        self._app = self._make_app()
        self._consumer = cast(Consumer, self._app.consumer)
        service.decoders.append(self._decoder)
        service.health.ready_when(wiring.name, lambda: self._rebuilt and not self._app.rebalancing)
        service.health.alive_when(
            wiring.name, lambda: time.monotonic() - self._last_tick < STUCK_AFTER_S
        )

    def _make_app(self) -> faust.App:
        cluster = self._service.cluster
        app = _App(
            cluster.settings.topic_prefix + self._group,
            loop=asyncio.get_running_loop(),
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            stream_wait_empty=False,
            stream_recovery_delay=0,
        )
        transport = Transport(app.conf.broker_consumer, app, loop=app.loop)
        transport.cluster = cluster
        app.transport = transport
        names = [cluster.name_of(topic) for topic in self._wiring.reads]
        source = app.topic(
            *names, key_serializer="raw", value_serializer="raw", allow_empty=True, acks=False
        )

        @app.agent(source, name="locate")
        async def locate(stream: faust.StreamT[Any]) -> None:
            async for event in stream.events():
                self._take(event.message)

        cast(Any, app.on_rebalance_complete).connect(self._rebuild)
        return app

    async def run(self) -> None:
        if not self._service.cluster.embedded:  # as in `run_stage`
            await self._compiling
            self._last_tick = time.monotonic()
        starting = asyncio.create_task(self._app.start())
        committing = asyncio.create_task(self._commit_regularly())
        self._service.started()
        try:
            while self._service.running:
                await asyncio.sleep(TICK_S)
                self._last_tick = time.monotonic()
                self._process()
                for task in (starting, committing, self._compiling):
                    if task.done():
                        task.result()
                if self._failure is not None:
                    raise self._failure
                if self._app.crashed or self._app.should_stop:
                    raise RuntimeError("Faust stopped") from self._app.crash_reason
        finally:
            committing.cancel()
            await _briefly(self._commit(flush_s=3))
            await _briefly(self._app.stop())
            starting.cancel()

    async def _rebuild(self, *_: object, **__: object) -> None:
        """Runs while Faust holds the streams still."""
        self._rebuilt, self._batch = False, []
        self._consumer.positions = {}
        partitions = [(tp.topic, tp.partition) for tp in self._consumer.assignment()]
        try:
            self._runner = await self._compiling
            self._consumer.positions = await asyncio.to_thread(self._rewind, partitions)
        except Exception as error:  # raised again in `run`, where it ends the service
            self._failure = error
        else:
            self._rebuilt = True

    def _rewind(self, partitions: list[Partition]) -> dict[Partition, int]:
        with Reader(
            self._service.cluster,
            self._wiring.reads,
            group=self._group,
            only=partitions,
            rewind_s=self._wiring.rewind_s,
            feeds=self._service.feeds,
            set_aside=self._service.set_aside,
        ) as reader:
            self._runner.restart(list(reader.read_to_end()), len(partitions))
            return reader.positions

    def _take(self, event: Message) -> None:
        """Its value is a run of one partition's records, and its offset that of the last."""
        partition, positions = (event.topic, event.partition), self._consumer.positions
        if partition not in positions:
            return
        for record in cast(list[Any], event.value):
            if record.offset < positions[partition]:
                continue  # fetched before a rebalance
            positions[partition] = record.offset + 1
            if record.value is not None:
                received = self._decoder.decode(
                    *partition, record.offset, record.timestamp / 1000, record.value, False
                )
                if received is not None:
                    self._batch.append(received)
        if self._is_newest(event) or len(self._batch) >= LARGEST_BATCH:
            self._process()

    def _is_newest(self, record: Message) -> bool:
        try:
            return record.offset + 1 >= (self._consumer.highwater(record.tp) or 0)
        except AssertionError:  # aiokafka's word for a partition that has just been taken away
            return True

    def _process(self) -> None:
        if self._batch:
            batch, self._batch = self._batch, []
            self._runner.process(batch)

    async def _commit_regularly(self) -> None:
        while True:
            await asyncio.sleep(COMMIT_EVERY_S)
            await self._commit(flush_s=0.005)

    async def _commit(self, flush_s: float) -> None:
        self._process()
        # An input counts as dealt with only once Kafka has all that followed from it.
        if self._rebuilt and not self._app.rebalancing and self._service.publisher.flush(flush_s):
            await self._consumer.commit_positions()


async def _briefly(step: Awaitable[None]) -> None:
    """A step of stopping, which must not wait for ever on a broker that is away."""
    await asyncio.wait([asyncio.ensure_future(step)], timeout=STOP_STEP_S)


def run_app(service: Service, wiring: Wiring, make_runner: MakeRunner = StageRunner) -> None:
    """Run until the service is told to stop."""

    async def main() -> None:
        await LocatorApp(service, wiring, make_runner).run()

    service.cluster.ensure_topics(wiring.reads)
    service.will_publish(wiring.writes)
    asyncio.run(main())

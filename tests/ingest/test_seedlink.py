import asyncio
import itertools
import time

import pytest

from forewave.stations import StationList
from tests.ingest.running import in_loop, ingesting, metric, serving, until
from tests.ingest.sensors import counts, record, samples_of, stations

LISTED = stations(serial="")


class Link:
    """Carries connections to the server, and can cut them."""

    def __init__(self, port):
        self._port = port
        self._writers = []
        self.commands = b""
        self.up = asyncio.Event()
        self.up.set()

    async def __call__(self, reader, writer):
        await self.up.wait()
        server_reader, server_writer = await asyncio.open_connection("127.0.0.1", self._port)
        self._writers += [writer, server_writer]
        upstream = asyncio.create_task(self._to_server(reader, server_writer))
        while data := await server_reader.read(65536):
            writer.write(data)
        await upstream

    async def _to_server(self, reader, writer):
        while data := await reader.read(65536):
            self.commands += data
            writer.write(data)
        writer.close()

    def cut(self):
        self.up.clear()
        for writer in self._writers:
            writer.close()


@in_loop
async def test_anothers_server_is_read_and_resumed_after_a_break(seedlink_server):
    start, link = int(time.time()) - 10, Link(seedlink_server.port)
    async with serving(link) as address, ingesting(LISTED, seedlink=[address]) as bench:
        await until(lambda: b"END" in link.commands)
        for second in range(3):
            seedlink_server.push(record(start + second, second, "XX.OTHER..HNZ"))
            seedlink_server.push(record(start + second, second))
        await until(lambda: len(bench.packets) == 3)
        assert metric("seedlink_up", server=address) == 1
        link.cut()
        await until(lambda: metric("seedlink_up", server=address) == 0)
        for second in range(3, 6):
            seedlink_server.push(record(start + second, second))
        link.up.set()
        await until(lambda: len(bench.packets) == 6)
    assert not bench.refusals
    assert [(p.channels[0].start_time, samples_of(p.channels[0])) for p in bench.packets] == [
        (start + second, counts(second)[0].tolist()) for second in range(6)
    ]


async def greet(reader, writer):
    """Plays a version 3 server until the data are due, and gives the commands."""
    commands = []
    while (command := (await reader.readuntil(b"\r")).strip().decode()) != "END":
        commands.append(command)
        replies = {"HELLO": b"SeedLink v3.1\r\nTest\r\n"}
        writer.write(replies.get(command, b"OK\r\n"))
    return commands


@pytest.mark.parametrize("silent_from", ["the start", "the data", "within a packet"])
@in_loop
async def test_a_silent_server_is_shown_as_stale_and_dialled_again(silent_from, caplog):
    calls = []

    async def server(reader, writer):
        if silent_from != "the start":
            await greet(reader, writer)
        if silent_from == "within a packet":
            writer.write(b"SL000001" + record(time.time())[:100])
        calls.append(writer)
        await reader.read()

    limit = {"connect_s" if silent_from == "the start" else "idle_s": 0.2}
    async with serving(server) as address, ingesting(LISTED, seedlink=[address], **limit):
        await until(lambda: len(calls) >= 2)
        assert metric("seedlink_up", server=address) == 0
    assert f"SeedLink {address} is stale" in caplog.text


@in_loop
async def test_a_record_that_cannot_be_framed_does_not_block_the_stream_for_ever():
    start, calls = int(time.time()) - 5, itertools.count()

    async def server(reader, writer):
        commands = await greet(reader, writer)
        poison = b"SL000002" + b"\xff" * 512
        if next(calls) == 0:
            writer.write(b"SL000001" + record(start) + poison)
        elif "DATA" in commands:
            writer.write(b"SL000003" + record(start + 1))
        else:
            writer.write(b"SL000001" + record(start) + poison)
        await reader.read()

    async with serving(server) as address, ingesting(LISTED, seedlink=[address]) as bench:
        await until(lambda: len(bench.packets) == 2)


@in_loop
async def test_a_changed_list_is_asked_for_from_where_the_stream_was():
    asked = []

    async def server(reader, writer):
        asked.append(await greet(reader, writer))
        writer.write(b"SL00001F" + record(int(time.time())))
        await reader.read()

    one = stations(serial="", codes=["HNZ"])
    more = [*one, *stations("NEW", "", ["HHZ"], location="00"), *stations("PUSH")]
    async with serving(server) as address, ingesting(one, seedlink=[address]) as bench:
        await until(lambda: bench.packets)
        await bench.sources.follow(StationList(more))
        await until(lambda: len(asked) == 2)
    assert asked[1][1:] == [
        *("STATION DDN UK", "SELECT HNZ", "DATA 1F"),
        *("STATION NEW UK", "SELECT 00HHZ", "DATA"),
    ]

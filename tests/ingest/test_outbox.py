import asyncio
from types import SimpleNamespace

from forewave.ingest import outbox
from forewave.ingest.outbox import BURST, Outbox


def recording_outbox(monkeypatch):
    clock, sent = SimpleNamespace(now=0.0), []
    monkeypatch.setattr(
        outbox, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=lambda _: None)
    )
    return Outbox(SimpleNamespace(encode=lambda message: message, send=sent.append)), clock, sent


def test_a_small_network_never_waits_for_a_round_even_if_all_send_at_once(monkeypatch):
    box, clock, sent = recording_outbox(monkeypatch)

    async def three_seconds():
        for number in range(3 * 400):
            clock.now = number // 400
            box.add(number)
            assert sent[-1] == [number]

    asyncio.run(three_seconds())


def test_a_flood_goes_in_rounds_in_order_and_single_packets_follow_it(monkeypatch):
    box, clock, sent = recording_outbox(monkeypatch)

    async def flood():
        for number in range(2000):
            box.add(number)
            if number % 100 == 99:
                await asyncio.sleep(0)
        clock.now = 0.2
        box.add(2000)

    asyncio.run(flood())
    assert [number for together in sent for number in together] == list(range(2001))
    assert [len(together) for together in sent] == [1] * BURST + [100] * 15 + [1]

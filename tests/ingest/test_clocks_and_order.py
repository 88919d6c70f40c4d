import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.sensors import IST_S, T0, Bench, mode1, stations


def run(bench, seconds, clock_s=0, delay_s=0.1, **flags):
    for second in seconds:
        bench.send(mode1(T0 + second + clock_s, second, **flags), T0 + second + 1 + delay_s)


def trust(bench):
    return [packet.clock_trusted for packet in bench.packets]


@pytest.mark.parametrize("offset_s", [0, IST_S, 20_700, 8 * 3600, -12_600, 14 * 3600])
@pytest.mark.parametrize("delay_s", [0.02, 3])
def test_the_zone_is_detected_to_a_quarter_of_an_hour(offset_s, delay_s):
    bench = Bench()
    run(bench, range(3), offset_s, delay_s)
    assert (bench.starts, trust(bench)) == ([0, 1, 2], [True] * 3)


def test_a_clock_that_starts_in_the_year_2000_settles_nothing():
    bench = Bench()
    bench.send(mode1(946_684_800), T0)
    run(bench, range(2), IST_S)
    assert bench.starts == [0, 1]
    assert "days back" in bench.refusals[0].reason


def test_a_backlog_a_quarter_of_an_hour_old_does_not_pass_for_another_zone():
    bench = Bench()
    run(bench, [0], IST_S)
    for second in range(1, 200):
        bench.send(mode1(T0 + second + IST_S), T0 + 1000 + second / 40)
    assert bench.starts == list(range(200))


def test_a_sensor_set_to_another_zone_is_followed():
    bench = Bench()
    run(bench, range(5))
    run(bench, range(5, 40), IST_S)
    assert bench.starts == [0, 1, 2, 3, 4, 35, 36, 37, 38, 39]


def test_a_wrong_configured_offset_is_named():
    bench = Bench(stations(utc_offset="+05:00"))
    run(bench, range(3), IST_S)
    assert not bench.packets
    assert bench.refusals[0].reason == "UK.DDN dates its data 1799 s ahead; check its utc_offset"


def test_a_short_loss_of_ntp_is_borne_and_a_long_one_is_not():
    bench = Bench()
    run(bench, [0])
    run(bench, range(1, 33), synchronised=False)
    run(bench, [33])
    assert trust(bench) == [True] * 31 + [False] * 2 + [True]


@pytest.mark.parametrize("required", [True, False])
def test_a_clock_that_never_had_ntp_is_trusted_only_on_request(required):
    bench = Bench(require_ntp=required)
    run(bench, [0], synchronised=False)
    assert trust(bench) == [not required]


def test_a_stalled_link_is_not_blamed_on_the_clock():
    bench = Bench()
    run(bench, [0])
    for second in range(1, 25):
        bench.send(mode1(T0 + second), T0 + 25)
    assert trust(bench) == [True] * 25


def test_a_clock_that_drifts_behind_loses_trust_and_regains_it():
    bench = Bench()
    run(bench, [0])
    run(bench, range(1, 20), delay_s=10)
    run(bench, [80])
    assert trust(bench) == [True] * 11 + [False] * 9 + [True]


def test_packets_in_order_never_wait_even_if_their_stamps_jitter():
    bench = Bench()
    for second in range(10):
        bench.send(mode1(T0 + second + 0.2 * (second % 2)), T0 + second + 1.2)
        assert len(bench.packets) == second + 1


def test_a_packet_after_a_true_gap_waits_briefly_and_nothing_fills_the_gap():
    bench = Bench()
    run(bench, [0, 2, 3], delay_s=0)
    bench.intake.release(T0 + 4.4)
    assert bench.starts == [0]
    bench.intake.release(T0 + 4.5)
    assert [(p.received_at - T0) for p in bench.packets] == [1, 3, 4]
    run(bench, [4])
    bench.send(mode1(T0 + 1), T0 + 6)
    assert bench.starts == [0, 2, 3, 4, 1]


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.lists(st.integers(0, 20), max_size=40))
def test_any_order_of_arrival_gives_each_packet_once(seconds):
    bench = Bench()
    for place, second in enumerate(seconds):
        bench.send(mode1(T0 + second, second), T0 + 21 + place / 10)
        assert len(set(seconds[: place + 1])) - len(bench.packets) <= 8
    bench.intake.release()
    assert sorted(bench.starts) == sorted(set(seconds))

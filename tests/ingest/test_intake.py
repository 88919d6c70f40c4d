from dataclasses import replace

import pytest

from forewave.ingest.readings import decode_record
from forewave.stations import StationList
from tests.ingest.sensors import IST_S, T0, Bench, counts, mode1, record, samples_of, stations
from tests.ingest.vectors import MODE_1, MODE_2, MODE_4, MODE_16, TIME, mode_16


def test_a_packet_describes_itself_from_the_station_file():
    bench = Bench(stations(utc_offset="+05:30", elevation_m=640))
    assert bench.send(MODE_1, TIME - IST_S + 1.1)
    (packet,) = bench.packets
    assert (packet.status, packet.feed, packet.station) == ("actual", "live", "UK.DDN")
    assert (packet.latitude, packet.longitude, packet.elevation_m) == (30.3, 78.0, 640)
    assert (packet.received_at, packet.full_scale_counts) == (TIME - IST_S + 1.1, 32767)
    assert packet.clock_trusted
    assert [(b.code, b.vertical) for b in packet.channels] == [
        ("HNZ", True),
        ("HNN", False),
        ("HNE", False),
    ]
    assert packet.channels[0].start_time == 1709231398.25
    first_gal = [100 * samples_of(b)[0] / b.counts_per_unit for b in packet.channels]
    assert first_gal == pytest.approx([-2.9907, 0, -999.98], abs=0.01)


def test_the_slot_column_follows_the_mounting():
    bench = Bench(stations(codes=["HNZ"], slot=3))
    bench.send(mode1(T0), T0 + 1)
    (block,) = bench.packets[0].channels
    assert samples_of(block) == counts(0)[2].tolist()


def test_mode_16_is_in_gal_and_utc_whatever_the_station_file_says():
    bench = Bench(stations(serial=70001, utc_offset="+05:30"))
    bench.send(MODE_16, TIME + 1)
    east = bench.packets[0].channels[2]
    assert (east.start_time, samples_of(east)[0] / east.counts_per_unit) == (TIME, 9.8)


def test_mode_4_is_in_utc_with_the_gain_of_the_station_file():
    bench = Bench(stations(utc_offset="+05:30", gain=2924, units="gal"))
    bench.send(MODE_4, TIME + 1)
    (block,) = bench.packets[0].channels
    assert (block.code, block.start_time, block.counts_per_unit) == ("HNZ", TIME, 292400)


def test_an_event_packet_keeps_the_connection_and_gives_nothing():
    bench = Bench(stations(serial=40001))
    assert bench.send(MODE_2, T0)
    assert bench.published == []


@pytest.mark.parametrize("data", [mode_16(rate_hz=0), mode_16([]), mode_16([float("nan")] * 3)])
def test_samples_that_cannot_be_used_are_refused(data):
    bench = Bench(stations(serial=70001))
    assert bench.send(data, TIME + 1)
    assert not bench.packets
    assert "no usable samples" in bench.refusals[0].reason


def test_an_unknown_sensor_is_shown_once_a_minute(caplog):
    bench = Bench()
    for second in range(90):
        assert not bench.send(mode1(T0 + second, serial=7), T0 + second + 1)
    assert [(r.sensor, r.address, r.seen_at) for r in bench.published] == [
        ("7", "192.0.2.10", T0 + 1),
        ("7", "192.0.2.10", T0 + 61),
    ]
    assert "'7' at 192.0.2.10: its serial is not in the station file" in caplog.text


def test_a_flood_of_unknown_serials_is_not_passed_on():
    bench = Bench()
    for serial in range(400):
        bench.send(mode1(T0, serial=serial), T0 + 1)
    assert len(bench.published) == 200


def test_a_sensor_may_be_held_to_its_addresses():
    bench = Bench(stations(allow="192.0.2.0/28 2001:db8::1"))
    addresses = ["192.0.2.10", "::ffff:192.0.2.10", "2001:db8::1", "192.0.2.16"]
    verdicts = [bench.send(mode1(T0 + n, n), T0 + n + 1, a) for n, a in enumerate(addresses)]
    assert (verdicts, bench.starts) == ([True, True, True, False], [0, 1, 2])


def test_a_sensor_that_is_moved_takes_its_new_station_on_time():
    old = [replace(channel, end_time=T0 + 1.5) for channel in stations("OLD")]
    new = [replace(channel, start_time=T0 + 1.5) for channel in stations("NEW")]
    bench = Bench(StationList(old + new))
    for second in range(2):
        bench.send(mode1(T0 + second, second), T0 + second + 1)
    assert [packet.station for packet in bench.packets] == ["UK.OLD", "UK.NEW"]


def test_a_seedlink_record_takes_the_epoch_of_its_own_time():
    old = [replace(channel, end_time=T0 + 5) for channel in stations(serial="", gain=1000)]
    new = [replace(channel, start_time=T0 + 5) for channel in stations(serial="", gain=4000)]
    bench = Bench(StationList(old + new))
    for second in (4, 5):
        bench.intake.take_record(decode_record(record(T0 + second, second)), "server", T0 + 7)
    assert [packet.channels[0].counts_per_unit for packet in bench.packets] == [1000, 4000]


def test_a_station_is_muted_by_the_file_or_at_run_time():
    bench = Bench()
    bench.send(mode1(T0), T0 + 1)
    bench.intake.muted = frozenset({"UK.DDN"})
    bench.send(mode1(T0 + 1), T0 + 2)
    bench.intake.muted = frozenset()
    bench.intake.use_stations(stations(muted="yes"))
    bench.send(mode1(T0 + 2), T0 + 3)
    assert [packet.muted for packet in bench.packets] == [False, True, True]


@pytest.mark.parametrize(
    ("status", "simulated", "expected"),
    [
        ("actual", True, ("test", "commissioning")),
        ("test", False, ("test", "commissioning")),
        ("exercise", False, ("exercise", "live")),
        ("exercise", True, ("exercise", "live")),
    ],
)
def test_commissioning_is_never_actual(status, simulated, expected):
    bench = Bench(status=status)
    bench.send(mode1(T0, simulated=simulated), T0 + 1)
    assert (bench.packets[0].status, bench.packets[0].feed) == expected


def test_a_simulated_sensor_does_not_disturb_the_real_one_with_its_serial():
    bench = Bench()
    bench.send(mode1(T0), T0 + 1)
    bench.send(mode1(T0 + 1 + IST_S, simulated=True), T0 + 1.5)
    bench.send(mode1(T0 + 1), T0 + 2)
    assert [packet.status for packet in bench.packets] == ["actual", "test", "actual"]
    assert bench.starts == [0, 1, 1]

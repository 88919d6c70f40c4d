"""`forewave up` with real sensors' bytes, in real time."""

import json
import os
import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest
from obspy import UTCDateTime
from obspy.clients.filesystem.sds import Client

from forewave.bus.cluster import Cluster
from forewave.bus.json_form import parse_time
from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.heartbeat import HEARTBEATS
from forewave.bus.messages.raw_packet import RAW_PACKETS
from forewave.bus.reader import Reader
from forewave.ingest.files import Recording, read_recording
from forewave.lab import uttarakhand
from forewave.lab.fleet import send_as_fleet
from forewave.lab.simulation import noise_seconds
from forewave.seismology.geodesy import distance_km
from forewave.settings.kafka import KafkaSettings
from forewave.stations import StationList, read_stations, with_serials, write_stations
from tests.commands import children_of, fetch, is_running, run_forewave, started_forewave
from tests.servers.kafka import kafka_environment
from tests.shared_data import recording
from tests.waiting import free_port, wait_until

INDIA_S = 19_800
SERVICES = {"ingest", "picker", "locator", "dispatcher", "archiver", "portal", "canary"}
ON_LOOPBACK = {"FOREWAVE_INGEST__PALERT_HOST": "127.0.0.1"}

# Real time is dear, so the three trials run at once, as networks 20 degrees of longitude apart.
TRIALS = {"clean": {}, "dropouts": {"dropout_fraction": 0.2}, "delays": {"max_delay_s": 3.0}}


def up_arguments(stations, folder, palert_port, http_port):
    ports = ["--palert-port", palert_port, "--http-port", http_port]
    return ["up", "--stations", stations, "--data", folder / "data", *ports]


def wait_until_ready(process, http_port):
    def ready():
        assert process.poll() is None
        return fetch(http_port, "/readyz")[0] == 200

    wait_until(ready, "/readyz", 200)


def copy_of(meinong, number):
    channels = with_serials(meinong.stations, utc_offset_s=INDIA_S)
    moved = {
        channel.seed_id: replace(
            channel,
            network=f"T{number}",
            longitude=channel.longitude - 20 * number,
            region=f"trial-{number}",
            serial=channel.serial + 1000 * number,
        )
        for channel in channels
    }
    return Recording(replace(s, channel=moved[s.channel.seed_id]) for s in meinong.segments)


def archiver_is_current(heartbeats):
    beats = (received.message for received in heartbeats.poll())
    return any(beat.service == "archiver" and beat.lag_s < 1 for beat in beats)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    source, folder = recording("2016-meinong-palert-retimed-m6.6"), tmp_path_factory.mktemp("up")
    quake = json.loads((source / "event.json").read_text())
    origin = parse_time(quake["origin_time"])
    meinong = read_recording(source / "waveforms.mseed", read_stations(source / "stations.csv"))
    meinong = meinong.between(start_time=origin - 15, end_time=origin + 25)
    copies = [copy_of(meinong, number) for number in range(len(TRIALS))]
    stations = folder / "stations.csv"
    write_stations(StationList(c for copy in copies for c in copy.stations), stations)
    palert_port, http_port, log = free_port(), free_port(), folder / "log"

    def send(copy, faults):
        return send_as_fleet(copy, copy.stations, "127.0.0.1", palert_port, as_real=True, **faults)

    def events():
        return json.loads(fetch(http_port, "/api/v1/events")[1])

    alerts = []

    def all_warned(reader):
        alerts.extend(received.message for received in reader.poll())
        warned = {a.event_id for a in alerts if (a.level, a.status) == ("warning", "actual")}
        return reader.caught_up and len(warned) >= len(TRIALS)

    arguments = up_arguments(stations, folder, palert_port, http_port)
    with started_forewave(*arguments, log=log, env=os.environ | ON_LOOPBACK) as up:
        wait_until_ready(up, http_port)
        with ThreadPoolExecutor(len(TRIALS)) as pool:
            runs = list(pool.map(send, copies, TRIALS.values()))
        wait_until(lambda: len(events()) >= len(TRIALS), "the events")
        broker = re.search(r"embedded broker is at ([\d.]+:\d+)", log.read_text())[1]
        cluster = Cluster(KafkaSettings(bootstrap_servers=broker))
        with Reader(cluster, [ALERTS], start="beginning") as reader:
            wait_until(lambda: all_warned(reader), "a warning in each trial")
        with Reader(cluster, [HEARTBEATS]) as reader:
            wait_until(lambda: archiver_is_current(reader), "the archiver to catch up")
        listed = events()
        up.send_signal(signal.SIGINT)
        assert up.wait(90) == 0

    def trial(number, run):
        longitude = quake["longitude"] - 20 * number
        return SimpleNamespace(
            run=run,
            origin_time=origin + run.shift_s,
            epicentre=(quake["latitude"], longitude),
            events=[event for event in listed if abs(event["longitude"] - longitude) < 10],
            alerts=[alert for alert in alerts if abs(alert.longitude - longitude) < 10],
            log=log.read_text(),
            archive=Client(str(folder / "data" / "archive")),
        )

    return {name: trial(number, runs[number]) for number, name in enumerate(TRIALS)}


@pytest.mark.parametrize("name", TRIALS)
def test_meinong_from_80_sensors_on_indian_time_gives_one_event_and_a_warning(name, trials):
    trial = trials[name]
    assert len({*trial.run.sent.stations.positions(), *trial.run.dropped}) == 80
    assert len(trial.run.dropped) == (16 if name == "dropouts" else 0)
    (event,) = trial.events
    assert parse_time(event["origin_time"]) == pytest.approx(trial.origin_time, abs=5)
    assert distance_km(event["latitude"], event["longitude"], *trial.epicentre) < 30
    warnings = [alert for alert in trial.alerts if alert.level == "warning"]
    assert {alert.status for alert in warnings} == {"actual"}
    assert len({alert.event_id for alert in warnings}) == 1


@pytest.mark.parametrize("name", TRIALS)
def test_the_archive_holds_what_was_sent(name, trials):
    trial = trials[name]
    sent = trial.run.sent
    assert trial.run.unsent == 0
    span = UTCDateTime(sent.start_time - 60), UTCDateTime(sent.end_time + 60)
    network = sent.segments[0].channel.network
    archived = trial.archive.get_waveforms(network, "*", "*", "*", *span)
    assert len(archived) == len(sent.segments)
    traces = {(trace.id, round(trace.stats.starttime.timestamp, 3)): trace for trace in archived}
    for segment in sent.segments:
        trace = traces[segment.channel.seed_id, round(segment.start_time, 3)]
        np.testing.assert_array_equal(trace.data, segment.samples)


def test_ctrl_c_stops_every_service_cleanly_and_ingest_first(trials):
    log = trials["clean"].log
    stopped = re.findall(r"(\w+) stopped$", log, re.MULTILINE)
    assert stopped[0] == "ingest"
    assert set(stopped) >= SERVICES
    assert "Traceback" not in log


def archived_stations(folder):
    return {path.name.split(".")[1] for path in folder.glob("data/archive/**/XX.*")}


def packet_statuses(kafka):
    with Reader(Cluster(kafka), [RAW_PACKETS], start="beginning") as reader:
        packets = [received.message for received in reader.read_to_end()]
    return {packet.status for packet in packets if packet.station == "XX.G001"}


def heard_stations(http_port):
    sensors = json.loads(fetch(http_port, "/api/v1/stations")[1])
    return {sensor["station"] for sensor in sensors if sensor["last_heard_at"]}


def test_on_kafka_a_killed_service_is_missed_and_restarted_and_none_outlives_up(kafka, tmp_path):
    palert_port, http_port = free_port(), free_port()
    arguments = up_arguments(uttarakhand.STATIONS, tmp_path, palert_port, http_port)
    arguments += ["--kafka", kafka.bootstrap_servers, "--status", "test"]
    environment = kafka_environment(kafka) | ON_LOOPBACK
    with started_forewave(*arguments, log=tmp_path / "log", env=environment) as up:
        wait_until_ready(up, http_port)
        stations = StationList(list(read_stations(uttarakhand.STATIONS))[:3])
        seconds = islice(noise_seconds(stations, start_time=1_700_000_000), 2)
        send_as_fleet(seconds, stations, "127.0.0.1", palert_port, as_real=True)
        # --status has reached ingest and the portal. The archive shows it of the archiver.
        assert wait_until(lambda: packet_statuses(kafka), "the packets") == {"test"}
        assert wait_until(lambda: heard_stations(http_port), "the portal") == {"XX.G001"}

        before = children_of(up.pid)
        (picker,) = (pid for pid, line in before.items() if " picker " in line)
        os.kill(picker, signal.SIGSTOP)  # so that it is surely missed before it is replaced
        try:
            wait_until(lambda: "picker" in fetch(http_port, "/readyz")[1], "the picker's absence")
        finally:
            os.kill(picker, signal.SIGKILL)
        wait_until_ready(up, http_port)
        children = children_of(up.pid)
        assert (len(children), picker in children) == (len(before), False)
        up.kill()
        wait_until(lambda: not any(map(is_running, children)), "the services to end")
    assert archived_stations(tmp_path) == {"G001"}


def test_a_port_in_use_stops_everything_with_status_2(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        arguments = up_arguments(uttarakhand.STATIONS, tmp_path, free_port(), port)
        done = run_forewave(*arguments, env=os.environ | ON_LOOPBACK)
    assert done.returncode == 2
    assert f"127.0.0.1:{port}" in done.stderr


def test_a_bad_station_file_starts_nothing(tmp_path):
    done = run_forewave(*up_arguments(tmp_path / "none.csv", tmp_path, free_port(), free_port()))
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert "none.csv" in line

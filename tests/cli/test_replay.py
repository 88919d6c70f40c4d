import io
import json
import os
import signal

import avro.io
import avro.schema
import pytest

from forewave.bus.cluster import Cluster
from forewave.bus.reader import Reader
from forewave.bus.schema_files import current_schema
from forewave.bus.topic import all_topics
from forewave.seismology.geodesy import distance_km
from tests.commands import children_of, is_running, json_lines, run_forewave, started_forewave
from tests.servers.kafka import kafka_environment
from tests.shared_data import recording
from tests.waiting import free_port, wait_until

FILES = ("picks.jsonl", "reports.jsonl", "shaking.jsonl", "alerts.jsonl")


def inputs(folder):
    return [folder / "waveforms.mseed", "--stations", folder / "stations.csv"]


def replay(folder, out, *options, env=None):
    done = run_forewave("replay", *inputs(folder), "--out", out, *options, env=env)
    assert done.returncode == 0, done.stderr
    return done.stdout


def apart_km(one, other):
    return distance_km(one["latitude"], one["longitude"], other["latitude"], other["longitude"])


def assert_same_results(folder, direct):
    def outline(out, name, *fields):
        return sorted(tuple(row[field] for field in fields) for row in json_lines(out / name))

    for name, fields in {
        "picks.jsonl": ("issued_at", "pick_id", "sequence", "pd_cm"),
        "reports.jsonl": ("issued_at", "event_id", "sequence", "station_count"),
        "alerts.jsonl": ("issued_at", "alert_id", "level", "status", "feed"),
    }.items():
        assert outline(folder, name, *fields) == outline(direct, name, *fields) != []
    last, expected = (json_lines(out / "reports.jsonl")[-1] for out in (folder, direct))
    assert apart_km(last, expected) < 2
    assert last["magnitude"] == pytest.approx(expected["magnitude"], abs=0.1)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    done = run_forewave("simulate", "--out", folder, "--before", 20, "--after", 12)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def hualien_direct(tmp_path_factory):
    out = tmp_path_factory.mktemp("direct")
    replay(recording("2021-hualien-m5.8"), out, "--direct")
    return out


def test_hualien_on_real_kafka_with_two_pickers_matches_direct(hualien_direct, kafka, tmp_path):
    hualien = recording("2021-hualien-m5.8")
    options = ["--kafka", kafka.bootstrap_servers, "--pickers", 2]
    replay(hualien, tmp_path, *options, env=kafka_environment(kafka))
    assert_same_results(tmp_path, hualien_direct)
    catalogue = json.loads((hualien / "event.json").read_text())
    assert apart_km(json_lines(tmp_path / "reports.jsonl")[-1], catalogue) < 10

    for name in ("raw-packets", "picks", "ground-motion", "eew-reports", "alerts"):
        topics = [all_topics()[name]]
        with Reader(Cluster(kafka), topics, start="beginning", feeds=lambda _: True) as reader:
            data = next(reader.read_to_end()).data
        apache = avro.io.DatumReader(avro.schema.parse(json.dumps(current_schema(name))))
        assert apache.read(avro.io.BinaryDecoder(io.BytesIO(data[5:])))["status"] == "test"


def test_hualien_on_the_embedded_broker_matches_direct(hualien_direct, tmp_path):
    replay(recording("2021-hualien-m5.8"), tmp_path)
    assert_same_results(tmp_path, hualien_direct)
    assert list(tmp_path.glob("event-*.html"))


def test_a_paced_replay_prints_and_writes_what_a_direct_one_does(simulated, tmp_path):
    direct = replay(simulated, tmp_path / "direct", "--direct").splitlines()
    paced = replay(simulated, tmp_path / "paced", "--speed", 10).splitlines()
    assert_same_results(tmp_path / "paced", tmp_path / "direct")
    told = [line for line in direct if " report " in line or " WARNING " in line]
    assert any(" WARNING " in line for line in told)
    assert set(told) <= set(paced)


def test_a_replay_that_finds_nothing_succeeds_and_leaves_empty_files(tmp_path):
    run_forewave("simulate", "--out", tmp_path, "--noise-only", "--before", 0, "--after", 3)
    assert "0 events" in replay(tmp_path, tmp_path / "out", "--direct")
    assert [(tmp_path / "out" / name).read_text() for name in FILES] == [""] * 4


@pytest.mark.parametrize("victim", ["locator", "parent"])
def test_when_one_process_is_killed_none_is_left_behind(victim, simulated, tmp_path):
    log = tmp_path / "log"
    with started_forewave("replay", *inputs(simulated), "--speed", 0.1, log=log) as parent:
        wait_until(lambda: "Replaying" in log.read_text(), "the replay to begin")
        children = children_of(parent.pid)
        assert len(children) == 3
        if victim == "parent":
            parent.kill()
        else:
            os.kill(next(pid for pid in children if victim in children[pid]), signal.SIGKILL)
            assert parent.wait(90) == 1
            assert "the locator ended with status -9" in log.read_text()
        wait_until(lambda: not any(map(is_running, children)), "the children to end")


def test_ctrl_c_stops_a_replay_and_its_services(simulated, tmp_path):
    log = tmp_path / "log"
    with started_forewave("replay", *inputs(simulated), "--speed", 0.1, log=log) as parent:
        wait_until(lambda: "Replaying" in log.read_text(), "the replay to begin")
        children = children_of(parent.pid)
        parent.send_signal(signal.SIGINT)
        assert parent.wait(90) == 1
    assert [is_running(child) for child in children] == [False] * 3
    assert "Traceback" not in log.read_text()


@pytest.mark.parametrize(
    "content", [None, b"", b"\x89PNG\r\n\x1a\n\0\0"], ids=["no", "empty", "png"]
)
@pytest.mark.parametrize("which", ["waveforms", "stations"])
def test_a_missing_empty_or_wrong_file_gives_status_2_and_one_line(
    which, content, simulated, tmp_path
):
    bad = tmp_path / "bad-file"
    if content is not None:
        bad.write_bytes(content)
    arguments = inputs(simulated)
    arguments[0 if which == "waveforms" else 2] = bad
    done = run_forewave("replay", *arguments, "--out", tmp_path / "out")
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert str(bad) in line
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--speed", "0"], "positive number"),
        (["--speed", "nan"], "positive number"),
        (["--kafka", "nowhere"], "HOST:PORT"),
        (["--direct", "--pickers", "2"], "no broker"),
        (["--pickers", "5"], "4 partitions"),
        (["--direct", "--out", __file__], "not a folder"),
    ],
)
def test_a_wrong_option_gives_status_2_and_its_cause(options, cause, simulated):
    done = run_forewave("replay", *inputs(simulated), *options)
    assert done.returncode == 2
    assert cause in done.stderr.splitlines()[-1]


def test_a_broker_that_is_not_there_is_named(simulated):
    address = f"127.0.0.1:{free_port()}"
    impatient = os.environ | {"FOREWAVE_KAFKA__CONNECT_TIMEOUT_S": "1"}
    done = run_forewave("replay", *inputs(simulated), "--kafka", address, env=impatient)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert f"Kafka at {address}" in line

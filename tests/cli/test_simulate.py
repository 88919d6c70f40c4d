import json
import socketserver
import threading

import click
import numpy as np
import pytest
from click.testing import CliRunner

from forewave.cli.commands.simulate import command
from forewave.errors import InputError
from forewave.ingest.files import read_recording
from forewave.lab import uttarakhand
from forewave.lab.simulation import Source, simulate
from forewave.settings.load import load_settings
from forewave.settings.region import RegionSettings
from forewave.stations import read_stations
from tests.commands import run_forewave
from tests.waiting import wait_until

STATIONS = "network,station,channel,latitude,longitude,gain,units,serial\n" + "".join(
    f"XX,{name},HN{axis},{place},1671.84,m/s^2,{serial}\n"
    for name, place, serial in (("A", "-17.0,179.9", 1), ("B", "-17.2,-179.9", 2))
    for axis in "ZNE"
)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """In this process, on two stations astride the date line."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.csv").write_text(STATIONS)

    def run(arguments):
        words = f"--stations two.csv {arguments}".split()
        return CliRunner().invoke(command, words, standalone_mode=False, catch_exceptions=False)

    return run


def event_in(folder):
    return json.loads((folder / "event.json").read_text())


def test_with_no_stations_given_it_simulates_uttarakhand(tmp_path):
    finished = run_forewave("simulate", "--out", tmp_path, "--before", 2, "--after", 5)
    assert (finished.returncode, finished.stderr) == (0, "")
    assert "7 s of simulated data from 170 stations" in finished.stdout
    assert event_in(tmp_path)["simulated"] is True
    written = load_settings(config=tmp_path / "region.toml").region
    assert written == load_settings(config=uttarakhand.REGION).region


def test_only_a_region_file_that_it_wrote_is_replaced(run, tmp_path):
    own = '[region]\nname = "fiji"\n'
    (tmp_path / "region.toml").write_text(own)
    for arguments in ("--out q", "--out q --config region.toml", "--out ."):
        run(f"{arguments} --before 1 --after 1")
    assert load_settings(config=tmp_path / "q/region.toml").region.name == "fiji"
    assert (tmp_path / "region.toml").read_text() == own


def test_the_folder_reads_back_sample_for_sample(run, tmp_path):
    run("--out q --magnitude 5 --latitude -17 --longitude 180 --origin-time 2025-03-01T12:00+05:30")
    event = event_in(tmp_path / "q")
    assert (event["origin_time"], event["magnitude"]) == ("2025-03-01T06:30:00.000000Z", 5)
    stations = read_stations(tmp_path / "q/stations.csv")
    written = read_recording([tmp_path / "q/waveforms.mseed"], stations)
    source = Source(origin_time=1740810600, latitude=-17, longitude=180, depth_km=15, magnitude=5)
    expected = simulate([source], stations, RegionSettings(), start_time=1740810570, duration_s=120)
    for one, other in zip(written.segments, expected.segments, strict=True):
        assert one.start_time == other.start_time
        assert np.array_equal(one.samples, other.samples)


def test_further_earthquakes_and_a_long_rupture_are_recorded_in_the_event(run, tmp_path):
    run("--out q --magnitude 7.5 --rupture 150 50 --also -17.5 179 10 4 20")
    first, second = event_in(tmp_path / "q")["sources"]
    assert (first["length_km"], first["duration_s"], second["magnitude"]) == (150, 50, 4)
    assert (first["latitude"], abs(first["longitude"])) == pytest.approx((-17.1, 180), abs=0.01)


def test_it_replaces_its_own_folder_and_never_a_real_recording(run, tmp_path):
    run("--out q")
    run("--out q --noise-only")
    assert event_in(tmp_path / "q")["noise"] is True
    (tmp_path / "q/event.json").write_text('{"name": "real"}')
    with pytest.raises(InputError, match="no simulation wrote"):
        run("--out q")
    assert event_in(tmp_path / "q") == {"name": "real"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "--out DIR, or --palert"),
        ("--out q --latitude 30", "go together"),
        ("--out q --magnitude nan", "not a number"),
        ("--out q --magnitude 65", "not in the range"),
        ("--out q --origin-time 2025-03-01T12:00", "with its offset"),
        ("--out two.csv", "cannot be written"),
        ("--out q --stations none.csv", "no such file"),
    ],
)
def test_bad_arguments_are_named(run, arguments, cause):
    with pytest.raises((InputError, click.UsageError), match=cause):
        run(arguments)


def test_it_can_act_as_a_fleet_of_sensors(run):
    received = []

    class Sink(socketserver.StreamRequestHandler):
        def handle(self):
            if data := self.rfile.read():
                received.append(len(data))

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Sink) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            run(f"--palert 127.0.0.1:{server.server_address[1]} --before 1 --after 1")
            wait_until(lambda: len(received) == 2, "both sensors")
        finally:
            server.shutdown()
    assert received == [2 * 1200] * 2

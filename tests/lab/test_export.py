import csv
import json
import shutil
from dataclasses import asdict
from datetime import UTC, datetime

import numpy as np
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from forewave.archiver.housekeeping import cut_due_events
from forewave.archiver.recorders import CatalogueRecorder
from forewave.bus.cluster import Cluster
from forewave.bus.publisher import Publisher
from forewave.bus.schema_files import current_schema
from forewave.bus.topic import all_topics
from forewave.cli.commands.export import command
from forewave.errors import InputError
from forewave.ingest.files import read_recording
from forewave.lab.export.table_files import write_table
from forewave.settings.model import Settings
from forewave.stations import read_stations
from tests.archiver.samples import GAIN, NOON, archive_earthquake, noise, record, report, seconds_of
from tests.bus.samples import sample_message


def run(*arguments, env=None):
    return CliRunner().invoke(command, list(map(str, arguments)), env=env, catch_exceptions=False)


@pytest.fixture
def export(archive_settings, database):
    url = archive_settings.database_url
    env = {"FOREWAVE_ARCHIVE__DATABASE_URL": url and url.get_secret_value()}
    return lambda *arguments: run(*arguments, "--data", archive_settings.data_dir, env=env)


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_an_event_reads_as_a_recording_even_after_the_archive_expires(
    export, archive_settings, database, tmp_path
):
    sent = archive_earthquake(archive_settings, database)
    export("event", "e1", "--out", tmp_path / "fresh")
    cut_due_events(Settings(archive=archive_settings), database, NOON + 60)
    shutil.rmtree(archive_settings.waveform_dir)
    export("event", "e1", "--out", tmp_path / "kept")
    for folder in tmp_path / "fresh", tmp_path / "kept":
        stations = read_stations(folder / "stations.csv")
        segments = read_recording([folder / "waveforms.mseed"], stations).segments
        assert len(segments) == len(sent)
        for segment in segments:
            assert (segment.start_time, segment.channel.counts_per_unit) == (NOON - 40, GAIN)
            np.testing.assert_array_equal(segment.samples, sent[segment.channel.seed_id])
        event = json.loads((folder / "event.json").read_text())
        assert (event["origin_time"], event["magnitude"]) == ("2024-03-10T12:00:00.000Z", 5.5)
        assert [row["station"] for row in rows_of(folder / "ground-motion.csv")] == [
            "UK.A01",
            "UK.A02",
        ]
    export("catalogue", "ground-motion", "--out", tmp_path / "motion.parquet")
    peaks = pq.read_table(tmp_path / "motion.parquet")["pga_gal"].to_pylist()
    assert peaks == pytest.approx([100, 50], rel=0.01)
    with pytest.raises(InputError, match="already holds a recording"):
        export("event", "e1", "--out", tmp_path / "kept")


def test_the_catalogue_keeps_its_types_and_its_text_runs_nothing(export, database, tmp_path):
    texts = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "भूकंप,\n;=1"]
    reports = [report(sequence=n, reason=text, longitude=-70.5) for n, text in enumerate(texts)]
    record(CatalogueRecorder(database), reports)
    assert "7 rows" in export("catalogue", "reports", "--out", tmp_path / "r.CSV").output
    rows = rows_of(tmp_path / "r.CSV")
    assert [row["reason"] for row in rows] == [f"'{text}" for text in texts[:-1]] + texts[-1:]
    assert (rows[0]["longitude"], rows[0]["rms_s"]) == ("-70.5", "")
    export("catalogue", "--out", tmp_path / "events.parquet")
    (event,) = pq.read_table(tmp_path / "events.parquet").to_pylist()
    assert (event["sequence"], event["reason"]) == (6, texts[-1])
    assert event["origin_time"] == datetime(2024, 3, 10, 12, tzinfo=UTC)


def test_bad_input_is_named_and_leaves_nothing(export, database, tmp_path):
    record(CatalogueRecorder(database), [report()])
    out = tmp_path / "out"
    for arguments, cause in [
        (("event", "e2", "--out", out), "no event 'e2'"),
        (("event", "e1", "--out", out), "no waveforms"),
        (("catalogue", "users", "--out", out / "x.csv"), "choose from events"),
        (("catalogue", "--out", out / "x.xlsx"), ".parquet or .csv"),
    ]:
        with pytest.raises(InputError, match=cause):
            export(*arguments)
    with pytest.raises(InputError, match="no catalogue here"):
        run("catalogue", "--data", out, "--out", out / "x.csv")
    with pytest.raises(InputError, match="cannot export the topic 'recipients'"):
        run("topic", "recipients", "--out", out / "x.csv")
    assert not out.exists()


def test_a_topic_is_read_from_its_beginning_to_its_end(embedded_kafka, tmp_path):
    samples = noise(500)
    with Publisher(Cluster(embedded_kafka)) as publisher:
        for packet in seconds_of(samples):
            publisher.publish(packet)
    kafka = "--kafka", embedded_kafka.bootstrap_servers
    run("topic", "raw-packets", *kafka, "--out", tmp_path / "raw.parquet")
    rows = pq.read_table(tmp_path / "raw.parquet").to_pylist()
    assert b"".join(row["channels"][0]["samples"] for row in rows) == samples.tobytes()
    assert "0 rows" in run("topic", "picks", *kafka, "--out", tmp_path / "picks.csv").output
    assert "onset" in (tmp_path / "picks.csv").read_text()


@pytest.mark.parametrize("name", all_topics())
def test_every_topic_fits_both_formats(name, tmp_path):
    topic, fields = all_topics()[name], current_schema(name)["fields"]
    rows = [asdict(sample_message(topic, sparse=sparse)) for sparse in (False, True)]
    for path in tmp_path / "t.parquet", tmp_path / "t.csv":
        write_table(path, fields, iter(rows))
    for read in pq.read_table(tmp_path / "t.parquet").to_pylist(), rows_of(tmp_path / "t.csv"):
        assert [list(row) for row in read] == [[field["name"] for field in fields]] * 2

import errno
import os
import random
import shutil
import time

import numpy as np
import pytest
from obspy import UTCDateTime

from forewave.archiver.recorders import WaveformRecorder
from forewave.archiver.sds_archive import expire_waveforms
from forewave.settings.archive import ArchiveSettings
from forewave.waveforms import miniseed
from tests.archiver.samples import NOON, block, noise, packet, read_back, record, seconds_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # as ObsPy gives for a bad record


@pytest.fixture
def settings(tmp_path):
    return ArchiveSettings(data_dir=tmp_path / "deep" / "data", reserve_mb=0)


def files(settings):
    return sorted(path for path in settings.waveform_dir.rglob("*") if path.is_file())


def assert_holds(settings, samples, start_time=NOON):
    """Read without merging, which would hide a sample that is there twice."""
    stored = sum(r.samplecnt for f in files(settings) for _, r in miniseed.records(f.read_bytes()))
    assert stored == len(samples)
    (trace,) = read_back(settings, start_time=start_time - 10, end_time=start_time + 4000)
    assert trace.stats.starttime == UTCDateTime(start_time)
    np.testing.assert_array_equal(trace.data, samples)


def test_each_second_is_readable_at_once_and_wastes_no_space(settings):
    samples, recorder = noise(3000), WaveformRecorder(settings)
    for number, second in enumerate(seconds_of(samples, NOON + 0.123456), 1):
        record(recorder, [second])
        assert_holds(settings, samples[: number * 100], NOON + 0.123456)
    (path,) = files(settings)
    assert path == settings.waveform_dir / "2024/UK/A01/HNZ.D/UK.A01..HNZ.D.2024.070"
    assert path.stat().st_size < 2 * len(samples)


@pytest.mark.parametrize("seed", range(12))
def test_any_order_repeats_overlaps_and_restarts_give_each_sample_once(settings, seed):
    chance = random.Random(seed)
    rate = chance.choice([100.0, 200.0, 50.0, 31.25, 1.0])
    samples = noise(3000, seed, size=chance.choice([3, 300, 2**23]))
    pieces = [(first, first + 100) for first in range(0, 3000, 100)]
    pieces += [(first, first + chance.randint(1, 400)) for first in chance.sample(range(3000), 20)]
    pieces.sort(key=lambda piece: piece[0] + chance.uniform(0, chance.choice([0, 5000])))
    recorders = [WaveformRecorder(settings), WaveformRecorder(settings)]
    for first, last in pieces:
        which = chance.randrange(2)  # as when a partition moves between two archivers
        recorders[which].take(packet(block(samples[first:last], NOON + first / rate, rate=rate)))
        if chance.random() < 0.5:
            recorders[which].write()
            if chance.random() < 0.3:
                recorders[which] = WaveformRecorder(settings)
    for recorder in recorders:
        recorder.write()
    assert_holds(settings, samples)


def test_a_gap_stays_a_gap_until_its_backlog_comes(settings):
    samples, recorder = noise(1000), WaveformRecorder(settings)
    seconds = seconds_of(samples)
    record(recorder, seconds[:3] + seconds[7:])
    before, after = read_back(settings)
    assert (len(before), len(after), after.stats.starttime.timestamp) == (300, 300, NOON + 7)
    record(recorder, seconds[3:7])
    assert_holds(settings, samples)


def test_one_missing_sample_is_a_gap(settings):
    samples = noise(200)
    record(
        WaveformRecorder(settings),
        [packet(block(samples[:99], NOON)), packet(block(samples[100:], NOON + 1))],
    )
    assert [len(trace) for trace in read_back(settings)] == [99, 100]


def test_jitter_in_the_time_stamps_loses_no_sample(settings):
    samples, recorder = noise(2000), WaveformRecorder(settings)
    for number, second in enumerate(seconds_of(samples)):
        second.channels[0].start_time += 0.002 * (0, 1, -1)[number % 3]
        record(recorder, [second, second])
    assert_holds(settings, samples)


def test_a_packet_across_new_year_is_split_at_midnight(settings):
    start_time, samples = UTCDateTime("2024-12-31T23:59:58.500").timestamp, noise(400)
    record(WaveformRecorder(settings), seconds_of(samples, start_time) * 2)
    old, new = files(settings)
    assert (old.name[-8:], new.name[-8:]) == ("2024.366", "2025.001")
    assert [r.samplecnt for _, r in miniseed.records(old.read_bytes())] == [150]
    assert_holds(settings, samples, start_time)


@pytest.mark.parametrize(
    "samples",
    [
        np.concatenate([noise(300, size=3), np.array([2**31 - 1, -(2**31)] * 100, "<i4")]),
        np.random.default_rng(0).normal(size=500).astype("<f4"),
    ],
    ids=["steps too large for Steim", "floats"],
)
def test_any_values_are_kept_exactly(settings, samples):
    recorder = WaveformRecorder(settings)
    for second in seconds_of(samples):
        record(recorder, [second])
    assert_holds(settings, samples)


def test_only_the_sensors_own_feed_is_kept(settings):
    samples = noise(100)
    others = [packet(block(noise(100, 1), NOON), feed=feed) for feed in ("demo", "commissioning")]
    record(WaveformRecorder(settings), others)
    record(WaveformRecorder(settings, "commissioning"), seconds_of(samples, feed="commissioning"))
    assert_holds(settings, samples)


def test_bad_blocks_write_nothing_anywhere_and_stop_nothing(settings, tmp_path):
    good = noise(100)
    names = [
        "../..",
        "UK.../../x",
        "/tmp.x",
        "UK.",
        "UK.A\0",
        "UK.A\n",
        "UK.*",
        "UK.देह",
        "U." + "A" * 300,
    ]
    bad = [packet(block(good, NOON), station=name) for name in names]
    bad += [packet(block(good, NOON), location="../x"), packet(block(good, NOON, code=".."))]
    bad += [packet(block(good, NOON, rate=rate)) for rate in (0, -1, 1e-9, 1e12)]
    bad += [packet(block(good, -1e9)), packet(block(good, 3e10)), packet(block(good[:0], NOON))]
    bad.append(packet(block(good, NOON)))
    bad[-1].channels[0].samples = b"abc"
    record(WaveformRecorder(settings), [*bad, packet(block(good, NOON))])
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == files(settings)
    assert_holds(settings, good)


@pytest.mark.parametrize("damage", [b"000000D A01", bytes(4096), b"x" * 700])
def test_what_a_power_cut_left_at_the_end_is_moved_aside(settings, damage):
    samples = noise(1000)
    record(WaveformRecorder(settings), seconds_of(samples)[:5])
    with files(settings)[0].open("ab") as file:
        file.write(damage)
    record(WaveformRecorder(settings), seconds_of(samples))
    assert_holds(settings, samples)
    assert [path.read_bytes() for path in settings.data_dir.rglob("*.damaged")] == [damage]


@pytest.mark.parametrize("fate", ["kept", "garbled", "file deleted", "file cut short"])
def test_a_bookmark_is_trusted_only_while_it_fits_the_file(settings, fate):
    samples, recorder = noise(60_000), WaveformRecorder(settings)
    seconds = seconds_of(samples)
    record(recorder, seconds[:100] + seconds[101:590])
    record(recorder, seconds[590:595])
    (bookmark,) = settings.data_dir.glob("archive-bookmarks/*/*")
    if fate == "garbled":
        bookmark.write_text('[512, "')
    elif fate == "file deleted":
        shutil.rmtree(settings.waveform_dir)
    elif fate == "file cut short":
        os.truncate(files(settings)[0], 5120)
    record(WaveformRecorder(settings), seconds)
    assert_holds(settings, samples)


def test_a_disk_that_fills_in_mid_record_loses_nothing(settings, monkeypatch):
    samples, recorder, pwrite = noise(3000), WaveformRecorder(settings), os.pwrite
    seconds = seconds_of(samples)
    record(recorder, seconds[:1])

    def until_full(file, content, offset):
        if offset >= 1300:
            raise OSError(errno.ENOSPC, "No space left on device")
        return pwrite(file, content[: 1300 - offset], offset)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "pwrite", until_full)
        record(recorder, seconds[1:])
    assert files(settings)[0].stat().st_size == 1024
    recorder.write()
    assert_holds(settings, samples)


def test_the_disks_reserve_is_left_to_others(settings):
    recorder = WaveformRecorder(settings.model_copy(update={"reserve_mb": 10**9}))
    with pytest.raises(OSError, match="reserve_mb"):
        record(recorder, seconds_of(noise(100)))
    assert files(settings) == []


def test_one_unwritable_station_does_not_hold_up_another(settings):
    samples, recorder = noise(100), WaveformRecorder(settings)
    obstacle = settings.waveform_dir / "2024/UK/A00"
    obstacle.parent.mkdir(parents=True)
    obstacle.touch()
    with pytest.raises(NotADirectoryError):
        record(recorder, seconds_of(samples, station="UK.A00") + seconds_of(samples))
    assert len(read_back(settings)) == 1
    obstacle.unlink()
    recorder.write()
    assert len(read_back(settings, "UK.*..HNZ")) == 2


def test_no_file_stays_open(settings):
    open_before, recorder = len(os.listdir("/dev/fd")), WaveformRecorder(settings)  # noqa: PTH208
    record(recorder, [packet(block(noise(100), NOON), station=f"UK.S{n}") for n in range(300)])
    assert len(files(settings)) == 300
    assert len(os.listdir("/dev/fd")) < open_before + 100  # noqa: PTH208


def test_retention_deletes_only_day_files_that_are_past_keeping(settings):
    now, day_s = time.time(), 86400
    ages = {"OLD": 91, "EDGE": 90, "NEW": 0}
    packets = [packet(block(noise(1), now - ages[n] * day_s), station=f"UK.{n}") for n in ages]
    record(WaveformRecorder(settings), packets)
    assert expire_waveforms(settings, now) == 0  # just written, so perhaps a wrong clock's
    next(settings.waveform_dir.glob("*/UK/NEW/*")).joinpath("notes.txt").touch()
    for path in files(settings):
        os.utime(path, (0, 0))
    assert expire_waveforms(settings, now) == 1
    assert sorted(path.name[:6] for path in files(settings)) == ["UK.EDG", "UK.NEW", "notes."]
    assert not list(settings.waveform_dir.glob("*/UK/OLD"))

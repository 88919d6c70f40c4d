"""Each fault is a generator of steps: prepare, strike, mend once all are warned, and tidy up."""

import errno
import signal
import subprocess
import time
from functools import partial
from pathlib import Path

import pytest

from tests.chaos.installation import LANE_A, LANE_B
from tests.waiting import wait_until

FROZEN_S = 7  # longer than a consumer group waits for a member


def nothing(system):
    yield
    yield


def kill(system, names):
    yield
    system.kill(*names)
    yield
    system.start(*names)


def freeze(system, name):
    yield
    system.signal(signal.SIGSTOP, name)
    thaw_at = time.monotonic() + FROZEN_S
    try:
        yield
        time.sleep(max(0, thaw_at - time.monotonic()))
    finally:
        system.signal(signal.SIGCONT, name)


def lose_broker(system, number, *, controller):
    brokers = system.brokers
    active = brokers.active_controller()
    node = active if controller else max(brokers.processes.keys() - {active})
    process = brokers.processes[node]
    yield
    process.send_signal(number)
    try:
        yield
    finally:
        if number == signal.SIGSTOP:
            process.send_signal(signal.SIGCONT)
        else:
            process.wait(120)
            brokers.start(node)
        brokers.wait_until_whole()


def restart_mosquitto(system):
    yield
    system.servers.mosquitto.kill()
    system.servers.mosquitto.start()
    yield


def stop_database(system):
    yield
    with system.servers.postgres.stopped():
        yield
        time.sleep(3)


def fill_disk(system):
    """The archiver gets a small disk that only it has mounted, which takes no root."""
    private = ["unshare", "--user", "--map-root-user", "--mount"]
    mount = [*private, "sh", "-c", 'mount -t tmpfs -o size=16m disk "$0" && exec "$@"']
    if subprocess.run([*mount, system.data_dir, "true"], capture_output=True).returncode:
        pytest.skip("needs user namespaces, to mount a small disk")
    system.stop("archiver")
    system.start("archiver", wrapper=[*mount, system.data_dir])
    system.wait_until_ready()
    disk = Path(f"/proc/{system.processes['archiver'].pid}/root{system.data_dir}")
    system.data_seen_at = disk
    try:
        yield
        with pytest.raises(OSError, check=lambda error: error.errno == errno.ENOSPC):
            (disk / "ballast").write_bytes(bytes(17_000_000))
        yield
        stalled = 'forewave_archive_stalled{task="waveforms"} 1'
        wait_until(lambda: stalled in system.get("archiver", "/metrics")[1], "a write to fail")
        (disk / "ballast").unlink()
        yield
    finally:
        system.stop("archiver")
        system.data_seen_at = system.data_dir
        system.start("archiver")


def add_picker(system):
    """It is loaded, and then held outside the group, so that its joining meets the earthquake."""
    log = system.folder / "picker-a.log"
    system.start("picker-a-2")
    system.wait_until_ready()
    system.signal(signal.SIGSTOP, "picker-a-2")
    known = len(log.read_text())
    wait_until(lambda: "12 partitions" in log.read_text()[known:], "the first to be alone again")
    yield
    system.signal(signal.SIGCONT, "picker-a-2")
    yield
    system.wait_until_ready()
    system.stop("picker-a-2")


def roll(system):
    """A lane at a time, as the Helm chart does it."""
    first = [*LANE_A, "archiver", "portal"]
    yield
    system.signal(signal.SIGTERM, *first)
    yield
    system.wait_until_stopped(*first)  # a second signal could end one that is nearly done
    system.start(*first)
    system.wait_until_ready()
    system.stop(*LANE_B)
    system.start(*LANE_B)
    system.wait_until_ready()


def restart_alone(system, names):
    """With no twin to cover for them."""
    system.stop(*(name for name in LANE_B if name in system.processes))
    yield
    system.kill(*names)
    system.start(*names)
    yield


_ONE_OF_EACH = (*LANE_A, "archiver", "portal")
FAULTS = {
    **{f"kill {name}": partial(kill, names=[name]) for name in _ONE_OF_EACH},
    **{f"freeze {name}": partial(freeze, name=name) for name in _ONE_OF_EACH},
    "restart Mosquitto": restart_mosquitto,
    "stop PostgreSQL": stop_database,
    "add a picker": add_picker,
    "roll every service": roll,
    "shut down a leading broker": partial(lose_broker, number=signal.SIGTERM, controller=False),
    "kill a leading broker": partial(lose_broker, number=signal.SIGKILL, controller=False),
    "kill a leading broker that is the controller": partial(
        lose_broker, number=signal.SIGKILL, controller=True
    ),
    "freeze a leading broker": partial(lose_broker, number=signal.SIGSTOP, controller=False),
    "fill the archive's disk": fill_disk,
    **{f"one lane: kill and restart {n}": partial(restart_alone, names=[n]) for n in LANE_A[1:]},
}

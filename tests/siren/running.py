"""A siren's settings, and `forewave siren` as a process with mock pins and a player that logs."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

from forewave.siren.config import SirenConfig
from tests.alerting.alerts import north


def siren_config(**changes):
    mqtt = {"broker": "127.0.0.1:1", "username": "near"}
    return SirenConfig.model_validate({"name": "School", "mqtt": mqtt} | north(20) | changes)


class Speaker:
    """Stands for aplay: notes the file's name, and holds a warning or a drill until killed."""

    def __init__(self, log):
        self._log = log
        log.touch()
        script = 'echo "$1" >> "$0"; case "${1##*/}" in warning.*|drill.*) exec sleep 100;; esac'
        self.command = ["sh", "-c", script, str(log)]

    @property
    def paths(self):
        return [Path(line) for line in self._log.read_text().splitlines()]

    @property
    def played(self):
        return [path.stem for path in self.paths]


@contextmanager
def siren_process(folder, account, position, launcher=("-m", "forewave")):
    """Gives the process and its speaker. A second one in the same folder is the same siren."""
    speaker = Speaker(folder / f"{account['username']}.played")
    values = {"name": "School", "player": speaker.command, "hooter_pin": 27, **position}
    values |= {f"mqtt.{key}": value for key, value in account.items()}
    config = folder / f"{account['username']}.toml"
    config.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in values.items()))
    process = subprocess.Popen(
        [sys.executable, *launcher, "siren", "--config", config, "--data", folder],
        env=os.environ | {"GPIOZERO_PIN_FACTORY": "mock"},
        start_new_session=True,
    )
    try:
        yield process, speaker
    finally:
        # Its own process group, which holds its player too.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

"""The relays, the test button and the loudspeaker."""

import logging
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from typing import Any, get_args

import gpiozero

from ..errors import InputError
from .config import SirenConfig
from .logic import REPEATED, Sound

log = logging.getLogger(__name__)

BUILT_IN_SOUNDS = Path(__file__).parent / "sounds"
PLAYER_RETRY_S = 0.5


def find_sounds(config: SirenConfig) -> dict[Sound, list[Path]]:
    """The files of each sound, one for each language."""
    own: dict[str, Path] = {}
    if config.sounds_dir is not None:
        try:
            own = {path.name.lower(): path.absolute() for path in config.sounds_dir.iterdir()}
        except OSError as error:
            raise InputError(f"{config.sounds_dir}: {error.strerror}") from None
    sounds: dict[Sound, list[Path]] = {}
    for sound in get_args(Sound):
        names = (f"{sound}.{language.lower()}.wav" for language in config.languages)
        sounds[sound] = [own.pop(name, BUILT_IN_SOUNDS / name) for name in names]
        for path in sounds[sound]:
            if not path.is_file():
                raise InputError(f"there is no sound {path.name}: put one in sounds_dir")
            with path.open("rb") as file:
                if file.read(12)[8:] != b"WAVE":
                    raise InputError(f"{path}: not a WAV file")
    for path in own.values():
        log.warning("%s is not the name of any sound, and is never played", path)
    return sounds


class Hardware:
    """The relays do not depend on the player: with a dead sound card the hooter still sounds."""

    def __init__(self, config: SirenConfig, on_button: Callable[[], None]) -> None:
        if shutil.which(config.player[0]) is None:
            raise InputError(f"the player {config.player[0]!r} is not installed")
        self._player = config.player
        self._sounds = find_sounds(config)
        self._files: Iterator[Path] = iter(())
        self._process: subprocess.Popen[bytes] | None = None
        self._fault: str | None = None
        self._retry_at = 0.0
        self._devices: list[Any] = []
        relay = {"active_high": config.relays_active_high}
        self._amplifier = self._open(gpiozero.OutputDevice, config.amplifier_pin, **relay)
        self._hooter = self._open(gpiozero.OutputDevice, config.hooter_pin, **relay)
        if button := self._open(gpiozero.Button, config.button_pin, bounce_time=0.05):
            button.when_pressed = on_button

    def start(self, sound: Sound) -> None:
        self._set_relays(amplifier=True, hooter=sound == "warning")
        self._end_player()
        files = self._sounds[sound]
        self._files = cycle(files) if sound in REPEATED else iter(files)
        self._retry_at = 0.0
        self.playing()

    def playing(self) -> bool:
        if self._process is not None:
            if (exit_status := self._process.poll()) is None:
                return True
            self._process = None
            self._note(f"the player failed with status {exit_status}" if exit_status else None)
        if time.monotonic() < self._retry_at:
            return True
        if (path := next(self._files, None)) is None:
            return False
        try:
            self._process = subprocess.Popen([*self._player, path], stdin=subprocess.DEVNULL)
        except OSError as error:
            self._note(f"the player did not start: {error.strerror}")
        return True

    def stop(self) -> None:
        self._set_relays(amplifier=False, hooter=False)
        self._end_player()
        self._files = iter(())

    def faults(self) -> list[str]:
        return [self._fault] if self._fault else []

    def close(self) -> None:
        self.stop()
        for device in self._devices:
            device.close()

    def _open(self, device_type: Any, pin: int | None, **options: Any) -> Any:
        if pin is None:
            return None
        try:
            self._devices.append(device_type(pin, **options))
        except (gpiozero.GPIOZeroError, OSError) as error:
            raise InputError(f"cannot use GPIO pin {pin}: {error}") from None
        return self._devices[-1]

    def _set_relays(self, amplifier: bool, hooter: bool) -> None:
        for relay, closed in ((self._hooter, hooter), (self._amplifier, amplifier)):
            if relay is not None:
                relay.value = closed

    def _end_player(self) -> None:
        if self._process is None:
            return
        self._process.kill()
        try:
            self._process.wait(0.2)  # The next player needs the sound card.
        except subprocess.TimeoutExpired:
            self._note("the player hangs")
        self._process = None

    def _note(self, fault: str | None) -> None:
        if fault is not None:
            self._retry_at = time.monotonic() + PLAYER_RETRY_S
            if fault != self._fault:
                log.error(fault)
        self._fault = fault

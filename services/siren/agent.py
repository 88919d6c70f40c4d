"""Joins a siren's logic to the broker, its hardware and its disk."""

import contextlib
import logging
import threading
from importlib import metadata
from pathlib import Path

from ..alerting.mqtt_link import MakeLink, MqttLink
from ..alerting.siren_protocol import (
    ALERT_TOPIC,
    CLOCK_TOPIC,
    Ack,
    Clock,
    Command,
    Heartbeat,
    SirenAlert,
    own_topic,
)
from . import memory
from .config import SirenConfig
from .hardware import Hardware
from .logic import Outputs, Siren

log = logging.getLogger(__name__)

TICK_S = 0.05
SESSION_S = 3600  # For this long the broker keeps a cancel for a siren that is cut off.


class Agent:
    """An alert is acted on in paho's own thread, at once. The disk waits for the main loop."""

    def __init__(
        self,
        config: SirenConfig,
        state_dir: Path,
        outputs: Outputs | None = None,
        make_link: MakeLink = MqttLink,
    ) -> None:
        self._config = config
        self._memory_file = state_dir / f"{config.siren_id}.json"
        self._lock = threading.Lock()
        self._button = threading.Event()
        self._hardware = outputs or Hardware(config, self._button.set)
        self._siren = Siren(config, self._hardware, memory.load(self._memory_file))
        self._version = metadata.version("forewave")
        self._saved = ""
        self._disk_faults: tuple[str, ...] = ()
        self._reported: Heartbeat | None = None
        self._last_ack: Ack | None = None
        self._status_topic = own_topic(config.siren_id, "status")
        self._link = make_link(
            config.mqtt,
            client_id=config.siren_id,
            subscriptions=[ALERT_TOPIC, CLOCK_TOPIC, own_topic(config.siren_id, "command")],
            on_message=self._on_message,
            on_ready=self._report_afresh,
            session_s=SESSION_S,
        )
        self._listening = False

    def run(self, stop: threading.Event) -> bool:
        """Until `stop` is set, or a restart is ordered, for which it returns True."""
        self._link.set_will(self._status_topic, self._farewell())
        self._link.start()
        try:
            while not stop.wait(TICK_S) and not self._siren.restart_wanted:
                self._tick()
        finally:
            self._close()
        return self._siren.restart_wanted and not stop.is_set()

    def _on_message(self, topic: str, payload: bytes) -> None:
        ack = None
        with self._lock:
            if topic == ALERT_TOPIC:
                ack = self._siren.on_alert(SirenAlert.model_validate_json(payload))
            elif topic == CLOCK_TOPIC:
                self._siren.set_clock(Clock.model_validate_json(payload).now)
            else:
                ack = self._siren.on_command(Command.model_validate_json(payload))
            if ack is not None:
                self._link.publish(own_topic(self._config.siren_id, "ack"), ack.encode())
        if ack is not None and ack != self._last_ack:
            self._last_ack = ack
            log.info("%r: %s", ack.message_id, ack.detail)

    def _report_afresh(self) -> None:
        self._reported, self._listening = None, True

    def _tick(self) -> None:
        with self._lock:
            if self._button.is_set():
                self._button.clear()
                self._siren.press_button()
            self._siren.tick()
        self._save()
        heartbeat, last = self._heartbeat(), self._reported
        due = (
            last is None
            or heartbeat.uptime_s - last.uptime_s >= self._config.heartbeat_s
            or heartbeat.model_copy(update={"uptime_s": last.uptime_s}) != last
        )
        if due and self._listening:
            self._reported = heartbeat
            self._link.publish(self._status_topic, heartbeat.encode(), retain=True)

    def _heartbeat(self) -> Heartbeat:
        with self._lock:
            heartbeat = self._siren.heartbeat()
        faults = heartbeat.faults + self._disk_faults
        return heartbeat.model_copy(update={"faults": faults, "version": self._version})

    def _farewell(self) -> bytes:
        return self._heartbeat().model_copy(update={"online": False, "sounding": None}).encode()

    def _save(self) -> None:
        with self._lock:
            text = self._siren.memory.model_dump_json()
        if text == self._saved:
            return
        self._saved = text
        try:
            memory.save(text, self._memory_file)
            self._disk_faults = ()
        except OSError as error:
            self._disk_faults = (f"cannot save its memory: {error.strerror}",)
            log.error("%s: %s", self._memory_file, error.strerror)

    def _close(self) -> None:
        if farewell := self._link.publish(self._status_topic, self._farewell(), retain=True):
            with contextlib.suppress(RuntimeError):
                farewell.wait_for_publish(2)
        self._link.stop()
        self._hardware.close()
        self._save()

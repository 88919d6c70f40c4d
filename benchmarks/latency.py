"""From the deciding packet at the sensor's socket to the siren's MQTT client, against bare relays.

An earthquake takes a minute to die away, and warnings for one place are joined into one thread.
So each earthquake gets its own copy of the 170 stations, at another longitude. Its first seconds
are sent as a backlog, and it plays in real time from the second in which it can be warned of.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from forewave.alerting.mqtt_link import MqttLink
from forewave.alerting.siren_protocol import ALERT_TOPIC
from forewave.bus.messages.alert import ALERTS, Alert
from forewave.bus.messages.pick import PICKS, Pick
from forewave.bus.messages.report import EEW_REPORTS, Report
from forewave.ingest.files import cut_packets
from forewave.lab.direct import run_direct
from forewave.lab.simulation import Source
from forewave.settings.mqtt import MqttSettings
from forewave.stations import Channel

from .rig import Rig
from .rig.networks import SETTINGS, START_TIME, network, record
from .rig.relay import MARK, running_relays
from .rig.sensors import Links, Tape, connected
from .rig.servers import wait_for
from .rig.services import WARNING_PATH, running_services
from .table import Row, ratio_row

STATIONS, EARTHQUAKES = 170, 115
QUIET_S, TAPE_S = 3, 12
CATCH_UP_S = 0.5
# The backlog must not pass for a slow clock or a late station.
PATIENCE = {"ingest.max_clock_lag_s": 30, "picker.max_latency_s": 30}


@dataclass
class Trial:
    channels: list[Channel]
    tape: Tape
    warning_second: int  # of the tape, as a replay finds it
    sent_at: dict[str, list[float]] = field(default_factory=dict)  # in real time, by station
    heard_at: float | None = None


def run(rig: Rig) -> Iterator[Row]:
    trials = list(_trials(2 if rig.quick else EARTHQUAKES))
    channels = [channel for trial in trials for channel in trial.channels]
    settings = PATIENCE | {"delivery.sirens.broker": rig.mqtt}
    with _siren(rig.mqtt) as heard:
        with running_services(rig, WARNING_PATH, stations=channels, settings=settings) as services:
            with connected(services.palert_port, STATIONS) as links:
                for trial in trials:
                    _play(trial, links, heard)
            alerts, reports = services.messages(ALERTS), services.messages(EEW_REPORTS)
            picks = services.messages(PICKS)
        relayed_ms = _relayed_ms(rig, trials[0].tape, heard, 2 * len(trials))
    found = [_delay_ms(trial, alerts, reports, picks) for trial in trials]
    (rig.folder / "latency.log").write_text(f"forewave {found}\nrelays {relayed_ms}\n")
    delays_ms = [delay for delay in found if delay is not None]
    sample = f"{len(delays_ms)} of {len(trials)} earthquakes"
    for name, percent, most in (("median", 50, 3), ("p99", 99, 10)):
        own, bare = (float(np.percentile(ms, percent)) for ms in (delays_ms, relayed_ms))
        yield ratio_row(
            f"Deciding packet to siren, {name} ({sample})", own, bare, "ms", at_most=most
        )


def _trials(count: int) -> Iterator[Trial]:
    chance, home = np.random.default_rng(0), network(STATIONS)
    for number in range(count):
        # Earthquakes that follow each other lie far apart, and no two copies overlap.
        east_deg = number * 37 % EARTHQUAKES * 360 / EARTHQUAKES
        channels = [
            replace(
                channel,
                station=f"{channel.serial + number * STATIONS}",
                serial=channel.serial + number * STATIONS,
                longitude=round((channel.longitude + east_deg + 180) % 360 - 180, 4),
                region=f"copy-{number}",
            )
            for channel in home
            if channel.serial is not None
        ]
        while not (trial := _trial(channels, chance)):
            pass
        yield trial


def _trial(channels: list[Channel], chance: np.random.Generator) -> Trial | None:
    """None if this earthquake earns no warning before the tape is nearly over."""
    near = channels[chance.integers(len(channels))]
    source = Source(
        origin_time=START_TIME + QUIET_S + chance.random(),
        latitude=near.latitude + chance.uniform(-0.1, 0.1),
        longitude=near.longitude + chance.uniform(-0.1, 0.1),
        depth_km=chance.uniform(8, 20),
        magnitude=chance.uniform(5.8, 7.0),
    )
    recording = record([source], channels, TAPE_S)
    for second, made in zip(
        range(TAPE_S - 1), run_direct(cut_packets(recording), SETTINGS), strict=False
    ):
        if any(isinstance(message, Alert) and message.level == "warning" for message in made):
            return Trial(channels, Tape(recording, channels), second)
    return None


def _play(trial: Trial, links: Links, heard: list[float]) -> None:
    tape, live = trial.tape, trial.warning_second
    start_time = round(time.time() + CATCH_UP_S - live - 1, 2)
    heard.clear()
    for second in range(live):
        links.send_second(tape.packets(second, start_time + second), end_time=0)
    for second in range(live, tape.seconds):
        packets = tape.packets(second, start_time + second)
        for sensor, at in links.send_second(
            packets, start_time + second + 1, heard.__len__
        ).items():
            trial.sent_at.setdefault(tape.sensors[sensor].station_id, []).append(at)
        if heard:
            trial.heard_at = heard[0]
            break
    time.sleep(0.05)


def _delay_ms(
    trial: Trial, alerts: list[Alert], reports: list[Report], picks: list[Pick]
) -> float | None:
    """The deciding packet is the last that brought a pick to the report behind the warning.

    None if the warning came from the backlog, or not at all.
    """
    warnings = {alert.issued_at for alert in alerts if alert.level == "warning"}
    own = {sensor.station_id for sensor in trial.tape.sensors}
    for report in reports:
        used = own & {row.station for row in report.stations if row.used}
        if used and report.issued_at in warnings and trial.heard_at is not None:
            known = [p for p in picks if p.station in used and p.issued_at <= report.issued_at]
            last = max(known, key=lambda pick: pick.issued_at)
            sendings = [at for at in trial.sent_at.get(last.station, ()) if at <= last.issued_at]
            return (trial.heard_at - max(sendings)) * 1000 if sendings else None
    return None


@contextmanager
def _siren(broker: str) -> Iterator[list[float]]:
    """When each alert reached a siren's MQTT client."""
    heard: list[float] = []
    ready: list[bool] = []
    link = MqttLink(
        MqttSettings(broker=broker),
        "bench-siren",
        [ALERT_TOPIC],
        on_message=lambda *_: heard.append(time.time()),
        on_ready=lambda: ready.append(True),
    )
    link.start()
    try:
        wait_for(lambda: ready, "the siren to connect")
        yield heard
    finally:
        link.stop()


def _relayed_ms(rig: Rig, tape: Tape, heard: list[float], count: int) -> list[float]:
    """The same sensors in real time, with every twentieth packet marked to go all the way."""
    with running_relays(rig, WARNING_PATH) as (_, port), connected(port, STATIONS) as links:
        plain = tape.packets(0, 0)

        def packet(sensor: int) -> bytes:
            return MARK + plain(sensor)[len(MARK) :] if sensor % 20 == 0 else plain(sensor)

        def send_second() -> list[float]:
            sent_at = links.send_second(packet, time.time())
            return [at for sensor, at in sent_at.items() if sensor % 20 == 0]

        heard.clear()
        marked_at: list[float] = []
        while len(heard) < 20:  # until every relay is up and warm
            marked_at += send_second()
        warming = len(marked_at)
        while len(marked_at) < warming + count:
            marked_at += send_second()
        wait_for(lambda: len(heard) >= len(marked_at), "the relayed packets", 30)
    return [(end - start) * 1000 for start, end in zip(marked_at, heard, strict=True)][warming:]

"""Whether any service's memory grows over a simulated day, played as fast as they can take it.

The services are real processes on Kafka. Each hour holds noise and one earthquake, and the canary
flies every 20 s of real time. Data that come this fast look late to ingest, so it gets the same
day over TCP but writes to topics of its own. `DAYS=3` in the environment plays three.
"""

import json
import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median

from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.raw_packet import RAW_PACKETS, RawPacket
from forewave.bus.publisher import Publisher
from forewave.canary.earthquake import moved
from forewave.ingest.files import cut_packets
from forewave.lab.fleet.sensor import SimulatedSensor
from forewave.lab.simulation import Source, simulate
from forewave.lab.uttarakhand import STATIONS
from forewave.seismology.geodesy import distance_km
from forewave.settings.region import RegionSettings
from forewave.stations import StationList, read_stations

from .rig import Rig
from .rig.servers import wait_for
from .rig.services import Services, running_services
from .table import Row, ratio_row

STATION_COUNT = 6
SOURCE = Source(origin_time=300, latitude=30.4, longitude=79.3, depth_km=15, magnitude=6.0)
SHAKING_S = 30
STEP_S = 300
MOST_GROWTH = 1.05
# How often each service reads a packet, or the summary of one.
READS = {"picker": 1, "locator": 1, "archiver": 3, "portal": 1}


def run(rig: Rig) -> Iterator[Row]:
    hours, hour_s = (2, 600) if rig.quick else (24 * int(os.environ.get("DAYS", 1)), 3600)
    stations = _nearest_stations()
    recording = simulate([SOURCE], stations, RegionSettings(), start_time=0, duration_s=hour_s)
    seconds = list(cut_packets(recording, status="actual"))
    first_hour = int(time.time()) - hours * hour_s
    memory_mb: list[dict[str, float]] = []
    with ExitStack() as stack:
        names, often = (*READS, "dispatcher", "canary"), {"canary.every_s": 20}
        chain = stack.enter_context(running_services(rig, names, settings=often))
        unlimited = {"ingest.max_bytes_per_s": 10**8, "ingest.idle_s": 3600}
        ingest = stack.enter_context(
            running_services(rig, ["ingest"], stations=stations, settings=unlimited)
        )
        player = _Player(chain, ingest, stations, stack)
        for hour in range(hours):
            player.play(seconds, first_hour + hour * hour_s)
            memory_mb.append(ingest.heap_mb() | chain.heap_mb())
            (rig.folder / "memory-mb-by-hour.json").write_text(json.dumps(memory_mb))
        events = {alert.event_id for alert in chain.messages(ALERTS) if alert.status == "actual"}

    sixth = max(1, hours // 6)
    early, late = memory_mb[hours // 6 :][:sixth], memory_mb[-sixth:]
    for name in memory_mb[0]:
        figure, baseline = (median(hour[name] for hour in part) for part in (late, early))
        measure = f"Heap of {name}, late against early"
        yield ratio_row(measure, figure, baseline, "MB", at_most=MOST_GROWTH)
    yield Row("Earthquakes alerted meanwhile", str(len(events)), str(hours), met=bool(events))


def _nearest_stations() -> StationList:
    channels = read_stations(STATIONS)
    km = {
        c.station_id: distance_km(SOURCE.latitude, SOURCE.longitude, c.latitude, c.longitude)
        for c in channels
    }
    nearest = sorted(km, key=km.__getitem__)[:STATION_COUNT]
    return StationList(channel for channel in channels if channel.station_id in nearest)


class _Player:
    def __init__(
        self, chain: Services, ingest: Services, stations: StationList, stack: ExitStack
    ) -> None:
        self._chain, self._ingest = chain, ingest
        self._publisher = stack.enter_context(Publisher(chain.cluster, [RAW_PACKETS]))
        self._sent = 0
        self._sensors = {
            station: (
                SimulatedSensor(list(axes), marked=False),
                stack.enter_context(socket.create_connection(("127.0.0.1", ingest.palert_port))),
            )
            for (station, *_), axes in stations.sensors().items()
        }

    def play(self, seconds: list[list[RawPacket]], shift_s: int) -> None:
        for second, packets in enumerate(seconds):
            if second == SOURCE.origin_time:
                self._wait(self._sent)
            elif 0 < second - SOURCE.origin_time < SHAKING_S:
                time.sleep(0.05)  # so that picks and ground motion reach the locator in step
            elif second % STEP_S == 0:
                self._wait(self._sent - STEP_S * len(packets))
            for packet in packets:
                self._publisher.publish(moved(packet, shift_s, "live"))
                sensor, connection = self._sensors[packet.station]
                for transmission in sensor.transmit(packet, shift_s):
                    connection.sendall(transmission.data)
            self._sent += len(packets)

    def _wait(self, count: int) -> None:
        """A backlog would sit in the clients' queues, and pass for growth."""

        def caught_up() -> bool:
            read = {beat.service: beat.consumed for beat in self._chain.heartbeats[-200:]}
            taken = self._ingest.heartbeats[-1].produced
            return taken >= count and all(read[s] >= n * count for s, n in READS.items())

        wait_for(caught_up, "the services to catch up")

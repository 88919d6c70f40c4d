"""One sensor: its axes, its picks, and a summary of each packet."""

import math

import numpy as np

from ..bus.messages.ground_motion import GroundMotion
from ..bus.messages.pick import Pick
from ..bus.messages.raw_packet import ChannelBlock, RawPacket
from ..seismology.intensity import observed_intensity
from ..settings.picker import PickerSettings
from . import filters, triggers
from .health import DISQUALIFYING, Health
from .methods import AllenMethod, PromptMethod
from .stream import Stream

UNTRUSTED_CLOCK_ERROR_S = 1.0
MOST_HORIZONTALS = 4


class Sensor:
    def __init__(self, name: str, settings: PickerSettings) -> None:
        self.heard_at = 0.0
        self._name = name
        self._vertical_peaks = np.zeros(filters.PEAK_COUNT)
        self._horizontal_peaks = np.zeros(filters.PEAK_COUNT)
        self._vertical = Stream(vertical=True, peaks=self._vertical_peaks)
        self._horizontals: dict[str, Stream] = {}
        method = AllenMethod if settings.method == "allen" else PromptMethod
        self._method = method(settings, self._vertical)
        self._health = Health(settings)
        self._ready_at = math.inf
        self._filled = False

    def add_horizontal(self, block: ChannelBlock, packet: RawPacket) -> None:
        stream = self._horizontals.get(block.code)
        if stream is None:
            if len(self._horizontals) >= MOST_HORIZONTALS:
                return
            stream = Stream(vertical=False, peaks=self._horizontal_peaks)
            self._horizontals[block.code] = stream
        if stream.add(block, packet) and stream.kind == filters.CLIPPED:
            self._health.note_clipping(stream.end_time)

    def add_vertical(self, block: ChannelBlock, packet: RawPacket) -> list[Pick | GroundMotion]:
        stream, method = self._vertical, self._method
        if not stream.add(block, packet):
            return []
        start_time = stream.end_time - stream.added / stream.rate_hz
        if stream.restarted:
            method.restart()
            self._ready_at = start_time + triggers.WARM_UP_S
        noise_gal = math.sqrt(method.state[triggers.LTA])
        if stream.kind == filters.CLIPPED:
            self._health.note_clipping(stream.end_time)
        # A coarse sensor may rest on one count. In any other, that is a gap that someone filled.
        self._filled = stream.kind == filters.FLAT and (
            self._filled or noise_gal >= abs(stream.cgs_per_count)
        )
        if self._filled:
            stream.interrupt()
            self._ready_at, arrivals = math.inf, []
        else:
            arrivals = method.advance(self._horizontals.values())
        for arrival in arrivals:
            self._health.note_shape(arrival.trigger_time, is_glitch=arrival.rejection is not None)
        faults = self._health.faults(packet, stream, noise_gal)

        messages: list[Pick | GroundMotion] = []
        if arrivals:
            fault = next((fault for fault in faults if fault in DISQUALIFYING), None)
            clock_error_s = UNTRUSTED_CLOCK_ERROR_S if "clock" in faults else 0.0
            messages += [a.next_message(packet, self._name, fault, clock_error_s) for a in arrivals]
        messages.append(self._summary(packet, start_time, noise_gal, faults))
        return messages

    def _summary(
        self, packet: RawPacket, start_time: float, noise_gal: float, faults: tuple[str, ...]
    ) -> GroundMotion:
        peaks = self._horizontal_peaks if self._horizontals else self._vertical_peaks
        pga_gal, pgv_cm_s, pgd_cm, short_pgd_cm = peaks.tolist()
        peaks.fill(0)
        end_time = self._vertical.end_time
        listening = not faults and self._ready_at < end_time
        since = max(self._ready_at, self._method.last_trigger_time + triggers.DEAD_TIME_S)
        return GroundMotion(
            status=packet.status,
            feed=packet.feed,
            station=packet.station,
            sensor=self._name,
            region=packet.region,
            latitude=packet.latitude,
            longitude=packet.longitude,
            elevation_m=packet.elevation_m,
            quantity=packet.quantity,
            start_time=start_time,
            end_time=end_time,
            issued_at=packet.received_at,
            pga_gal=pga_gal,
            pgv_cm_s=pgv_cm_s,
            pgd_cm=pgd_cm,
            short_pgd_cm=short_pgd_cm,
            intensity=observed_intensity(pga_gal, pgv_cm_s),
            noise_gal=noise_gal,
            listening_since=since if listening else None,
            faults=faults,
        )

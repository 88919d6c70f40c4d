"""fdsnws-station: what the packets said of their channels, as StationXML or text."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from lxml import etree

from ...exchange.xml_tree import Element, add, add_known, to_bytes, utc_text
from ...stations import Channel
from ...waveforms.sds import channel_id
from .descriptions import text_table, time_text
from .queries import Refusal, Selection, StationQuery

STATION_XML_NS = "http://www.fdsn.org/xml/station/1"
MOST_COMPARISONS = 500_000

_UNITS = {"acceleration": "m/s**2", "velocity": "m/s"}
_AZIMUTHS_DEG = {"N": 0.0, "E": 90.0}
_HEADINGS = {
    "network": "Network|Description|StartTime|EndTime|TotalStations",
    "station": "Network|Station|Latitude|Longitude|Elevation|SiteName|StartTime|EndTime",
    "channel": "Network|Station|Location|Channel|Latitude|Longitude|Elevation|Depth|Azimuth|Dip"
    "|SensorDescription|Scale|ScaleFreq|ScaleUnits|SampleRate|StartTime|EndTime",
}

Networks = dict[str, dict[str, list[Channel]]]


def stations(
    epochs: Sequence[Channel], query: StationQuery, selections: Sequence[Selection], sender: str
) -> bytes:
    """Empty if none match."""

    @cache
    def of_station(network: str, station: str) -> list[Selection]:
        return [
            s for s in selections if s.patterns[0].match(network) and s.patterns[1].match(station)
        ]

    networks: Networks = defaultdict(lambda: defaultdict(list))
    comparisons = 0
    for epoch in epochs:
        candidates = of_station(epoch.network, epoch.station)
        if (comparisons := comparisons + len(candidates)) > MOST_COMPARISONS:
            raise Refusal(413, "the search is too wide: name the stations")
        if _is_wanted(epoch, query, candidates):
            networks[epoch.network][epoch.station].append(epoch)
    if not networks:
        return b""
    if query.format == "text":
        return text_table(_HEADINGS[query.level], _rows(networks, query.level))
    return _station_xml(networks, query.level, sender)


def _is_wanted(epoch: Channel, query: StationQuery, selections: Sequence[Selection]) -> bool:
    return (
        any(
            s.names(channel_id(epoch))
            and epoch.start_time <= s.end_time
            and s.start_time < epoch.end_time
            for s in selections
        )
        and query.contains(epoch.latitude, epoch.longitude)
        and (query.startbefore is None or epoch.start_time < query.startbefore)
        and (query.startafter is None or epoch.start_time > query.startafter)
        and (query.endbefore is None or epoch.end_time < query.endbefore)
        and (query.endafter is None or epoch.end_time > query.endafter)
    )


def _span(epochs: Iterable[Channel]) -> tuple[float, float]:
    starts, ends = zip(*((epoch.start_time, epoch.end_time) for epoch in epochs), strict=True)
    return min(starts), max(ends)


def _newest(epochs: list[Channel]) -> Channel:
    return max(epochs, key=lambda epoch: epoch.start_time)


def _orientation(epoch: Channel) -> tuple[float | None, float]:
    """Azimuth and dip. Packets carry neither, so only the channel's name can tell."""
    return (0.0, -90.0) if epoch.vertical else (_AZIMUTHS_DEG.get(epoch.code[-1]), 0.0)


def _rows(networks: Networks, level: str) -> Iterable[list[object]]:
    for network, of_network in networks.items():
        if level == "network":
            span = _span(epoch for epochs in of_network.values() for epoch in epochs)
            yield [network, None, *map(time_text, span), len(of_network)]
            continue
        for station, epochs in of_network.items():
            if level == "station":
                site = _newest(epochs)
                place = site.latitude, site.longitude, site.elevation_m
                yield [network, station, *place, station, *map(time_text, _span(epochs))]
                continue
            for epoch in epochs:
                yield [
                    *channel_id(epoch),
                    *(epoch.latitude, epoch.longitude, epoch.elevation_m, 0.0),
                    *_orientation(epoch),
                    *(None, epoch.counts_per_unit, 1.0, _UNITS[epoch.quantity]),
                    epoch.sample_rate_hz,
                    *map(time_text, _span([epoch])),
                ]


def _station_xml(networks: Networks, level: str, sender: str) -> bytes:
    root = etree.Element(
        f"{{{STATION_XML_NS}}}FDSNStationXML", nsmap={None: STATION_XML_NS}, schemaVersion="1.2"
    )
    add_known(root, Source=sender, Module="Forewave", Created=utc_text(time.time()))
    for network, of_network in networks.items():
        every_epoch = [epoch for epochs in of_network.values() for epoch in epochs]
        network_node = _add_node(root, "Network", network, every_epoch)
        add(network_node, "SelectedNumberStations", len(of_network))
        for station, epochs in of_network.items() if level != "network" else ():
            station_node = _add_node(network_node, "Station", station, epochs)
            _add_place(station_node, _newest(epochs))
            add(add(station_node, "Site"), "Name", station)
            for epoch in epochs if level != "station" else ():
                _add_channel(station_node, epoch)
    return to_bytes(root)


def _add_node(parent: Element, name: str, code: str, epochs: list[Channel]) -> Element:
    start_time, end_time = _span(epochs)
    node = add(parent, name, code=code, startDate=utc_text(start_time), restrictedStatus="open")
    if end_time != math.inf:
        node.set("endDate", utc_text(end_time))
    return node


def _add_place(node: Element, epoch: Channel) -> None:
    add_known(node, Latitude=epoch.latitude, Longitude=epoch.longitude, Elevation=epoch.elevation_m)


def _add_channel(station: Element, epoch: Channel) -> None:
    node = _add_node(station, "Channel", epoch.code, [epoch])
    node.set("locationCode", epoch.location)
    _add_place(node, epoch)
    azimuth_deg, dip_deg = _orientation(epoch)
    add_known(node, Depth=0.0, Azimuth=azimuth_deg, Dip=dip_deg, SampleRate=epoch.sample_rate_hz)
    _add_flat_response(add(node, "Response"), epoch)


def _add_flat_response(response: Element, epoch: Channel) -> None:
    """Only the gain is known, but ObsPy will not remove it unless there is a stage."""
    sensitivity = add(response, "InstrumentSensitivity")
    stage = add(response, "Stage", number="1")
    no_poles = add(stage, "PolesZeros")
    add(no_poles, "Description", "Taken to be flat: only the gain is known.")
    for gain in sensitivity, add(stage, "StageGain"):
        add_known(gain, Value=epoch.counts_per_unit, Frequency=1.0)
    for part in sensitivity, no_poles:
        add(add(part, "InputUnits"), "Name", _UNITS[epoch.quantity])
        add(add(part, "OutputUnits"), "Name", "count")
    add_known(
        no_poles,
        PzTransferFunctionType="LAPLACE (RADIANS/SECOND)",
        NormalizationFactor=1.0,
        NormalizationFrequency=1.0,
    )

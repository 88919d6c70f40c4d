"""Where each archived channel stood and what its counts mean, as its packets told."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, select, update

from ..stations import Channel
from ..waveforms.segment import ChannelId
from .connection import insert_into
from .tables import CHANNELS


class Description(NamedTuple):
    latitude: float
    longitude: float
    elevation_m: float
    counts_per_unit: float
    quantity: str
    vertical: bool
    full_scale_counts: float | None
    sample_rate_hz: float

    def matches(self, other: "Description") -> bool:
        """Some sensors measure their rate, so it wavers from packet to packet."""
        same_rate = math.isclose(self.sample_rate_hz, other.sample_rate_hz, rel_tol=0.05)
        return same_rate and self[:-1] == other[:-1]


def note_channel(
    connection: Connection, name: tuple[str, str, str], time: float, description: Description
) -> None:
    """Record how (NET.STA, location, channel) was described at a time. Repeats change nothing."""
    key = dict(zip(("station", "location", "channel"), name, strict=True))
    rows = connection.execute(select(CHANNELS).filter_by(**key).order_by("start_time")).all()
    before = [row for row in rows if row.start_time <= time + 1e-6]
    after = rows[len(before) :]
    if before and description.matches(_description(before[-1])):
        return
    if after and description.matches(_description(after[0])):
        if not (before and before[-1].start_time > time - 1e-6):
            moved = update(CHANNELS).filter_by(**key, start_time=after[0].start_time)
            connection.execute(moved.values(start_time=time))
        return
    values = {**key, "start_time": time, **description._asdict()}
    connection.execute(insert_into(connection, CHANNELS).on_conflict_do_nothing(), values)


def channel_epochs(connection: Connection) -> list[Channel]:
    """Every epoch of every channel, by name and then by time."""
    rows = connection.execute(select(CHANNELS).order_by(*CHANNELS.primary_key))
    epochs: list[Channel] = []
    for _, of_channel in groupby(rows, key=lambda row: (row.station, row.location, row.channel)):
        epochs += _epochs(list(of_channel))
    return epochs


def channels_at(connection: Connection, time: float) -> list[Channel]:
    """Each channel as it was at that time, or else as it first was, without dates."""
    found: dict[str, Channel] = {}
    for epoch in channel_epochs(connection):
        if epoch.start_time <= time or epoch.seed_id not in found:
            found[epoch.seed_id] = epoch
    return [replace(c, start_time=-math.inf, end_time=math.inf) for c in found.values()]


def _description(row: Row[Any]) -> Description:
    return Description(*(getattr(row, field) for field in Description._fields))


def _epochs(rows: list[Row[Any]]) -> Iterator[Channel]:
    ends = [row.start_time for row in rows[1:]] + [math.inf]
    for row, end_time in zip(rows, ends, strict=True):
        network, station, location, code = ChannelId.of(row.station, row.location, row.channel)
        yield Channel(
            network=network,
            station=station,
            location=location,
            code=code,
            start_time=row.start_time,
            end_time=end_time,
            **_description(row)._asdict(),
        )

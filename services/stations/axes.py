"""Which axis of a sensor is the vertical one, and in what order its packets hold them."""

from collections.abc import Sequence
from dataclasses import replace

from .channels import Channel, SensorId, split_code

_STEEP_DEG = 70.0  # the tilted axes of a triaxial seismometer dip 35 or 55 degrees


def mark_verticals(
    channels: Sequence[tuple[Channel, float | None]], warnings: list[str]
) -> list[Channel]:
    """Sets `vertical` on channels given with their dip in degrees, where it is known.

    Dips decide when they single out one axis. Files often hold 0 or -90 for every axis, and
    then the names decide.
    """
    sensors: dict[SensorId, list[tuple[Channel, float | None]]] = {}
    for channel, dip in channels:
        sensors.setdefault(channel.sensor_id, []).append((channel, dip))

    marked = []
    for channel, _ in channels:
        dips = {
            split_code(other.code)[1]: dip
            for other, dip in sensors[channel.sensor_id]
            if other is channel or (other.code != channel.code and _coexist(channel, other))
        }
        steep = [axis for axis, dip in dips.items() if dip is not None and abs(dip) >= _STEEP_DEG]
        vertical_axis = steep[0] if len(steep) == 1 else _vertical_by_name(set(dips))
        vertical = split_code(channel.code)[1] == vertical_axis
        if vertical and vertical_axis == "3" and len(steep) != 1:
            warnings.append(
                f"{channel.defined_at}: {channel.seed_id} is taken as the vertical axis; "
                "give the true one a dip of -90"
            )
        marked.append(replace(channel, vertical=vertical))
    return marked


def _coexist(one: Channel, other: Channel) -> bool:
    return one.start_time < other.end_time and other.start_time < one.end_time


def _vertical_by_name(axes: set[str]) -> str | None:
    if "Z" in axes:
        return "Z"
    if "3" in axes:
        return "3"
    # U for up and V for vertical, unless they are the tilted U, V and W of a triaxial sensor.
    lettered = axes & {"U", "V", "W"}
    return lettered.pop() if lettered in ({"U"}, {"V"}) else None


def packet_slots(axes: Sequence[Channel]) -> dict[int, Channel]:
    """A P-Alert sensor's channels by their place in its packets, from 0."""
    if given := {channel.slot - 1: channel for channel in axes if channel.slot is not None}:
        return dict(sorted(given.items()))
    slots: dict[int, Channel] = {}
    for channel in sorted(axes, key=lambda channel: (_usual_slot(channel), channel.code)):
        slots[max(_usual_slot(channel), max(slots, default=-1) + 1)] = channel
    return slots


def _usual_slot(channel: Channel) -> int:
    if channel.vertical:
        return 0
    return 2 if split_code(channel.code)[1] == "E" else 1

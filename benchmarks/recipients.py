"""Choosing and ordering recipients among a million phones, against one NumPy distance pass."""

import time
from collections.abc import Iterator

import numpy as np

from forewave.dispatcher.phones.directory import Directory
from forewave.seismology.geodesy import distance_km

from .rig import Rig
from .rig.alerts import phones, warning
from .rig.networks import SETTINGS
from .table import Row, ratio_row

ROUNDS = 11


def run(rig: Rig) -> Iterator[Row]:
    count, directory = 1000 if rig.quick else 1_000_000, Directory("fcm")
    for phone in phones(count, service="fcm"):
        directory.update(phone)
    latitudes = np.array([directory[row].latitude for row in range(count)])
    longitudes = np.array([directory[row].longitude for row in range(count)])
    alert, rounds = warning("quake"), []
    for _ in range(ROUNDS):
        began = time.perf_counter()
        audience = directory.concerned(alert, SETTINGS.delivery.loud_within_km)
        chosen = time.perf_counter()
        distance_km(alert.latitude, alert.longitude, latitudes, longitudes)
        rounds.append((chosen - began, time.perf_counter() - chosen))
    own_ms, numpy_ms = np.median(rounds, axis=0) * 1000
    measure = f"Choosing and ordering {len(audience.rows):,} of {count:,} phones"
    yield ratio_row(measure, own_ms, numpy_ms, "ms", at_most=5)

import random
from dataclasses import replace

import pytest

from forewave.bus import alert_reach
from forewave.bus.messages.alert import ShakingArea
from forewave.bus.messages.recipient import Recipient
from forewave.dispatcher.phones.directory import Directory
from forewave.seismology.geodesy import distance_km
from tests.alerting.alerts import make_alert


def phone(name, latitude, longitude, **fields):
    position = {"latitude": latitude, "longitude": (longitude + 180) % 360 - 180}
    return Recipient(
        recipient_id=name, service="fcm", address=name, updated_at=0, **position | fields
    )


@pytest.mark.parametrize("longitude", [79.0, 180.0])
def test_the_arrays_choose_as_the_plain_rule_does(longitude):
    chance, directory = random.Random(3), Directory("fcm")
    phones = [
        phone(
            str(number),
            30 + 0.05 * chance.randint(-60, 60),
            longitude + 0.05 * chance.randint(-60, 60),
            min_intensity=chance.uniform(1, 8),
        )
        for number in range(3000)
    ]
    for each in phones:
        directory.update(each)
    area = ShakingArea(latitude=32.5, longitude=longitude - 1, radius_km=60, intensity=6.5)
    alert = make_alert(longitude=longitude, radius_km=250.0, shaking_areas=(area,))

    audience = directory.concerned(alert, loud_within_km=200)

    assert {directory[row].recipient_id for row in audience.rows} == {
        p.recipient_id for p in phones if alert_reach.concerns(alert, p.latitude, p.longitude)
    }
    order = []
    for row, loud, intensity in zip(audience.rows, audience.loud, audience.intensity, strict=True):
        at = directory[row].latitude, directory[row].longitude
        distance = distance_km(alert.latitude, alert.longitude, *at)
        near = distance <= 200 or distance_km(area.latitude, area.longitude, *at) <= 60
        assert intensity == pytest.approx(alert_reach.intensity_at(alert, *at), abs=1e-3)
        assert loud == (near and intensity >= directory[row].min_intensity)
        order.append((not loud, int(distance)))
    assert order == sorted(order)
    assert 0 < audience.loud.sum() < len(order) < len(phones)


def test_a_phone_that_changes_its_push_service_leaves_this_one():
    directory, mover = Directory("fcm"), phone("mover", 30, 79)
    directory.update(mover)
    directory.update(replace(mover, service="web_push", updated_at=1))
    assert len(directory.concerned(make_alert(), 200).rows) == 0

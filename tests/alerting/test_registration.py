"""These only parse addresses: none is called."""

import random
from dataclasses import replace
from urllib.parse import urlsplit

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from forewave.alerting.registration import checked, endpoint_origin
from forewave.alerting.vapid import application_server_key
from forewave.bus.messages.recipient import Recipient
from forewave.errors import InputError
from forewave.settings.delivery import WebPushSettings

HOSTS = WebPushSettings().hosts
PHONE = Recipient(
    recipient_id="phone",
    service="web_push",
    address="https://web.push.apple.com/QGuQyavXutnMH",
    updated_at=0.0,
    p256dh=application_server_key(ec.generate_private_key(ec.SECP256R1())),
    auth="A" * 22,
)


@pytest.mark.parametrize(
    "endpoint",
    [
        "https://fcm.googleapis.com/fcm/send/dpH5lCsTSSM:APA91bH-_q",
        "https://updates.push.services.mozilla.com/wpush/v2/gAAAAAB",
        "https://wns2-par02p.notify.windows.com/w/?token=BQYAAAB%2bx%3d",
    ],
)
def test_the_browsers_push_services_are_accepted(endpoint):
    assert endpoint_origin(endpoint, HOSTS) == f"https://{urlsplit(endpoint).netloc}"


@pytest.mark.parametrize(
    "endpoint",
    [
        "",
        "http://fcm.googleapis.com/x",
        "https://fcm.googleapis.com:8443/x",
        "https://fcm.googleapis.com.example.org/x",
        "https://fcm.googleapis.com@example.org/x",
        "https://example.org\\.push.apple.com/x",
        "https://example.org/.push.apple.com/x",
        "https://notpush.apple.com/x",
        "https://127.0.0.1/x",
        "https://fcm.googleapis.com/x\n",
        "https://fcm.googleapis.com/" + "x" * 3000,
    ],
    ids=lambda endpoint: endpoint[:50],
)
def test_any_other_endpoint_is_refused(endpoint):
    with pytest.raises(InputError):
        endpoint_origin(endpoint, HOSTS)


def test_whatever_passes_has_a_known_host_by_another_parser_too():
    chance, passed = random.Random(5), 0
    for _ in range(5000):
        letters = list(PHONE.address)
        for _ in range(chance.randint(1, 3)):
            letters.insert(chance.randrange(len(letters)), chance.choice("@/\\#?:.%[] \tx"))
        try:
            endpoint_origin(endpoint := "".join(letters), HOSTS)
        except InputError:
            continue
        passed += 1
        assert urlsplit(endpoint).netloc.endswith(".push.apple.com")
    assert passed > 100


def test_a_registration_loses_its_precise_position():
    phone = checked(replace(PHONE, latitude=30.31649, longitude=78.03219, language="hi-IN"), HOSTS)
    assert (phone.latitude, phone.longitude, phone.language) == (30.3, 78.05, "hi")
    assert phone.address not in repr(phone)


@pytest.mark.parametrize(
    "change",
    [
        {"recipient_id": "*"},
        {"p256dh": "B" + "A" * 86},
        {"auth": "é"},
        {"auth": None},
        {"latitude": 30.0},
        {"latitude": float("nan"), "longitude": 0.0},
        {"min_intensity": 0},
        {"service": "fcm"},
    ],
    ids=lambda change: str(change)[:30],
)
def test_a_bad_registration_is_refused(change):
    with pytest.raises(InputError):
        checked(replace(PHONE, **change), HOSTS)

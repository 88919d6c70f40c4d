"""The app's arithmetic against the server's, on the same seeded values, and its words."""

import json
import random
import re
from dataclasses import replace

import pytest

from forewave.alerting.phone_fields import source_fields
from forewave.alerting.registration import POSITION_STEP_DEG
from forewave.bus.alert_reach import intensity_at, s_arrival_at
from forewave.bus.messages.alert import ShakingArea
from forewave.bus.messages.recipient import Recipient
from forewave.dispatcher.phones.directory import Directory
from forewave.dispatcher.policy.forecast import Forecaster
from forewave.errors import InputError
from forewave.portal.phone_app.files import STATIC
from forewave.portal.phone_app.languages import FOLDER
from forewave.portal.phone_app.profile import international_number
from forewave.settings.model import Settings
from tests.alerting.alerts import make_alert
from tests.app.system import running_system
from tests.archiver.samples import report


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with running_system(tmp_path_factory.mktemp("data")) as system, browser.new_page() as page:
        page.goto(f"{system.url}/healthz")
        yield page


def test_intensity_countdown_and_loudness(page):
    chance, forecaster, cases = random.Random(7), Forecaster(Settings()), []
    for _ in range(60):
        centre = chance.uniform(-60, 60), chance.choice([79, -179.9, 179.9, 0])
        source = report(
            latitude=centre[0],
            longitude=centre[1],
            magnitude=chance.uniform(4.5, 8),
            depth_km=chance.uniform(1, 80),
        )
        alert = forecaster.with_source(make_alert(now=source.issued_at), source)
        if chance.random() < 0.3:
            area = ShakingArea(
                latitude=round(centre[0], 2) + 1, longitude=centre[1], radius_km=90, intensity=6.5
            )
            alert = replace(alert, shaking_areas=(area,))
        for spread_deg in (0.2, 0.5, 1, 1, 2, 2, 3, 12):
            # On the grid to which the dispatcher knows positions.
            steps = [round((c + chance.gauss(0, spread_deg)) / POSITION_STEP_DEG) for c in centre]
            latitude, longitude = (step * POSITION_STEP_DEG for step in steps)
            place = {"latitude": min(max(latitude, -90), 90), "longitude": longitude}
            cases.append((alert, place, chance.choice([3, 4, 5, 6])))

    found = page.evaluate(
        """async (cases) => {
            const { intensityAt, sArrivalAt } = await import("/app/js/reach.js");
            const { isLoud } = await import("/app/js/verdict.js");
            return JSON.parse(cases).map(([alert, place, threshold]) => [
                intensityAt(alert, place), sArrivalAt(alert, place),
                isLoud(alert, place, threshold, 200),
            ]);
        }""",
        json.dumps(
            [(source_fields(a) | {"kind": a.level, "status": a.status}, *b) for a, *b in cases]
        ),
    )
    for (alert, place, threshold), (intensity, arrival, loud) in zip(cases, found, strict=True):
        assert intensity == pytest.approx(intensity_at(alert, **place), abs=0.06)
        assert arrival == pytest.approx(s_arrival_at(alert, **place), abs=0.08)
        directory = Directory("fcm")
        fields = {"recipient_id": "a", "service": "fcm", "address": "a", "updated_at": 0}
        directory.update(Recipient(min_intensity=threshold, **fields, **place))
        if abs(intensity - threshold) > 0.06:
            assert loud == directory.concerned(alert, 200).loud.any()
    assert {loud for *_, loud in found} == {True, False}
    assert any(arrival is None for _, arrival, _ in found)


def test_phone_numbers(page):
    def on_the_server(typed):
        try:
            return international_number(typed, "+91", "mobile")
        except InputError:
            return None

    usual = ["98765 43210", "098765-43210", "+91 (98765) 43210", "0091 9876543210", "९८७६५४३२१०"]
    usual += ["919876543210", "\u202a+91 98765\u00a043210\u202c", " 98765.43210\r\n"]
    assert {on_the_server(typed) for typed in usual} == {"+919876543210"}
    chance = random.Random(7)
    alphabet = "0123456789" * 4 + "०९৫𝟗+ -().x\u200e"
    typed = usual + ["".join(chance.choices(alphabet, k=chance.randrange(18))) for _ in range(500)]
    found = page.evaluate(
        """async (typed) => {
            const { internationalNumber } = await import("/app/js/numbers.js");
            return typed.map((text) => internationalNumber(text, "+91"));
        }""",
        typed,
    )
    assert found == list(map(on_the_server, typed))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_a_language_has_every_phrase_with_the_same_blanks(path):
    def blanks(path):
        words = json.loads(path.read_bytes())
        return {key: sorted(re.findall(r"\{\w+\}", text)) for key, text in words.items()}

    assert blanks(path) == blanks(FOLDER / "en.json")
    scripts = "".join(script.read_text() for script in STATIC.rglob("*.js"))
    assert set(re.findall(r'\bt\("([\w.]+)"', scripts)) <= set(blanks(path))

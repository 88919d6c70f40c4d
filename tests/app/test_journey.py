"""From the first run, through a replayed earthquake, to the rescuers' console."""

import math
import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from forewave.alerting.lead_times import numeral
from forewave.bus.alert_reach import intensity_at, s_arrival_at
from forewave.bus.messages.alert import Alert
from forewave.bus.messages.report import Report
from forewave.ingest.files import cut_packets
from forewave.lab.demo.earthquake import demo_earthquake
from forewave.lab.replay.chain import open_chain
from forewave.settings.model import Settings
from tests.app.phone import DETAILS
from tests.app.system import UTTARAKHAND
from tests.portal.accounts import add_user, sign_in_page

ORIGIN_TIME = 1_800_000_000
HOME = {"latitude": 30.15432, "longitude": 78.40123}  # 90 km from the epicentre


def about(shown, value):
    """Numbers travel rounded to 0.1, so near a step either side of it will do."""
    return re.compile(f"^({shown(value - 0.1)}|{shown(value + 0.1)})$")


@pytest.fixture(scope="module")
def replayed():
    """What picker, locator and policy make of the demo's simulated earthquake, marked as real."""
    _, recording = demo_earthquake(ORIGIN_TIME, UTTARAKHAND, after_s=16)
    with open_chain(Settings(region=UTTARAKHAND), direct=True) as chain:
        seconds = chain.play(cut_packets(recording, region=UTTARAKHAND.name))
        said = [m for second in seconds for m in second if isinstance(m, Alert | Report)]
    return [replace(message, status="actual", feed="live") for message in said]


@pytest.mark.parametrize("language", ["en", "hi"])
def test_a_call_for_help_reaches_the_console_and_both_contacts(
    replayed, start_system, new_phone, open_page, gateway, web_push, language
):
    system = start_system(
        now=ORIGIN_TIME, app={"sms": gateway.settings}, delivery={"web_push": web_push.settings}
    )
    phone = new_phone(system, language=language, position=HOME, subscription=web_push.phone("a"))
    sent = []
    phone.context.on("request", lambda request: sent.append(request.post_data or ""))
    phone.settle(DETAILS).sees("protection.full")

    def play(messages):
        for message in messages:
            system.set_time(message.issued_at)
            system.hear(message)

    position = HOME["latitude"], HOME["longitude"]
    loud = next(
        index
        for index, message in enumerate(replayed)
        if getattr(message, "level", "") == "warning" and intensity_at(message, *position) > 4.1
        if message.radius_km > 100 and message.by_distance
    )
    play(replayed[: loud + 1])
    phone.hears("warning")
    left_s = s_arrival_at(replayed[loud], *position) - system.now
    expect(phone.page.get_by_role("timer")).to_have_text(about(math.ceil, left_s))
    facts, intensity = phone.page.locator(".facts b"), intensity_at(replayed[loud], *position)
    expect(facts.first).to_have_text(about(numeral, intensity))
    phone.check("countdown")

    play(replayed[loud + 1 :])
    events = replayed[loud].report_event_ids
    newest = [m for m in replayed if isinstance(m, Report) and m.event_id in events][-1]
    expect(facts.last).to_have_text(f"{newest.magnitude:.1f}")
    system.set_time(ORIGIN_TIME + 35)
    phone.sees("alert.now")
    phone.check("shaking")
    system.set_time(ORIGIN_TIME + 80)
    phone.sees("alert.passed")
    phone.hears(None)
    phone.check("passed")
    system.set_time(ORIGIN_TIME + 140)
    phone.sees("ask.title")
    phone.check("ask")

    assert not any("30.154" in body for body in sent)
    phone.tap("ask.help")
    phone.sees("help.sent")
    phone.check("help")
    assert sorted(text["to"] for text in gateway.texts) == ["+919876500001", "+919876500002"]
    assert gateway.texts[0]["text"].startswith(phone.words("sms.help", name="आशा Negi"))
    assert gateway.texts[0]["text"].endswith("30.15432,78.40123")

    add_user(system.portal.database, "rescuer", "rescue")
    console = open_page()
    sign_in_page(console, system.url, "rescuer")
    console.get_by_role("link", name="Rescue").click()
    row = console.get_by_role("row").filter(has_text="आशा Negi")
    expect(row).to_contain_text("+919876543210")
    expect(row).to_contain_text("30.154")

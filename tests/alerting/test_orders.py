import pytest

from forewave.alerting import orders
from forewave.alerting.schedule import local_text, next_due, parse_time
from forewave.alerting.words import LANGUAGES, PHRASES, words_for
from forewave.bus.messages.alert import ShakingArea
from forewave.bus.messages.notice import NoticeText
from forewave.errors import InputError
from forewave.settings.region import Place
from tests.alerting.alerts import TEXTS, make_alert, north


def test_a_cancel_names_every_earlier_alert_and_covers_all_their_ground():
    area = ShakingArea(radius_km=30, intensity=6, **north(200))
    alerts = [
        make_alert(radius_km=150.0, shaking_areas=(area,)),
        *[make_alert(sequence=2, radius_km=40.0)] * 2,
        make_alert(sequence=9, status="test", feed="rehearsal"),
        make_alert(event_id="other"),
    ]
    cancel = orders.cancel("quake", alerts, 0.0, "me", "lightning")
    assert (cancel.level, cancel.sequence, cancel.reason) == (
        "cancel",
        3,
        "Cancelled by me: lightning",
    )
    assert cancel.references == ("quake-1", "quake-2")
    assert (cancel.radius_km, cancel.shaking_areas) == (150, (area,))
    with pytest.raises(InputError, match="already cancelled"):
        orders.cancel("quake", [*alerts, cancel], 0.0, "me", "again")


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (lambda: orders.cancel("typo", [make_alert()], 0, "me", "why"), "no recent alert"),
        (lambda: orders.stop_switch(True, 0, "me", " \n"), "the reason is empty"),
        (lambda: orders.notice(TEXTS[:1], 0, "me"), "add hi"),
        (lambda: orders.notice(TEXTS * 2, 0, "me"), "given twice"),
        (
            lambda: orders.notice([NoticeText(language="hi", title="म" * 51, body="x")], 0, "me"),
            "153",
        ),
        (lambda: orders.monthly_drill("25:00", 0, "me"), "24-hour time"),
        (lambda: orders.scheduled_drill(5, 10, "me"), "has passed"),
        (lambda: orders.siren_command("test", "a/#", 0, "me"), "not a siren id"),
        (lambda: orders.Area(91, 0, 5), "latitude"),
        (lambda: orders.Area(30, 79, float("nan")), "radius"),
        (lambda: parse_time("2027-03-01T10:19"), "no UTC offset"),
        (lambda: parse_time("2027-03-01"), "no UTC offset"),
        (lambda: parse_time("9999-12-31T23:59-12:00"), "millennium"),
        (lambda: parse_time("tomorrow"), "is not a time"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(order, cause):
    with pytest.raises(InputError, match=cause):
        order()


def test_an_operators_words_become_one_plain_line():
    assert orders.stop_switch(True, 0, "me", "a\r\nb\x1b[2J").reason == "a b [2J"


def test_a_time_is_shown_back_in_the_regions_own():
    shown = local_text(parse_time(" 2027-03-01 10:19z"), "Asia/Kolkata")
    assert shown == "Monday 01 March 2027, 15:49:00 IST (UTC+0530)"


def test_a_monthly_drill_keeps_its_local_hour_when_the_clocks_change():
    now = parse_time("2027-03-05T00:00Z")
    due_at = next_due(orders.monthly_drill("9:19", now, "me"), now, "America/Los_Angeles")
    assert due_at == parse_time("2027-04-01T09:19-07:00")


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_has_every_phrase_and_a_drill_has_words_of_its_own(language):
    def shape(phrases):
        return {key: set(value) for key, value in phrases.items() if isinstance(value, dict)}

    assert shape(PHRASES[language]) == shape(PHRASES["en"])
    real, drill = (words_for(make_alert(status=s), language) for s in ("actual", "exercise"))
    assert real.title not in drill.title
    assert ("6.2" in real.body, "6.2" in drill.body) == (True, False)


def test_a_place_has_its_local_name_and_an_absurd_magnitude_is_left_out():
    places = [Place(name="Chamoli", names={"hi": "चमोली"}, **north(0))]
    words = words_for(make_alert(magnitude=99.0, nearest_place="Chamoli"), "HI_in", places)
    assert words.body == "तेज़ झटके आने वाले हैं। चमोली के पास।"

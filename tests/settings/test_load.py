import random
from pathlib import Path

import pytest

from forewave.errors import InputError
from forewave.settings.load import PROFILES, SettingsError, load_settings

CLEAN = """\
[region]
name = "hills"
vp_vs = 1.8
places = [{ name = "Almora", latitude = 29.6, longitude = 79.7, names.hi = "अल्मोड़ा" }]

[kafka]
security_protocol = "SASL_SSL"
"""
SECRET = "hunter2-hunter2"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(content=None, **variables):
        if content is not None:
            Path("my.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        environ = {f"FOREWAVE_{name}": text for name, text in variables.items()}
        return load_settings(config=None if content is None else Path("my.toml"), environ=environ)

    return load


def refusal(load, content=None, **variables):
    with pytest.raises(InputError) as caught:
        load(content, **variables)
    message = str(caught.value)
    assert len(message.splitlines()) == 1
    return message


@pytest.mark.parametrize("profile", [path.stem for path in PROFILES.glob("*.toml")])
def test_a_file_overrides_the_profile_and_the_environment_overrides_both(profile, tmp_path):
    (tmp_path / "my.toml").write_text(CLEAN, encoding="utf-8")
    settings = load_settings(profile, tmp_path / "my.toml", {"FOREWAVE_REGION__VP_VS": "1.9"})
    assert (settings.region.name, settings.region.vp_vs) == ("hills", 1.9)
    assert settings.picker == load_settings(profile, environ={}).picker


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("[region]", "[Region]").replace("vp_vs", "VP-VS").replace("lati", "Lati"),
        CLEAN.replace("SASL_SSL", "sasl_ssl"),
        CLEAN.replace("1.8", '"1.8"'),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved) == load(CLEAN)
    assert load(saved).region.places[0].names == {"hi": "अल्मोड़ा"}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("[region]\nvpvs = 1.7", "region.vpvs: no such setting; did you mean vp_vs?"),
        ("[regoin]\nvp_vs = 1.7", "regoin: no such setting; did you mean region?"),
        ("vp_vs = 1.7", "vp_vs: no such setting; did you mean region.vp_vs?"),
        ("[region]\nvp_vs = 173", "region.vp_vs: should be less than or equal to 2.5, not 173"),
        ("[region]\nvp_vs = true", "region.vp_vs: should be a number, not true or false"),
        ("[region]\nvp_vs = nan", "region.vp_vs: should be a finite number"),
        ("[region]\nvp_vs = 1.7\nVP_VS = 1.8", "region.vp_vs: is set twice"),
        ("[region]\nlayers = [[4, 6]]", "region.layers: the first layer must start at depth 0"),
        ("[[region.places]]\nname = 'A'\nlatitude = 1", "region.places[0].longitude: is needed"),
        (
            "[[region.places]]\nname = 'A'\nlat = 1",
            "region.places[0].lat: no such setting; did you mean latitude?",
        ),
        ("[kafka]\nsecurity_protocol = 'SASL-SSL'", "did you mean SASL_SSL?"),
        ("region = 3", "region: should be a table"),
        ("[region]\nvp_vs = 1,7", "write decimals with a point"),
        ("[region]\nname = hills", "line 2: not valid TOML: Invalid value; put text in quotes"),
        ("[region]\nname = “hills”", "use straight quotes"),
        ('[archive]\ndata_dir = "C:\\Users"', "in single quotes"),
        ("region:\n  name: hills", "write key = value"),
        ("# é\n".encode("cp1252"), "line 1 is not valid UTF-8"),
        pytest.param("#" * 2_000_001, "larger than the limit", id="large"),
        pytest.param("a = " + "[" * 100_000, "nested too deeply", id="deep list"),
        pytest.param("a." * 500_000 + "a = 1", "nested too deeply", id="deep key"),
        pytest.param("a = " + "9" * 5000, "too long", id="long number"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_cause(load, content, expected):
    message = refusal(load, content)
    assert message.startswith("my.toml: ")
    assert expected in message


def test_a_missing_file_and_an_unknown_profile_are_named(tmp_path):
    with pytest.raises(InputError, match=r"none\.toml: no such file"):
        load_settings(config=tmp_path / "none.toml")
    with pytest.raises(InputError, match=r"no profile named '\.\./x'; there are default, ueews"):
        load_settings("../x")


def test_every_problem_is_kept_and_the_first_is_shown(load):
    with pytest.raises(SettingsError, match="`forewave check` lists more") as caught:
        load("[region]\nvp_vs = 9\ntime_zone = 'IST+5'", KAFKA__CREATE_TOPICS="perhaps")
    assert sorted(line.split(": ")[:2] for line in caught.value.problems) == [
        ["FOREWAVE_KAFKA__CREATE_TOPICS", "kafka.create_topics"],
        ["my.toml", "region.time_zone"],
        ["my.toml", "region.vp_vs"],
    ]


def test_variables_reach_nested_keys_lists_and_named_tables(load):
    settings = load(
        CLEAN + "client_properties = { 'linger.ms' = 1, acks = 'all' }",
        DELIVERY__EMAIL__PORT="2525",
        DELIVERY__EMAIL__TEAM="a@example.org, b@example.org",
        DELIVERY__EMAIL__PASSWORD="[0123, # not a list\n",
        KAFKA__CREATE_TOPICS="no",
        KAFKA__CLIENT_PROPERTIES__LINGER_MS="5",
        REGION__LAYERS="[[0, 5], [30, 8]]",
        REGION__PLACES__0__NAMES__NE="अल्मोडा",
        REGION__PLACES__1='{ Name = "Pauri", latitude = 30.2, longitude = 78.8 }',
    )
    email = settings.delivery.email
    assert (email.port, email.team) == (2525, ("a@example.org", "b@example.org"))
    assert email.password.get_secret_value() == "[0123, # not a list"
    assert settings.kafka.create_topics is False
    assert settings.kafka.client_properties == {"linger.ms": "5", "acks": "all"}
    assert settings.region.layers == ((0, 5), (30, 8))
    assert [(place.name, *place.names) for place in settings.region.places] == [
        ("Almora", "hi", "ne"),
        ("Pauri",),
    ]


def test_variables_that_are_empty_or_have_no_double_underscore_are_not_settings(load):
    others = {"REQUIRE_SERVERS": "1", "PORTAL_SERVICE_HOST": "10.0.0.1", "REGION__NAME": ""}
    assert load(CLEAN, **others) == load(CLEAN)


def test_null_unsets_what_the_file_set(load):
    settings = load("kafka.sasl_username = 'me'", KAFKA__SASL_USERNAME="null")
    assert settings.kafka.sasl_username is None


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("REGION__VPVS", "1.7", "no such setting; did you mean vp_vs?"),
        ("REGION__VP_VS", "1,7", "region.vp_vs: should be a number"),
        ("REGION__VP_VS__MORE", "1", "no such setting"),
        ("REGION__PLACES__5__NAME", "A", "its next place is 1"),
        ("REGION__LAYERS", "[[0, 5", "not valid TOML"),
    ],
)
def test_a_bad_variable_is_blamed_and_not_the_file(load, name, text, expected):
    message = refusal(load, CLEAN, **{name: text})
    assert message.startswith(f"FOREWAVE_{name}: ")
    assert expected in message


@pytest.mark.parametrize(
    "content",
    [
        f"kafka.sasl_password = {SECRET}",
        f"kafka.sasl_password = '{SECRET}",
        f"kafka.sasl_password = ['{SECRET}']",
        f"kafka.sasl_pasword = '{SECRET}'",
        f"kafka.sasl_mechanism = '{SECRET}'",
        f"kafka.bootstrap_servers = 'me:{SECRET}@host'",
        f"[partners.webhooks.x]\nsecret = '{SECRET}'",
        f"[partners.webhooks.x]\nsecret = '{SECRET}'\nurl = 'https://me:{SECRET}@example.org'",
    ],
)
def test_no_error_repeats_a_secret(load, content):
    with pytest.raises(InputError) as caught:
        load(content)
    error = caught.value
    assert "hunter2" not in f"{error} {getattr(error, 'problems', '')} {error.__cause__}"


def test_any_damage_gives_settings_or_one_clear_line(load):
    rng = random.Random(1)
    pieces = [*"[]{}=.,\"'\n#\\ 0", "true", "[region]", "places", "1979-05-27", "inf", "~x"]
    names = ["REGION", "PLACES", "LAYERS", "0", "1", "NAMES", "NAME", "KAFKA", "", "TLS_CA_FILE"]
    refused = 0
    for _ in range(600):
        at = rng.randrange(len(CLEAN))
        damaged = CLEAN[:at] + rng.choice(pieces) + CLEAN[at + rng.randrange(6) :]
        name = "__".join(
            [rng.choice(["REGION", "KAFKA"]), *rng.choices(names, k=rng.randint(1, 3))]
        )
        variable = {name: "".join(rng.choices(pieces, k=2))}
        for content, variables in ((damaged, {}), (CLEAN, variable)):
            try:
                load(content, **variables)
            except InputError as error:
                refused += 1
                assert str(error).startswith(("my.toml", "FOREWAVE_"))
                assert len(str(error).splitlines()) == 1
    assert 600 < refused < 1200

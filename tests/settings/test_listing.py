import base64
import re

import pytest

from forewave.lab import uttarakhand
from forewave.settings.listing import as_toml
from forewave.settings.load import load_settings
from forewave.settings.model import Settings
from forewave.settings.shapes import Shape


def all_fields(section, path=()):
    for key, field in section.model_fields.items():
        yield (*path, key), field
        shape = Shape.of(field.annotation)
        inner = shape if shape.section else shape.child(0)
        if inner and inner.section:
            yield from all_fields(inner.section, (*path, key))


@pytest.mark.parametrize("profile", ["default", "ueews"])
def test_the_listing_loads_as_the_same_settings(profile, tmp_path):
    odd = {
        "FOREWAVE_REGION__PLACES__0__NAME": 'A "town"\\\n[kafka]\x7f 😀',
        "FOREWAVE_PARTNERS__STOMP__NCS": '{"host": "example.org", "destination": "/topic/eew"}',
    }
    settings = load_settings(profile, uttarakhand.REGION, odd)
    (tmp_path / "all.toml").write_text(as_toml(settings), encoding="utf-8")
    assert load_settings(config=tmp_path / "all.toml", environ={}) == settings


def test_the_listing_has_every_setting_with_its_meaning():
    listing = as_toml(Settings())
    prose = " ".join(re.sub(r"(?m)^# ", "", listing).split())
    for path, field in all_fields(Settings):
        assert re.search(rf"(?m)^(# )?({path[-1]} =|\[+(\S+\.)?{path[-1]}[].])", listing), path
        if not Shape.of(field.annotation).section:
            assert field.description, f"{'.'.join(path)} needs a docstring"
            assert " ".join(field.description.split()) in prose
    assert "P speed over S speed. (at least 1.4, at most 2.5)" in listing


def test_secrets_are_hidden():
    key = base64.b64encode(b"hunter2" * 4).decode()
    secrets = {
        "KAFKA__SASL_PASSWORD": "hunter2",
        "KAFKA__CLIENT_PROPERTIES": '{"ssl.key.password": "hunter2"}',
        "ARCHIVE__DATABASE_URL": "postgresql://me:hunter2@host/db",
        "PARTNERS__WEBHOOKS__B__URL": "https://example.org/hook?token=hunter2",
        "PARTNERS__WEBHOOKS__B__SECRET": f"whsec_{key}",
    }
    listing = as_toml(load_settings(environ={f"FOREWAVE_{k}": v for k, v in secrets.items()}))
    assert "hunter2" not in listing
    assert key not in listing
    assert listing.count("(set, and hidden)") == len(secrets)

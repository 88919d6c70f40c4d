import contextlib
import copy
import io
import json
import math
import random
import subprocess
import sys

import fastavro
import numpy as np
import pytest

from forewave.bus import codec, json_form
from forewave.bus.codec import Codec
from forewave.bus.conversion import Undecodable
from forewave.bus.messages.alert import ALERTS, Alert
from forewave.bus.messages.pick import PICKS
from forewave.bus.messages.report import EEW_REPORTS
from forewave.bus.schema_files import current_schema
from forewave.bus.topic import all_topics
from tests.bus.samples import sample_message

every_topic = pytest.mark.parametrize("topic", all_topics().values(), ids=all_topics())


@every_topic
@pytest.mark.parametrize("sparse", [False, True])
def test_a_message_survives_json(topic, sparse):
    message = sample_message(topic, sparse=sparse)
    assert json_form.from_json(topic.message_type, json_form.to_json(message)) == message


@every_topic
def test_damaged_bytes_are_refused_or_give_a_message_that_can_be_printed(topic):
    topic_codec, dice = Codec(topic), random.Random(1)
    good = topic_codec.encode(sample_message(topic))
    for length in range(len(good)):
        with pytest.raises(Undecodable):
            topic_codec.decode(good[:length])
    for _ in range(500):
        damaged = bytearray(good)
        for _ in range(dice.randint(1, 4)):
            damaged[dice.randrange(len(good))] = dice.choice([0, 255, dice.randrange(256)])
        with contextlib.suppress(Undecodable):
            json_form.to_json(topic_codec.decode(bytes(damaged)))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("pd_cm", math.nan),
        ("tau_c_s", math.inf),
        ("latitude", 91),
        ("longitude", -181),
        ("onset", 1e12),
    ],
)
def test_impossible_numbers_are_undecodable(field, value):
    data = Codec(PICKS).encode(sample_message(PICKS, **{field: value}))
    with pytest.raises(Undecodable, match=field):
        Codec(PICKS).decode(data)


def test_bytes_of_another_topic_or_size_are_refused():
    alert = Codec(ALERTS).encode(sample_message(ALERTS))
    with pytest.raises(Undecodable, match="not one of picks"):
        Codec(PICKS).decode(alert)
    with pytest.raises(Undecodable, match="left over"):
        Codec(ALERTS).decode(alert + b"\0")
    with pytest.raises(Undecodable, match="longer than"):
        Codec(ALERTS).decode(alert + bytes(1_000_000))


def test_a_message_of_an_older_schema_gets_the_new_fields_defaults(monkeypatch):
    old = copy.deepcopy(current_schema("eew-reports"))
    old["fields"] = [field for field in old["fields"] if field["name"] != "lane"]
    message = sample_message(EEW_REPORTS, lane="a")
    plain = fastavro.schemaless_reader(
        io.BytesIO(Codec(EEW_REPORTS).encode(message)[5:]), current_schema("eew-reports")
    )
    body = io.BytesIO()
    fastavro.schemaless_writer(body, old, plain)
    monkeypatch.setattr(codec, "schema_versions", lambda _: {7: old})
    assert Codec(EEW_REPORTS).decode(b"\0\0\0\0\7" + body.getvalue()) == message


def test_json_times_are_iso_8601_in_utc():
    plain = json_form.to_dict(sample_message(ALERTS, issued_at=1454702247.25))
    assert plain["issued_at"] == "2016-02-05T19:57:27.250000Z"
    plain["issued_at"] = "2016-02-06T01:27:27.25+05:30"
    assert json_form.from_dict(Alert, plain).issued_at == 1454702247.25


def test_numpy_scalars_are_written_as_plain_numbers():
    report = sample_message(EEW_REPORTS, rms_s=np.float32(0.5), sequence=np.int64(3))
    report.stations[0].used = np.True_
    assert json.loads(json_form.to_json(report))["stations"][0]["used"] is True
    assert Codec(EEW_REPORTS).decode(Codec(EEW_REPORTS).encode(report)) == report


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("status", "real"),
        ("status", ["actual"]),
        ("sequence", True),
        ("sequence", 2**31),
        ("latitude", "30"),
        ("magnitude", math.nan),
        ("magnitude", 10**400),
        ("issued_at", 5),
        ("reason", "\ud800"),
        ("places", [{}]),
        ("references", "abc"),
        ("feed", None),
    ],
)
def test_json_with_a_wrong_field_is_refused_by_name(field, value):
    plain = json_form.to_dict(sample_message(ALERTS)) | {field: value}
    with pytest.raises(Undecodable, match=f"^{field}: "):
        json_form.from_json(Alert, json.dumps(plain))


@pytest.mark.parametrize("text", [b"", b"\xff", b"[]", b"{}", b"[" * 100_000], ids=range(5))
def test_what_is_not_a_json_message_is_refused(text):
    with pytest.raises(Undecodable):
        json_form.from_json(Alert, text)


def test_the_json_form_needs_only_the_standard_library():
    script = """
import sys
before = set(sys.modules)
from forewave.bus import json_form, topic
json_form._inflater(topic.all_topics()["alerts"].message_type)
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "forewave\n"


@every_topic
def test_the_unrolled_conversion_accepts_and_refuses_what_its_plain_twin_does(topic):
    topic_codec, dice = Codec(topic), random.Random(2)
    good = topic_codec.encode(sample_message(topic))[5:]

    def outcome(inflate, plain):
        with contextlib.suppress(ValueError):
            return inflate(plain)

    for _ in range(300):
        damaged, at = bytearray(good), dice.randrange(len(good))
        damaged[at : at + 2] = dice.choice([b"\xff\x7f", b"\xf0\xff", dice.randbytes(2)])
        try:
            plain = fastavro.schemaless_reader(io.BytesIO(damaged), topic_codec._schema, None)
        except Exception:
            continue
        expected = outcome(topic_codec._inflate_with_reasons, plain)
        assert outcome(topic_codec._inflate, plain) == expected

import copy
import dataclasses
import io
import json
from importlib.resources import files
from typing import Literal, get_args, get_origin, get_type_hints

import avro.io
import avro.schema
import pytest
from avro.compatibility import ReaderWriterCompatibilityChecker, SchemaCompatibilityType

from forewave.bus.codec import Codec
from forewave.bus.conversion import nested_class
from forewave.bus.schema_files import current_schema, released_schemas, schema_versions
from forewave.bus.topic import all_topics
from tests.bus.samples import sample_message

every_topic = pytest.mark.parametrize("topic", all_topics().values(), ids=all_topics())


def apache(schema):
    return avro.schema.parse(json.dumps(schema))


def can_read(reader, writer):
    result = ReaderWriterCompatibilityChecker().get_compatibility(apache(reader), apache(writer))
    return result.compatibility is SchemaCompatibilityType.compatible


def without_docs(node):
    if isinstance(node, list):
        return [without_docs(item) for item in node]
    if isinstance(node, dict):
        return {key: without_docs(value) for key, value in node.items() if key != "doc"}
    return node


def objection(schema, released):
    """Why this schema may not follow the released ones, if it may not."""
    for old_id, old in released.items():
        if old_id == schema["schema_id"] and without_docs(old) != without_docs(schema):
            return f"version {old_id} is released: give the change the next schema_id"
        if not can_read(schema, old):
            return f"it cannot read what version {old_id} wrote"
        if not can_read(old, schema):
            return f"readers of version {old_id} cannot read it"
    if schema["schema_id"] not in released:
        return "it is not frozen yet: run `make freeze-schemas`"
    return None


def records(schema, cls):
    """Each record of a schema, with its class."""
    yield schema, cls
    hints = get_type_hints(cls)
    for field in schema.fields:
        inner = innermost(field.type)
        if inner.type == "record":
            yield from records(inner, nested_class(hints[field.name]))


def innermost(schema):
    match schema.type:
        case "union":
            return innermost(schema.schemas[-1])
        case "array":
            return innermost(schema.items)
        case "map":
            return innermost(schema.values)
    return schema


def symbols_in(hint):
    if get_origin(hint) is Literal:
        return set(get_args(hint))
    return set().union(*map(symbols_in, get_args(hint)))


def test_every_schema_has_a_topic_and_ids_of_its_own():
    on_disk = {f.name for f in files("forewave.schemas").iterdir() if f.name.endswith(".avsc")}
    assert on_disk == {f"{name}.avsc" for name in all_topics()}
    ids = [schema_id for name in all_topics() for schema_id in schema_versions(name)]
    assert len(ids) == len(set(ids))


@every_topic
def test_every_field_is_documented_and_matches_its_class(topic):
    for record, cls in records(apache(current_schema(topic.name)), topic.message_type):
        assert record.doc, record.name
        assert {f.name for f in record.fields} == {f.name for f in dataclasses.fields(cls)}
        hints = get_type_hints(cls)
        for field in record.fields:
            assert field.doc, field.name
            optional = type(None) in get_args(hints[field.name])
            assert (field.type.type == "union") == optional, field.name
            if (inner := innermost(field.type)).type == "enum":
                assert set(inner.symbols) == symbols_in(hints[field.name]), field.name


@every_topic
@pytest.mark.parametrize("sparse", [False, True])
def test_apache_avro_reads_our_bytes_and_we_read_its(topic, sparse):
    message, schema = sample_message(topic, sparse=sparse), current_schema(topic.name)
    data = Codec(topic).encode(message)
    assert data[:5] == b"\0" + schema["schema_id"].to_bytes(4, "big")

    theirs = avro.io.DatumReader(apache(schema)).read(avro.io.BinaryDecoder(io.BytesIO(data[5:])))
    assert theirs[topic.key_field] == getattr(message, topic.key_field)
    body = io.BytesIO()
    avro.io.DatumWriter(apache(schema)).write(theirs, avro.io.BinaryEncoder(body))
    assert Codec(topic).decode(data[:5] + body.getvalue()) == message


@every_topic
def test_no_schema_breaks_with_a_released_one(topic):
    assert objection(current_schema(topic.name), released_schemas(topic.name)) is None


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        (lambda fields: fields.append({"name": "x", "type": "int"}), "it cannot read"),
        (lambda fields: fields.pop(1), "readers of"),
        (lambda fields: fields[1].update(type="int"), "it cannot read"),
        (lambda fields: fields[0]["type"]["symbols"].append("rumour"), "readers of"),
        (lambda fields: fields.append({"name": "x", "type": "int", "default": 0}), "not frozen"),
    ],
    ids=["required field", "removed field", "other type", "new symbol", "field with a default"],
)
def test_the_compatibility_check_tells_harmful_changes_from_harmless(change, verdict):
    old = current_schema("alerts")
    new = copy.deepcopy(old)
    change(new["fields"])
    assert "next schema_id" in objection(new, {old["schema_id"]: old})
    new["schema_id"] += 1
    assert verdict in objection(new, {old["schema_id"]: old})

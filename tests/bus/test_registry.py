"""Against a small stand-in that speaks the registry's HTTP; Confluent's own is not run."""

import copy
import io
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import fastavro
import pytest
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import SerializationContext

from forewave.bus.cluster import Cluster
from forewave.bus.conversion import Undecodable
from forewave.bus.messages.pick import PICKS
from forewave.bus.schema_files import current_schema
from forewave.errors import InputError
from forewave.settings.kafka import KafkaSettings
from tests.bus.samples import sample_message
from tests.waiting import free_port


class StandIn(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.schemas[41] = body["schema"]
        self.reply({"id": 41})

    def do_GET(self):
        schemas = self.server.schemas
        answers = {f"/schemas/ids/{n}": {"schema": text} for n, text in schemas.items()}
        answers["/subjects/picks-value/versions"] = [1]
        answers["/subjects/picks-value/versions/1"] = {"id": 41, "schema": schemas[41]}
        self.reply(answers.get(self.path.partition("?")[0]))

    def reply(self, answer):
        self.server.calls += 1
        self.send_response(404 if answer is None else 200)
        self.end_headers()
        self.wfile.write(json.dumps(answer or {"error_code": 40403, "message": "none"}).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def registry():
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.schemas, server.calls = {}, 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def codec_at(url):
    return Cluster(KafkaSettings(schema_registry_url=url)).codec(PICKS)


def test_messages_carry_the_registrys_id_and_need_no_further_call(registry):
    codec, pick = codec_at(registry.url), sample_message(PICKS)
    calls = registry.calls
    data = codec.encode(pick)
    assert codec.decode(data) == pick
    assert registry.calls == calls
    stock = AvroDeserializer(SchemaRegistryClient({"url": registry.url}))
    assert stock(data, SerializationContext("picks", "value"))["station"] == pick.station


def test_a_schema_registered_later_is_fetched_and_unknown_ids_cause_no_flood(registry):
    codec, pick = codec_at(registry.url), sample_message(PICKS)
    newer = copy.deepcopy(current_schema("picks"))
    newer["fields"].insert(0, {"name": "polarity", "type": "int", "default": 0})
    registry.schemas[42] = json.dumps(newer)
    plain = fastavro.schemaless_reader(io.BytesIO(codec.encode(pick)[5:]), current_schema("picks"))
    body = io.BytesIO()
    fastavro.schemaless_writer(body, newer, plain)
    assert codec.decode(b"\0\0\0\0\x2a" + body.getvalue()) == pick

    calls = registry.calls
    for unknown in range(100, 200):
        with pytest.raises(Undecodable):
            codec.decode(bytes([0, 0, 0, 0, unknown]))
    assert registry.calls - calls < 5


def test_a_registry_that_is_away_is_named_without_its_password():
    with pytest.raises(InputError, match=r"schema registry 127\.0\.0\.1") as refusal:
        codec_at(f"http://user:hunter2@127.0.0.1:{free_port()}")
    assert "hunter2" not in str(refusal.value)

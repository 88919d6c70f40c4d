"""The Dockerfile and docker-compose.yml, as their own checkers read them."""

import re

from tests.deploy.image import copied_from_checkout
from tests.deploy.tools import CHECKOUT, compose_file, program, run


def test_hadolint_finds_nothing():
    run(program("hadolint"), "--failure-threshold", "style", CHECKOUT / "Dockerfile")


def test_the_builder_is_sent_just_what_it_copies():
    let_in = re.findall(r"^!(.+)", (CHECKOUT / ".dockerignore").read_text(), re.MULTILINE)
    assert set(let_in) == {source for sources, _ in copied_from_checkout() for source in sources}


def test_compose_opens_only_loopback_and_confines_forewave():
    services = compose_file()["services"]
    ports = [port for service in services.values() for port in service.get("ports", ())]
    # Compose 1 prints a port as text, and Compose 2 as a table.
    hosts = {port["host_ip"] if isinstance(port, dict) else port.split(":")[0] for port in ports}
    assert hosts == {"127.0.0.1"}
    for service in services.values():
        if "build" in service:
            assert (service["read_only"], service["cap_drop"]) == (True, ["ALL"])
            assert service["environment"]["FOREWAVE_INGEST__STATUS"] == "test"
        for mount in service.get("volumes", ()):
            assert mount["type"] == "volume" or (CHECKOUT / mount["source"]).is_file()


def test_compose_runs_the_kafka_that_is_tested():
    pom = (CHECKOUT / "scripts/kafka-pom.xml").read_text()
    version = re.search(r"kafka_2.13</artifactId>\s*<version>(.*?)<", pom)[1]
    assert f"image: apache/kafka:{version}\n" in (CHECKOUT / "docker-compose.yml").read_text()

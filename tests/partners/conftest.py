import pytest

from tests.exchange.samples import source
from tests.partners.installation import Installation
from tests.servers.kafka import own_topics


@pytest.fixture(scope="session")
def portal_alone(kafka_address, tmp_path_factory):
    """A portal on Apache Kafka, with no other service."""
    sources = {
        "north": source("north"),
        "south": source("south"),
        "hasty": source("hasty", reports_per_s=0.01),
    }
    folder = tmp_path_factory.mktemp("portal")
    with Installation(own_topics(kafka_address), folder, sources=sources) as installation:
        installation.start("portal")
        yield installation

from types import SimpleNamespace

import pytest

from tests.dispatcher.partners.running import webhook_receiver


@pytest.fixture
def servers(mosquitto, postgres, postgres_url, web_push):
    with webhook_receiver() as webhook:
        yield SimpleNamespace(
            mosquitto=mosquitto,
            postgres=postgres,
            postgres_url=postgres_url,
            web_push=web_push,
            webhook=webhook,
        )

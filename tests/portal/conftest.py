import pytest

from forewave.settings.model import Settings
from tests.portal.serving import client_of, portal_of


@pytest.fixture(autouse=True)
def patient_keyring(monkeypatch):
    """On a busy machine a slow database would pass for one that is away."""
    monkeypatch.setattr("forewave.portal.keyring.PATIENCE_S", 60)


@pytest.fixture
def portal(archive_settings, database):
    """On each kind of database, with no Kafka."""
    return portal_of(Settings(archive=archive_settings), database)


@pytest.fixture
def client(portal):
    with client_of(portal) as client:
        yield client

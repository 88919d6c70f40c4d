import sys

import pytest

from tests.deploy.containers import running_engine
from tests.deploy.image import shared_image


@pytest.fixture(scope="session")
def image(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("needs Linux, where every 127.x.y.z is a loopback address")
    with shared_image(tmp_path_factory) as built:
        yield built


@pytest.fixture
def engine(image):
    with running_engine(image) as running:
        yield running

import pytest

from tests.dispatcher.bench import Bench


@pytest.fixture
def bench():
    bench = Bench()
    yield bench
    bench.close()

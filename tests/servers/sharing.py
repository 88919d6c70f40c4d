"""One server for all the workers of a run. The first to need it starts it, and is last to leave."""

import fcntl
import os
import pickle
from contextlib import ExitStack, contextmanager

import pytest

_started_here = ExitStack()


@contextmanager
def shared_server(name, start, tmp_path_factory):
    """Gives what the context manager `start(folder)` gave, in whichever worker entered it."""
    run_folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        run_folder = run_folder.parent
    facts, users = run_folder / f"{name}.pickle", run_folder / f"{name}.users"

    def outstay_the_users():
        with _locked(users, fcntl.LOCK_EX):
            facts.unlink()

    with _locked(users, fcntl.LOCK_SH):
        with _locked(run_folder / f"{name}.starting", fcntl.LOCK_EX):
            if not facts.exists():
                started = _started_here.enter_context(start(tmp_path_factory.mktemp(name)))
                facts.write_bytes(pickle.dumps(started))
                _started_here.callback(outstay_the_users)
        yield pickle.loads(facts.read_bytes())


@pytest.hookimpl(trylast=True)
def pytest_sessionfinish():
    _started_here.close()


@contextmanager
def _locked(path, kind):
    with path.open("a") as file:
        fcntl.flock(file, kind)
        yield

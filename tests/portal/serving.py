"""A portal to test: in this process, or on a real port."""

import socket
import threading
from contextlib import contextmanager

import uvicorn
from fastapi.testclient import TestClient

from forewave.database.connection import Database
from forewave.monitoring.health import Health
from forewave.portal.app import create_app, declared
from forewave.portal.dependencies import Portal
from forewave.portal.live import LiveView


def portal_of(settings, database=None, **fields):
    """It has no publisher. Tell it what the topics say with `portal.live.hear`."""
    live = LiveView(declared("FOLLOWS"))
    database = database or Database(settings.archive)
    return Portal(
        settings=settings, database=database, publisher=None, live=live, health=Health(), **fields
    )


def client_of(portal, address="127.0.0.1"):
    return TestClient(create_app(portal), client=(address, 50000))


@contextmanager
def served(portal):
    server = uvicorn.Server(uvicorn.Config(create_app(portal), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()

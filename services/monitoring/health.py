"""/healthz, /readyz and /metrics."""

import logging
import socketserver
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from ..errors import InputError

log = logging.getLogger(__name__)

Check = Callable[[], bool]


class Health:
    """Named checks, which must be quick and are called from other threads."""

    def __init__(self) -> None:
        self._ready: dict[str, Check] = {}
        self._alive: dict[str, Check] = {}

    def ready_when(self, name: str, check: Check) -> None:
        self._ready[name] = check

    def alive_when(self, name: str, check: Check) -> None:
        """For a fault that only a restart can cure."""
        self._alive[name] = check

    def stuck(self) -> list[str]:
        return _failing(self._alive)

    def waiting_for(self) -> list[str]:
        return _failing(self._ready) or self.stuck()

    def answer(self, path: str) -> tuple[HTTPStatus, str, bytes]:
        """The status, content type and body for one of the three paths."""
        plain = "text/plain; charset=utf-8"
        if path == "/metrics":
            return HTTPStatus.OK, CONTENT_TYPE_LATEST, generate_latest()
        if path == "/healthz":
            verdict, failing = "stuck", self.stuck()
        elif path == "/readyz":
            verdict, failing = "waiting for", self.waiting_for()
        else:
            return HTTPStatus.NOT_FOUND, plain, b"try /healthz, /readyz or /metrics\n"
        if not failing:
            return HTTPStatus.OK, plain, b"ok\n"
        return HTTPStatus.SERVICE_UNAVAILABLE, plain, f"{verdict}: {', '.join(failing)}\n".encode()


def _failing(checks: dict[str, Check]) -> list[str]:
    return [name for name, check in list(checks.items()) if not check()]


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True

    def handle_error(self, *_: object) -> None:
        log.debug("a health request failed", exc_info=True)


@contextmanager
def serve_health(health: Health, host: str, port: int) -> Iterator[int]:
    """Serves in a thread, and gives the port. Port 0 means any that is free."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 5

        def do_GET(self) -> None:
            status, content_type, body = health.answer(self.path.partition("?")[0])
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: object) -> None:
            pass

    try:
        server = _Server((host, port), Handler)
    except OSError as error:
        raise InputError(f"cannot serve health on {host}:{port}: {error.strerror}") from None
    with server:
        threading.Thread(target=server.serve_forever, args=[0.2], daemon=True).start()
        log.info("health and metrics on http://%s:%d", host, server.server_address[1])
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()

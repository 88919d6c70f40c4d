"""One connection to a STOMP broker, which is made again whenever it is lost."""

import contextlib
import logging
import socket
import ssl
import threading
import uuid
from collections.abc import Callable, Mapping
from typing import Any

import stomp
from stomp.exception import StompException

from ...settings.partners import StompBroker

log = logging.getLogger(__name__)

ANSWER_TIMEOUT_S = 5.0
FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.2, 5.0
KEEPALIVE_MS = 5000  # STOMP's own heart-beats, which reveal a connection that died in silence

OnMessage = Callable[[bytes], None]


class _Session:
    """One connection's life. Its `on_*` methods are called by stomp.py's thread."""

    def __init__(self, broker: StompBroker, on_message: OnMessage | None) -> None:
        self._broker = broker
        self._on_message = on_message
        self._changed = threading.Condition()
        self._receipts: set[str] = set()
        self.fault: str | None = None
        self._connection: Any = stomp.Connection12(
            [(broker.host, broker.port)],
            try_loopback_connect=False,
            reconnect_attempts_max=1,
            reconnect_sleep_initial=0,
            timeout=ANSWER_TIMEOUT_S,
            heartbeats=(KEEPALIVE_MS, KEEPALIVE_MS),
            heart_beat_receive_scale=3,
            auto_decode=False,
            # With a content-length, ActiveMQ would hand Java clients bytes instead of text.
            auto_content_length=False,
        )
        self._connection.set_listener("forewave", self)

    def open(self) -> None:
        broker = self._broker
        if broker.tls:
            self._connection.set_ssl(
                [(broker.host, broker.port)],
                ca_certs=broker.ca_file and str(broker.ca_file),
                ssl_version=ssl.PROTOCOL_TLS_CLIENT,
            )
            _stop_at_end_of_stream(self._connection.transport)
        # With wait=True, stomp.py would wait for ever on a broker that accepts and says nothing.
        password = broker.password and broker.password.get_secret_value()
        self._connection.connect(broker.username, password, wait=False)
        self._await("connected", ANSWER_TIMEOUT_S)
        if self._on_message:
            self._connection.subscribe(broker.destination, id="reports", receipt="subscribed")
            self._await("subscribed", ANSWER_TIMEOUT_S)

    def send(
        self, destination: str, body: bytes, headers: Mapping[str, str], timeout_s: float
    ) -> None:
        receipt = uuid.uuid4().hex
        self._connection.send(destination, body, headers={**headers, "receipt": receipt})
        self._await(receipt, timeout_s)

    def wait_until_lost(self) -> None:
        # When heart-beats stop on a TLS connection, stomp.py blocks before it tells its listeners.
        with self._changed:
            while not self._changed.wait_for(lambda: self.fault, 1.0):
                if not self._connection.is_connected():
                    self.fail("the connection was lost")

    def fail(self, fault: str) -> None:
        with self._changed:
            self.fault = self.fault or fault
            self._changed.notify_all()

    def close(self) -> None:
        """End the TCP stream with no farewell, which could block. stomp.py then cleans up."""
        if stream := self._connection.transport.socket:
            with contextlib.suppress(OSError):
                socket.socket.shutdown(stream, socket.SHUT_RDWR)

    def on_connected(self, frame: Any) -> None:
        self._note("connected")

    def on_receipt(self, frame: Any) -> None:
        self._note(frame.headers["receipt-id"])

    def on_error(self, frame: Any) -> None:
        self.fail(f"the broker says {frame.headers.get('message', '')[:200]!r}")

    def on_disconnected(self) -> None:
        self.fail("the connection was lost")

    def on_message(self, frame: Any) -> None:
        try:
            if self._on_message:
                self._on_message(frame.body or b"")
        except Exception:
            log.exception("A message from %s could not be handled", self._broker.destination)

    def _note(self, receipt: str) -> None:
        with self._changed:
            self._receipts.add(receipt)
            self._changed.notify_all()

    def _await(self, receipt: str, timeout_s: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.fault or receipt in self._receipts, timeout_s)
            if receipt not in self._receipts:
                raise ConnectionError(self.fault or f"no answer in {timeout_s:g} s")
            self._receipts.remove(receipt)


def _stop_at_end_of_stream(transport: Any) -> None:
    """stomp.py 9.0 takes the end of a TLS stream for a pause, and spins instead of noticing."""
    receive = transport.receive

    def receive_or_stop() -> Any:
        try:
            data = receive()
        except (ssl.SSLWantReadError, ssl.SSLWantWriteError):
            raise
        except OSError:
            data = b""
        if data == b"":
            transport.running = False
        return data

    transport.receive = receive_or_stop


class StompLink:
    """Keeps connected from `start` to `close`. With `on_message`, it also keeps subscribed."""

    def __init__(self, name: str, broker: StompBroker, on_message: OnMessage | None = None) -> None:
        self._name = name
        self._broker = broker
        self._on_message = on_message
        self._session: _Session | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"stomp-{name}", daemon=True)
        self.fault: str | None = "not connected yet"

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if session := self._session:
            session.fail("closed")
        if self._thread.is_alive():
            self._thread.join(ANSWER_TIMEOUT_S)

    def send(self, destination: str, body: bytes, headers: Mapping[str, str]) -> None:
        """Return once the broker has taken the message, or raise ConnectionError."""
        session = self._session
        if self.fault or session is None:
            raise ConnectionError(self.fault)
        try:
            session.send(destination, body, headers, ANSWER_TIMEOUT_S)
        except (OSError, StompException, AttributeError) as error:
            session.fail(str(error) or "the connection was lost")
            raise ConnectionError(session.fault) from None

    def _run(self) -> None:
        pause_s = FIRST_PAUSE_S
        address = f"{self._broker.host}:{self._broker.port}"
        while True:
            session = self._session = _Session(self._broker, self._on_message)
            if self._closing.is_set():
                return
            try:
                session.open()
                self.fault, pause_s = None, FIRST_PAUSE_S
                log.info("STOMP %s: connected to %s", self._name, address)
                session.wait_until_lost()
            except Exception as error:
                session.fail(str(error) or "cannot connect")
            if session.fault != self.fault and not self._closing.is_set():
                log.warning("STOMP %s at %s: %s; trying again", self._name, address, session.fault)
            self.fault = session.fault
            session.close()
            self._closing.wait(pause_s)
            pause_s = min(pause_s * 2, LONGEST_PAUSE_S)

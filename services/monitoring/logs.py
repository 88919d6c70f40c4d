"""Logs on standard error, as plain lines or as JSON. Needs only the standard library."""

import json
import logging
import sys
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

# These say much at INFO, and httpx would print URLs, which may hold secrets.
_TALKATIVE = ("aiokafka", "alembic", "faust", "httpx", "mode")


class _Plain(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        return f"{_when(record)} {record.levelname:<7} {self._service}: {super().format(record)}"


class _Json(_Plain):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": _when(record),
            "level": record.levelname.lower(),
            "service": self._service,
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, ensure_ascii=False)


def _when(record: logging.LogRecord) -> str:
    seconds = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(record.created))
    return f"{seconds}.{int(record.msecs):03d}Z"


def set_up_logs(service: str, level: str = "info", log_format: str = "plain") -> None:
    handler = logging.StreamHandler()
    handler.setFormatter((_Json if log_format == "json" else _Plain)(service))
    handler.addFilter(_without_floods())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))
    if log_format == "json":
        # Python would print these as bare lines, which a log collector cannot parse.
        logging.captureWarnings(True)
        sys.excepthook = _log_crash
        threading.excepthook = lambda crash: _log_crash(*crash[:3])


def logs_are_json() -> bool:
    return any(isinstance(handler.formatter, _Json) for handler in logging.root.handlers)


def _log_crash(*exc_info: Any) -> None:
    logging.critical("%s crashed", threading.current_thread().name, exc_info=exc_info)


def _without_floods() -> Callable[[logging.LogRecord], bool]:
    """While a broker is away, Kafka's clients log each of hundreds of attempts a second."""
    throttle = Throttle()

    def keep(record: logging.LogRecord) -> bool:
        client = record.name.partition(".")[0] in ("kafka", "aiokafka")
        if not client or record.levelno < logging.WARNING:
            return True
        return throttle.allows((record.name, record.levelno))

    return keep


class Throttle:
    """Keeps a fault that repeats from flooding the log. Use it with few distinct subjects."""

    def __init__(self, every_s: float = 10.0) -> None:
        self._every_s = every_s
        self._next: dict[Hashable, float] = {}

    def allows(self, subject: Hashable) -> bool:
        now = time.monotonic()
        if now < self._next.get(subject, now):
            return False
        self._next[subject] = now + self._every_s
        return True

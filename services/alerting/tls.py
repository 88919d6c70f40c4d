"""Whom a client trusts."""

import ssl
from pathlib import Path

from ..errors import InputError


def client_context(ca_file: Path | None) -> ssl.SSLContext:
    """Verifies the server's name and certificate, against `ca_file` or else the system's."""
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(f"{ca_file}: cannot read certificates: {error.strerror}") from None

"""The key by which push services know us: the dispatcher signs, and the app subscribes, by it."""

import base64
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

from ..errors import InputError
from ..text_files import decode_text, read_bytes


def read_vapid_key(path: Path) -> ec.EllipticCurvePrivateKey:
    pem = decode_text(read_bytes(path, 100_000), str(path)).encode()
    try:
        key = serialization.load_pem_private_key(pem, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise InputError(f"{path}: not an unencrypted private key in PEM") from None
    if not (isinstance(key, ec.EllipticCurvePrivateKey) and isinstance(key.curve, ec.SECP256R1)):
        raise InputError(f"{path}: a VAPID key must be on the curve P-256")
    return key


def application_server_key(key: ec.EllipticCurvePrivateKey) -> str:
    """The public half, as a browser's `pushManager.subscribe` wants it."""
    point = key.public_key().public_bytes(
        serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint
    )
    return base64.urlsafe_b64encode(point).decode().rstrip("=")

"""Pushes a second from one dispatcher, against its HTTP clients posting a fixed body.

The push services are a stand-in on loopback, with TLS and no delay, so the limit is the CPU's.
"""

import asyncio
import base64
import json
import os
import ssl
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any

import aiohttp
import httpx
import trustme
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from forewave.alerting.vapid import application_server_key
from forewave.bus.cluster import Cluster
from forewave.bus.messages.alert import ALERTS
from forewave.bus.messages.delivery import DELIVERIES
from forewave.bus.messages.recipient import RECIPIENTS, Recipient
from forewave.bus.publisher import Publisher
from forewave.bus.reader import Reader
from scripts.local_kafka import free_port

from .rig import Rig, push_stand_in
from .rig.alerts import phones, warning
from .rig.servers import is_listening, running, wait_for
from .rig.services import running_services
from .table import Row, ratio_row

PHONES, AT_ONCE = 4000, 100
BODY = bytes(1500)


def run(rig: Rig) -> Iterator[Row]:
    folder, port, authority = rig.new_folder("pushes"), free_port(), trustme.CA()
    ca_file, server_file = folder / "ca.pem", folder / "server.pem"
    authority.cert_pem.write_to_path(ca_file)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(server_file)
    url, count = f"https://127.0.0.1:{port}", 200 if rig.quick else PHONES
    command = [sys.executable, "-m", push_stand_in.__name__, port, server_file]
    with running(command, folder / "stand-in.log"):
        wait_for(lambda: is_listening(port), "the stand-in")
        for name, prepare, bare in (("FCM", _fcm, _httpx), ("Web Push", _web_push, _aiohttp)):
            rate = _dispatcher_rate(rig, *prepare(folder, url, count), ca_file)
            bare_rate = asyncio.run(bare(url, ssl.create_default_context(cafile=ca_file), count))
            yield ratio_row(f"Pushes from one dispatcher, {name}", rate, bare_rate, "a second")


def _dispatcher_rate(
    rig: Rig, recipients: list[Recipient], settings: dict[str, Any], ca_file: Path
) -> float:
    """From the alert's publication until the last push is accepted."""
    kafka = rig.own_topics()
    cluster = Cluster(kafka)
    trust = {"SSL_CERT_FILE": str(ca_file), "REQUESTS_CA_BUNDLE": str(ca_file)}
    with Publisher(cluster, [RECIPIENTS, ALERTS]) as out, Reader(cluster, [DELIVERIES]) as reader:
        for recipient in recipients:
            out.publish(recipient)
        out.flush()
        with running_services(rig, ["dispatcher"], settings=settings, kafka=kafka, variables=trust):
            alert, deliveries = warning("quake"), []
            began = time.time()
            out.publish(alert)

            def accounted_for() -> bool:
                deliveries.extend(received.message for received in reader.poll())
                return sum(delivery.count for delivery in deliveries) >= len(recipients)

            wait_for(accounted_for, "the pushes")
    sent_at = [delivery.at for delivery in deliveries if delivery.result == "sent"]
    if not sent_at:
        raise RuntimeError(f"no push was sent: {deliveries[0]}")
    return float(len(sent_at) / (max(sent_at) - began))


def _fcm(folder: Path, url: str, count: int) -> tuple[list[Recipient], dict[str, Any]]:
    account = {
        "type": "service_account",
        "project_id": "bench",
        "private_key": _pem(rsa.generate_private_key(65537, 2048)),
        "client_email": "bench@forewave.invalid",
        "token_uri": f"{url}/token",
    }
    (folder / "firebase.json").write_text(json.dumps(account))
    settings = {"credentials_file": folder / "firebase.json", "url": url, "topic_prefix": ""}
    keyed = {f"delivery.fcm.{key}": value for key, value in settings.items()}
    return list(phones(count, "t" * 150, service="fcm")), keyed


def _web_push(folder: Path, url: str, count: int) -> tuple[list[Recipient], dict[str, Any]]:
    (folder / "vapid.pem").write_text(_pem(ec.generate_private_key(ec.SECP256R1())))
    settings = {
        "private_key_file": folder / "vapid.pem",
        "contact": "mailto:bench@forewave.invalid",
        "hosts": json.dumps([url.removeprefix("https://")]),
        "ca_file": folder / "ca.pem",
    }
    keyed = {f"delivery.web_push.{key}": value for key, value in settings.items()}
    browser = application_server_key(ec.generate_private_key(ec.SECP256R1()))
    secret = base64.urlsafe_b64encode(os.urandom(16)).decode().rstrip("=")
    return list(phones(count, f"{url}/", service="web_push", p256dh=browser, auth=secret)), keyed


def _pem(key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey) -> str:
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    return key.private_bytes(*form, serialization.NoEncryption()).decode()


async def _httpx(url: str, tls: ssl.SSLContext, count: int) -> float:
    async with httpx.AsyncClient(http2=True, verify=tls, timeout=60, trust_env=False) as client:
        return await _rate(lambda: client.post(url, content=BODY), count)


async def _aiohttp(url: str, tls: ssl.SSLContext, count: int) -> float:
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(ssl=tls)) as session:

        async def post() -> None:
            async with session.post(url, data=BODY) as response:
                await response.read()

        return await _rate(post, count)


async def _rate(post: Callable[[], Awaitable[object]], count: int) -> float:
    async def work() -> None:
        for _ in range(count // AT_ONCE):
            await post()

    began = time.perf_counter()
    await asyncio.gather(*(work() for _ in range(AT_ONCE)))
    return count / (time.perf_counter() - began)

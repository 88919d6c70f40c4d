"""Tells a user's contacts that they need help, through the operator's SMS gateway.

Anyone can call the route behind this, so the sender chooses no words but a short name, and
`database.rescue.claim_texts` bounds how many go out.
"""

import asyncio
import logging
import unicodedata
from collections.abc import Mapping
from functools import cache
from ssl import SSLContext
from typing import Literal

import httpx
from prometheus_client import Counter

from ...monitoring.logs import Throttle
from ...settings.app import AppSettings, SmsSettings
from .languages import app_language, app_words
from .profile import Answer

log = logging.getLogger(__name__)
_throttle = Throttle()

Outcome = Literal["sent", "failed", "unanswered"]

TEXTS = Counter("forewave_sms_total", "Messages offered to the SMS gateway.", ["result"])
LONGEST_NAME = 24


def contacts_of(profile: Mapping[str, str], settings: AppSettings) -> list[str]:
    """Those that the gateway may be used for."""
    prefixes = settings.sms.prefixes or (settings.country_code,)
    numbers = dict.fromkeys([profile["near_contact"], profile["distant_contact"]])
    return [number for number in numbers if number.startswith(prefixes)]


def help_text(profile: Mapping[str, str], answer: Answer) -> str:
    words = app_words()[app_language(profile["language"])]
    # Letters alone: a name must not carry a link or a number to call.
    letters = (c if unicodedata.category(c)[0] in "LM" else " " for c in profile["name"])
    name = " ".join("".join(letters).split())[:LONGEST_NAME].strip()
    text = words["sms.help"].replace("{name}", name or words["sms.someone"])
    if answer.latitude is None:
        return text
    where = f"{answer.latitude:.5f},{answer.longitude:.5f}"
    return f"{text} {words['sms.where'].replace('{where}', where)}"


async def send_text(settings: SmsSettings, number: str, text: str) -> Outcome:
    fields = {
        name: value.replace("{to}", number).replace("{text}", text)
        for name, value in settings.fields.items()
    }
    secret = settings.authorization
    request = httpx.Request(
        "POST",
        str(settings.url),
        headers={"authorization": secret.get_secret_value().strip()} if secret else {},
        json=fields if settings.encoding == "json" else None,
        data=fields if settings.encoding == "form" else None,
    )
    outcome: Outcome
    try:
        # A bare transport follows no redirect, and logs no address, which may hold a key.
        async with (
            asyncio.timeout(settings.timeout_s),
            httpx.AsyncHTTPTransport(verify=_tls_context()) as transport,
        ):
            response = await transport.handle_async_request(request)
        outcome, detail = "sent" if response.is_success else "failed", str(response.status_code)
    except httpx.ConnectError:
        outcome, detail = "failed", "no connection"
    except (TimeoutError, httpx.HTTPError, OSError) as error:
        outcome, detail = "unanswered", type(error).__name__
    TEXTS.labels(outcome).inc()
    if outcome != "sent" and _throttle.allows(outcome):
        log.error("the SMS gateway did not take a message: %s", detail)
    return outcome


@cache
def _tls_context() -> SSLContext:
    return httpx.create_ssl_context()

"""One push, and what a push service must do with it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from ...alerting.words import Words
from ...bus.messages.recipient import PushService, Recipient
from ...settings.delivery import PushSettings

Verdict = Literal[
    "sent",
    "retry",  # The service is busy or silent.
    "throttled",  # Its back-off outlasts a warning.
    "dead",  # The phone is gone for good.
    "suspect",  # The phone's fault if the same words worked for others, otherwise ours.
    "our_fault",  # Our keys or our payload are wrong: raise the alarm, and keep the phone.
]


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    detail: str = ""


@dataclass(frozen=True)
class Push:
    payload: str  # JSON, for the app.
    words: Words
    sound: Literal["warning", "drill"] | None
    urgent: bool
    collapse_key: str  # An undelivered push gives way to a newer one with the same key.
    expires_at: float
    lifetime_s: int


class Pusher(ABC):
    """The client of one push service. Its coroutines all run on one event loop."""

    name: str
    service: PushService
    settings: PushSettings

    def trouble(self) -> str | None:
        return None

    def topic_for(self, language: str) -> str | None:
        """The topic that reaches every phone in this language, if the service has topics."""
        return None

    @abstractmethod
    async def open(self) -> None: ...

    @abstractmethod
    async def push(self, to: Recipient | str, push: Push) -> Outcome:
        """One try, to a phone or a topic. The caller bounds its time."""

    @abstractmethod
    async def close(self) -> None: ...

"""The message on `siren-commands`. Each field is explained in schemas/siren-commands.avsc."""

from dataclasses import dataclass
from typing import Literal

from ..topic import Topic

SirenAction = Literal["test", "restart", "remove"]


@dataclass(slots=True, kw_only=True)
class SirenCommand:
    """An operator's order to one siren, or to all."""

    command_id: str
    siren_id: str
    action: SirenAction
    issued_at: float
    expires_at: float
    issued_by: str


SIREN_COMMANDS = Topic(
    "siren-commands", SirenCommand, key_field="siren_id", partitions=1, retention_days=30
)

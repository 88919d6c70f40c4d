"""How the dispatcher, or a siren, reaches the MQTT broker."""

from pathlib import Path

from pydantic import Field, SecretStr, field_validator

from .section import Section

ACCOUNT_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"


class MqttSettings(Section):
    broker: str | None = None
    """HOST:PORT of the MQTT broker. Sirens are off without it."""
    tls: bool | None = None
    """Whether to encrypt. Unset: yes if the port is 8883 or `ca_file` is given."""
    ca_file: Path | None = None
    """Certificates to trust instead of the system's."""
    username: str | None = Field(default=None, pattern=f"^{ACCOUNT_PATTERN}$")
    """The MQTT account. A siren's account is its id."""
    password: SecretStr | None = None
    """Its password."""

    @field_validator("broker")
    @classmethod
    def _check_broker(cls, broker: str | None) -> str | None:
        if broker is not None:
            host_and_port(broker)
        return broker


def host_and_port(broker: str) -> tuple[str, int]:
    host, _, port = broker.strip().rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError("must be HOST:PORT, such as mqtt.example.org:8883")
    return host.strip("[]"), int(port)

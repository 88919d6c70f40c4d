"""How to reach Kafka."""

from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr

from .section import Section


class KafkaSettings(Section):
    bootstrap_servers: str | None = Field(default=None, pattern=r"^\S+:\d{1,5}$")
    """HOST:PORT of one or more brokers, with commas between. `--kafka` overrides it."""

    topic_prefix: str = Field(default="", pattern=r"^[A-Za-z0-9._-]{0,64}$")
    """Put before every topic and group name, so that several systems can share a cluster."""

    create_topics: bool = True
    """Whether a service creates the topics it needs. If not, it waits for them."""

    replication_factor: int | None = Field(default=None, ge=1, le=9)
    """Copies of each new topic. Unset: three, or as many as there are brokers."""

    connect_timeout_s: float = Field(default=30.0, ge=1, le=3600)
    """How long a starting command waits for a broker before it gives up."""

    session_timeout_s: float = Field(default=6.0, ge=2, le=300)
    """How long a dead service keeps its partitions. Brokers refuse less than 6 by default."""

    request_timeout_s: float = Field(default=10.0, ge=1.5, le=300)
    """A broker that is silent for this long is given up. Set it near the brokers' own
    broker.session.timeout.ms."""

    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """SSL means TLS; SASL means a user name and password."""

    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    """How the password is presented."""

    sasl_username: str | None = None
    """The Kafka user."""

    sasl_password: SecretStr | None = None
    """That user's password."""

    tls_ca_file: Path | None = None
    """PEM file of the authority that signed the brokers' certificates. Unset: the system's."""

    tls_certificate_file: Path | None = None
    """PEM certificate of this client, for mutual TLS."""

    tls_key_file: Path | None = None
    """PEM private key of that certificate."""

    schema_registry_url: SecretStr | None = None
    """A Confluent-compatible registry, as https://USER:PASSWORD@HOST. Unset: built-in ids."""

    client_properties: dict[str, str | int | float | bool] = Field(default={}, repr=False)
    """Further librdkafka properties, which override Forewave's own."""

"""A real SMTP server (aiosmtpd) that insists on STARTTLS and a password."""

import email
import email.policy

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.waiting import free_port


class Mailbox:
    def __init__(self):
        self.mails = []  # Each with the envelope's recipients.
        self.refusals = {}  # By address: the replies to give, before accepting.

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.refusals.get(address):
            return self.refusals[address].pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        text = envelope.content.replace(b"\r\n", b"\n")
        mail = email.message_from_bytes(text, policy=email.policy.default)
        self.mails.append((envelope.rcpt_tos, mail))
        return "250 OK"


@pytest.fixture
def smtp(certificates):
    mailbox, port = Mailbox(), free_port()
    server = Controller(
        mailbox,
        hostname="127.0.0.1",
        server_hostname="localhost",
        port=port,
        ready_timeout=60,
        tls_context=certificates.server_context(),
        require_starttls=True,
        auth_required=True,
        authenticator=lambda *call: AuthResult(
            success=call[-1].password == b"open-sesame", handled=False
        ),
    )
    mailbox.settings = {
        "host": "127.0.0.1",
        "port": port,
        "ca_file": str(certificates.ca_file),
        "username": "forewave",
        "password": "open-sesame",
    }
    server.start()
    yield mailbox
    server.stop()

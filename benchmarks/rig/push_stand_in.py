"""A push service that accepts everything at once: HTTP/2 as FCM speaks it, or HTTP/1.1."""

import asyncio
import re
import ssl
import sys
from typing import cast

from h2.config import H2Configuration
from h2.connection import H2Connection
from h2.events import DataReceived, StreamEnded

# It serves as an access token, and as the receipt for a message.
ANSWER = b'{"access_token": "any", "expires_in": 3600, "name": "projects/bench/messages/1"}'


class _Link(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._held = b""
        self._http2 = None
        if transport.get_extra_info("ssl_object").selected_alpn_protocol() == "h2":
            self._http2 = H2Connection(H2Configuration(client_side=False))
            self._http2.initiate_connection()
            self._transport.write(self._http2.data_to_send())

    def data_received(self, data: bytes) -> None:
        if self._http2 is None:
            self._answer_http1(data)
            return
        for event in self._http2.receive_data(data):
            if isinstance(event, DataReceived):
                self._http2.acknowledge_received_data(event.flow_controlled_length, event.stream_id)
            elif isinstance(event, StreamEnded):
                self._http2.send_headers(event.stream_id, [(":status", "200")])
                self._http2.send_data(event.stream_id, ANSWER, end_stream=True)
        self._transport.write(self._http2.data_to_send())

    def _answer_http1(self, data: bytes) -> None:
        self._held += data
        head, blank_line, body = self._held.partition(b"\r\n\r\n")
        length = re.search(rb"(?i)content-length: (\d+)", head)
        if blank_line and length and len(body) >= int(length[1]):
            self._held = b""
            head = b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n" % len(ANSWER)
            self._transport.write(head + ANSWER)


async def _serve(port: int, certificate_file: str) -> None:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate_file)
    context.set_alpn_protocols(["h2", "http/1.1"])
    loop = asyncio.get_running_loop()
    server = await loop.create_server(_Link, "127.0.0.1", port, ssl=context, backlog=1000)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(_serve(int(sys.argv[1]), sys.argv[2]))

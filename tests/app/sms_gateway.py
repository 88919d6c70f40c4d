"""A stand-in for an SMS gateway, on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        is_json = self.headers["Content-Type"] == "application/json"
        fields = json.loads(body) if is_json else dict(parse_qsl(body))
        status = self.server.status if self.headers["Authorization"] == "Bearer key" else 401
        if status == 200:
            self.server.texts.append(fields)
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def sms_gateway():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.texts, server.status = [], 200
        url = f"http://127.0.0.1:{server.server_port}/send"
        server.settings = {"url": url, "authorization": "Bearer key", "timeout_s": 15}
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()

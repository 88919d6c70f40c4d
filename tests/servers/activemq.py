"""Apache ActiveMQ, as Debian packages it, speaking STOMP on loopback with and without TLS."""

import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

from tests.servers.missing import server_missing
from tests.waiting import free_port

HOME = Path("/usr/share/activemq")
USERNAME, PASSWORD = "forewave", "stomp-test-password"
STORE_PASSWORD = "throwaway"

CONFIG = """\
<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="
    http://www.springframework.org/schema/beans
    http://www.springframework.org/schema/beans/spring-beans-2.0.xsd
    http://activemq.apache.org/schema/core
    http://activemq.apache.org/schema/core/activemq-core.xsd">
  <broker xmlns="http://activemq.apache.org/schema/core" brokerName="test" useJmx="false"
          persistent="false" dataDirectory="{folder}">
    <plugins><simpleAuthenticationPlugin><users>
      <authenticationUser username="{username}" password="{password}" groups="users"/>
    </users></simpleAuthenticationPlugin></plugins>
    <sslContext>
      <sslContext keyStore="file:{folder}/broker.p12" keyStorePassword="{store_password}"/>
    </sslContext>
    <transportConnectors>
      <transportConnector name="tls" uri="stomp+ssl://127.0.0.1:{tls_port}"/>
      <transportConnector name="plain" uri="stomp://127.0.0.1:{port}"/>
    </transportConnectors>
  </broker>
</beans>
"""


class ActiveMQ:
    def __init__(self, folder, certificates):
        self.folder = folder
        self.ca_file = certificates.ca_file
        self.port, self.tls_port = free_port(), free_port()
        self._make_key_store(certificates)
        (folder / "activemq.xml").write_text(
            CONFIG.format(
                folder=folder,
                port=self.port,
                tls_port=self.tls_port,
                username=USERNAME,
                password=PASSWORD,
                store_password=STORE_PASSWORD,
            )
        )

    def broker(self, destination, **changes):
        """The settings by which Forewave reaches this broker."""
        login = {"username": USERNAME, "password": PASSWORD}
        return (
            {"host": "127.0.0.1", "port": self.port, "destination": destination} | login | changes
        )

    def start(self):
        log = self.folder / "activemq.log"
        command = [
            *("java", "-Xmx96m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
            *(f"-Dactivemq.home={HOME}", f"-Dactivemq.base={self.folder}"),
            *("-jar", HOME / "bin/activemq.jar", "start", f"xbean:file:{self.folder}/activemq.xml"),
        ]
        with log.open("ab") as output:
            self._process = subprocess.Popen(command, stdout=output, stderr=output, cwd=self.folder)
        deadline = time.monotonic() + 120
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                return socket.create_connection(("127.0.0.1", self.port), 1).close()
            except OSError:
                time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"ActiveMQ did not start:\n{log.read_text()[-3000:]}")

    def stop(self):
        self._process.kill()
        self._process.wait()

    def _make_key_store(self, certificates):
        command = ["openssl", "pkcs12", "-export", "-passout", f"pass:{STORE_PASSWORD}"]
        command += ["-in", certificates.certificate_file, "-inkey", certificates.key_file]
        subprocess.run([*command, "-out", self.folder / "broker.p12"], check=True)


@pytest.fixture(scope="session")
def activemq(tmp_path_factory, certificates):
    if not ((HOME / "bin/activemq.jar").exists() and all(map(shutil.which, ["java", "openssl"]))):
        server_missing("activemq")
    server = ActiveMQ(tmp_path_factory.mktemp("activemq"), certificates)
    server.start()
    yield server
    server.stop()

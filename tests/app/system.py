"""A portal on a real port, whose topics and clock are the test's."""

import time
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import pytest

from forewave.bus import chain
from forewave.bus.messages.ground_motion import GROUND_MOTION
from forewave.bus.messages.heartbeat import HEARTBEATS
from forewave.database import rescue
from forewave.lab.uttarakhand import REGION
from forewave.portal.app import declared
from forewave.portal.phone_app import broadcast
from forewave.settings.load import load_settings
from forewave.settings.model import Settings
from tests.alerting.alerts import make_alert
from tests.archiver.samples import motion
from tests.bus.samples import sample_message
from tests.portal.serving import portal_of, served

UTTARAKHAND = load_settings(config=REGION, environ={}).region


class Published(list):
    """Stands in for the publisher. test_over_kafka.py has the real one."""

    lost = 0

    def publish(self, message):
        self.append(message)
        return True

    def flush(self, _timeout_s):
        return True


class System:
    def __init__(self, settings, now):
        self.published = Published()
        self.portal = replace(portal_of(settings), publisher=self.published)
        self.url = None
        self.set_time(now)
        for service in ("ingest", "picker", "locator", "dispatcher"):
            self.heartbeat(service)

    def set_time(self, now):
        """The clock stands still in between, so no test depends on the machine's speed."""
        self.now = now
        self.hear(motion(now - 1.25, latitude=30.3, longitude=79.0))

    def heartbeat(self, service, ready=True):
        self.hear(
            sample_message(HEARTBEATS, service=service, instance=service, lane="a", ready=ready)
        )

    def hear(self, *messages):
        for message in messages:
            self.portal.live.hear(message)

    def alert(self, *arguments, **fields):
        alert = make_alert(*arguments, **{"now": self.now} | fields)
        self.hear(alert)
        return alert

    def answers(self):
        with self.portal.database.transaction() as connection:
            return rescue.answers(connection)

    def rows(self, table):
        with self.portal.database.transaction() as connection:
            return connection.execute(table.select()).mappings().all()


@contextmanager
def running_system(folder, now=None, **sections):
    usual = {"archive": {"data_dir": folder}, "region": UTTARAKHAND}
    system = System(Settings(**usual | sections), now or float(int(time.time())))
    live = system.portal.live
    live.mark_read([HEARTBEATS, GROUND_MOTION, *(follow.topic for follow in declared("FOLLOWS"))])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chain, "HEARTBEAT_SILENCE_S", 3600)
        patch.setattr(broadcast, "BEAT_S", 0.2)
        patch.setattr(broadcast, "CHECK_S", 0.1)
        clocks = SimpleNamespace(time=lambda: system.now, monotonic=time.monotonic)
        patch.setattr(broadcast, "time", clocks)
        with served(system.portal) as system.url:
            try:
                yield system
            finally:
                live.closing.set()
    system.portal.database.close()

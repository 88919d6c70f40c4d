"""The command of `helm test`, against a stand-in for the portal and the canary."""

import sys
import time

import pytest
from prometheus_client import CollectorRegistry, Gauge, start_http_server

from tests.deploy.tools import CHART, attempt


@pytest.mark.parametrize(
    ("arrives_in_s", "lane_b_up", "status", "said"),
    [
        (-1, 1, 1, "since this test began"),
        (600, 0, 1, "lane b did not report"),
        (600, 1, 0, "Ready to warn"),
    ],
)
def test_only_a_new_flight_through_every_lane_passes(arrives_in_s, lane_b_up, status, said):
    registry = CollectorRegistry()
    canary = {"namespace": "forewave_canary", "documentation": "", "registry": registry}
    Gauge("last_arrival_timestamp_seconds", **canary).set(time.time() + arrives_in_s)
    Gauge("last_delay_seconds", **canary).set(0.02)
    Gauge("lane_up", labelnames=["lane"], **canary).labels("b").set(lane_b_up)
    server, _ = start_http_server(0, "127.0.0.1", registry)
    url = f"http://127.0.0.1:{server.server_port}"
    with server:
        options = [f"--portal={url}", f"--canary={url}", "--lane=b", "--wait=0"]
        done = attempt(sys.executable, CHART / "files/can_warn.py", *options)
        server.shutdown()
    assert (done.returncode, said in done.stdout + done.stderr) == (status, True)

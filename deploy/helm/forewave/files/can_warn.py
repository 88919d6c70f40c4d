"""`helm test`: the chain is ready, and the canary's next test earthquake crosses every lane."""

import argparse
import sys
import time
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from prometheus_client.parser import text_string_to_metric_families

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--portal", required=True)
parser.add_argument("--canary", required=True)
parser.add_argument("--lane", action="append", required=True)
parser.add_argument("--wait", type=float, default=400, help="seconds: more than between flights")
options = parser.parse_args()
began_at = time.time()  # an earlier flight may have crossed the pods that an upgrade replaced


def read(url):
    with build_opener(ProxyHandler({})).open(url, timeout=10) as answer:
        return answer.read().decode()


def trouble():
    try:
        read(f"{options.portal}/readyz")
        families = text_string_to_metric_families(read(f"{options.canary}/metrics"))
    except HTTPError as error:
        return f"{error.url}: {error.read().decode().strip()}"
    except OSError as error:
        return f"the portal or the canary does not answer: {error}"
    values = {(s.name, s.labels.get("lane")): s.value for f in families for s in f.samples}
    arrived_at = values.get(("forewave_canary_last_arrival_timestamp_seconds", None), 0)
    if arrived_at < began_at:
        return "no test earthquake has become an alert since this test began"
    for lane in options.lane:
        if not values.get(("forewave_canary_lane_up", lane)):
            return f"lane {lane} did not report the last test earthquake"
    delay_s = values["forewave_canary_last_delay_seconds", None]
    print(f"Ready to warn. The last test earthquake became an alert in {delay_s:.3f} s.")
    return None


deadline = time.monotonic() + options.wait
while problem := trouble():
    if time.monotonic() > deadline:
        sys.exit(problem)
    time.sleep(1)

"""The alert rules, the dashboard and the logs. The Compose test gives them real metrics."""

import json
import re
import sys

import yaml

from tests.commands import run_forewave
from tests.deploy.monitoring import RULE_TESTS, rule_tests, rules
from tests.deploy.tools import (
    CHECKOUT,
    DASHBOARD,
    EXAMPLE,
    attempt,
    of_kind,
    program,
    rendered,
    run,
)


def test_the_rules_pass_their_tests():
    run(program("promtool"), "test", "rules", RULE_TESTS)


def test_each_rule_is_tested_both_firing_and_quiet():
    checks = [check for test in rule_tests() for check in test["alert_rule_test"]]
    tested = {(check["alertname"], "exp_alerts" in check) for check in checks}
    assert tested == {(rule["alert"], fires) for rule in rules() for fires in (True, False)}


def test_each_rule_is_named_in_the_section_of_the_runbook_that_it_links_to():
    sections = (CHECKOUT / "docs/runbook.md").read_text().split("\n## ")
    by_anchor = {re.sub(r"[^\w -]", "", s.partition("\n")[0]).lower(): s for s in sections}
    for rule in rules():
        anchor = rule["annotations"]["runbook"].removeprefix("docs/runbook.md#")
        assert rule["alert"] in by_anchor[anchor.replace("-", " ")]


def test_the_charts_rules_see_only_their_own_release(tmp_path):
    resources = rendered(*EXAMPLE)
    [monitor] = of_kind(resources, "PodMonitor").values()
    [endpoint] = monitor["spec"]["podMetricsEndpoints"]
    [job] = [each["replacement"] for each in endpoint["relabelings"] if "replacement" in each]
    [rule] = of_kind(resources, "PrometheusRule").values()
    (tmp_path / "rules.yaml").write_text(yaml.safe_dump(rule["spec"]))
    run(program("promtool"), "check", "rules", tmp_path / "rules.yaml")
    text = " ".join(each["expr"] for group in rule["spec"]["groups"] for each in group["rules"])
    assert set(re.findall(r'forewave_\w+(?:{job="(.*?)")?', text)) == {job} == {"quakes/forewave"}

    shipped = of_kind(resources, "ConfigMap")["forewave-dashboard"]["data"]["forewave.json"]
    assert json.loads(shipped) == json.loads(DASHBOARD.read_text())


def test_no_two_panels_overlap():
    places = [panel["gridPos"] for panel in json.loads(DASHBOARD.read_text())["panels"]]
    cells = [(p["x"] + x, p["y"] + y) for p in places for x in range(p["w"]) for y in range(p["h"])]
    assert len(cells) == len(set(cells))
    assert max(x for x, _ in cells) < 24


def test_json_logs_hold_warnings_and_crashes():
    script = """
import threading, warnings
from forewave.monitoring.logs import set_up_logs
set_up_logs("picker", "info", "json")
warnings.warn("two\\nlines")
thread = threading.Thread(target=lambda: 1 / 0)
thread.start(), thread.join()
raise KeyError
"""
    entries = [json.loads(x) for x in attempt(sys.executable, "-c", script).stderr.splitlines()]
    assert [entry["level"] for entry in entries] == ["warning", "critical", "critical"]
    assert "ZeroDivisionError" in entries[1]["exception"]


def test_json_logs_hold_the_reason_for_refusing_to_start(tmp_path):
    done = run_forewave("ingest", "--stations", tmp_path / "none.csv", "--log-format", "json")
    assert done.returncode == 2
    assert "none.csv" in json.loads(done.stderr)["message"]

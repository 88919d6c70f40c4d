"""What the alert rules, their tests and the dashboard name."""

import re
from pathlib import Path

import yaml

from tests.deploy.tools import ALERT_RULES, CHART, DASHBOARD

RULE_TESTS = Path(__file__).with_name("alerts_test.yaml")


def rules():
    return [
        r for group in yaml.safe_load(ALERT_RULES.read_text())["groups"] for r in group["rules"]
    ]


def rule_tests():
    return yaml.safe_load(RULE_TESTS.read_text())["tests"]


def metrics_named():
    files = ALERT_RULES, DASHBOARD, CHART / "files/can_warn.py"
    return {n for f in files for n in re.findall(r"\b(?:forewave|process)_\w+", f.read_text())}


def series_in_rule_tests():
    """Each as its metric and its labels' names."""
    written = [series["series"] for test in rule_tests() for series in test["input_series"]]
    return [(text.partition("{")[0], set(re.findall(r"(\w+)=", text))) for text in written]

import json
import re

from lxml import html

from forewave.lab import uttarakhand
from forewave.lab.demo.telling import conclusion
from forewave.settings.load import load_settings
from tests.cli.running import forewave
from tests.lab.simulation.measuring import source

REGION = load_settings(config=uttarakhand.REGION, environ={}).region


def test_the_demo_warns_the_towns_through_kafka(tmp_path):
    run = forewave("demo", "--out", tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert "SIMULATED" in run.stdout.splitlines()[0]
    assert all(f"\n  {place.name} " in run.stdout for place in REGION.places)
    assert "Blind zone:" in run.stdout

    def number(pattern):
        return float(re.search(pattern, run.stdout)[1])

    assert abs(number(r"Last estimate: M(\S+),") - 6.5) <= 0.6
    assert number(r"Last estimate: .* epicentre (\S+) km off") < 5
    warned_s = number(r"The first warning came (\S+) s")
    assert 3 <= warned_s < 12
    # The S wave takes 36 s to reach Dehradun, 122 km away.
    assert 18 < number(r"Dehradun +122 km .* (\S+) s") < 36.5 - warned_s

    alerts = [json.loads(line) for line in (tmp_path / "alerts.jsonl").read_text().splitlines()]
    assert {alert["status"] for alert in alerts} == {"test"}
    (page,) = tmp_path.glob("event-*.html")
    assert html.parse(page).findtext(".//h1").startswith("Simulated M")


def test_with_no_alert_the_demo_claims_no_warning():
    assert list(conclusion(source(6.5), [], REGION)) == ["No public alert was issued."]

"""The real Helm, Compose, hadolint and promtool, and the files that they are given."""

import functools
import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

import yaml

from forewave.lab import uttarakhand
from scripts.local_helm import find_helm
from tests.servers.missing import server_missing

CHECKOUT = Path(__file__).resolve().parents[2]
CHART = CHECKOUT / "deploy/helm/forewave"
ALERT_RULES = CHART / "files/alerts.yaml"
DASHBOARD = CHART / "files/dashboard.json"
EXAMPLE_VALUES = ["-f", CHART / "example-values.yaml"]
EXAMPLE = [
    *EXAMPLE_VALUES,
    f"--set-file=stations={uttarakhand.STATIONS}",
    f"--set-file=config={uttarakhand.REGION}",
]


def program(name):
    places = [sysconfig.get_path("scripts"), os.environ["PATH"], "/usr/sbin"]
    return shutil.which(name, path=os.pathsep.join(places)) or server_missing(name)


def attempt(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


def run(*command, **options):
    done = attempt(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def helm():
    return find_helm() or server_missing("Helm (or micromamba, to fetch it)")


def rendered(*arguments, release="forewave"):
    text = run(helm(), "template", release, CHART, "--namespace", "quakes", *arguments)
    return [resource for resource in yaml.load_all(text, yaml.CSafeLoader) if resource]


def settings(**values):
    """Helm's arguments for these values. Two underscores stand for a dot."""
    arguments = []
    for key, value in values.items():
        if isinstance(value, dict):  # given whole, it would replace the table in a values file
            arguments += settings(**{f"{key}__{inner}": each for inner, each in value.items()})
        else:
            arguments.append(f"--set-json={key.replace('__', '.')}={json.dumps(value)}")
    return arguments


def of_kind(resources, kind):
    return {each["metadata"]["name"]: each for each in resources if each["kind"] == kind}


def pods_of(resources):
    """Each pod or pod template, by the name of what holds it."""
    pods = of_kind(resources, "Pod")
    for kind in ("Deployment", "Job"):
        pods |= {name: each["spec"]["template"] for name, each in of_kind(resources, kind).items()}
    return pods


def selected(labels, pods):
    return {
        name for name, pod in pods.items() if labels.items() <= pod["metadata"]["labels"].items()
    }


def compose_file(**variables):
    """As Compose itself has checked, interpolated and completed it."""
    environment = {name: os.environ[name] for name in ("PATH", "HOME")} | variables
    with tempfile.NamedTemporaryFile() as empty:  # in place of a developer's .env
        command = [*_compose(), "--env-file", empty.name, "--profile", "monitoring", "config"]
        return yaml.safe_load(run(*command, cwd=CHECKOUT, env=environment))


@functools.cache
def _compose():
    if shutil.which("docker") and attempt("docker", "compose", "version").returncode == 0:
        return ["docker", "compose"]
    return [program("docker-compose")]


def dashboard_queries():
    """Each as its panel's title and the target, with Grafana's variables filled in."""
    text = DASHBOARD.read_text().replace("$job", "forewave").replace("$__rate_interval", "5m")
    return [(p["title"], target) for p in json.loads(text)["panels"] for target in p["targets"]]

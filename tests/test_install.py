"""Forewave installed away from the checkout. Its dependencies are borrowed, to spare downloads."""

import ast
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of what a commit of this checkout would give a packager."""
    folder = tmp_path_factory.mktemp("repository")
    for path in CHECKOUT.iterdir():
        if path.is_file() and path.name != ".git":
            shutil.copy(path, folder)
    for name in ("services", "schemas"):
        shutil.copytree(CHECKOUT / name, folder / name, ignore=shutil.ignore_patterns("__pyc*"))
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        run(*git, *arguments, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_when_installed(source, repository, tmp_path):
    requirement = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, cwd=repository)
        (requirement,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "venv", symlinks=True)
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    # A path in a .pth file is searched, but the editable install's hook there is not run.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [tmp_path / "venv/bin/python", "-m", "pip", "install", "--no-deps", "--no-index"]
    run(*pip, "--no-build-isolation", "--ignore-installed", requirement, cwd=tmp_path)

    shipped = {p.relative_to(packages / "forewave") for p in packages.glob("forewave/**/*")}
    assert {
        p.relative_to(repository / "services") for p in repository.glob("services/**/*")
    } <= shipped
    if source == "git":  # the wheel's demo shows that the kernels compile where they are installed
        for kernel in CHECKOUT.glob("services/**/__pycache__/*.nb[ic]"):
            shutil.copy(kernel, packages / "forewave" / kernel.relative_to(CHECKOUT / "services"))
    assert "Dehradun" in run(tmp_path / "venv/bin/forewave", "demo", cwd=tmp_path)


def test_everything_that_is_imported_comes_with_the_declared_dependencies():
    declared = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["dependencies"]
    waiting, installed = list(map(Requirement, declared)), set()
    while waiting:
        requirement = waiting.pop()
        key = canonicalize_name(requirement.name), frozenset(requirement.extras)
        if key not in installed:
            installed.add(key)
            extras = [{"extra": extra} for extra in ("", *requirement.extras)]
            further = map(Requirement, metadata.requires(requirement.name) or ())
            waiting += [r for r in further if not r.marker or any(map(r.marker.evaluate, extras))]
    names = {name for name, _ in installed}
    available = set(sys.stdlib_module_names) | {
        module
        for module, providers in metadata.packages_distributions().items()
        if names & set(map(canonicalize_name, providers))
    }

    imported = set()
    for path in CHECKOUT.glob("services/**/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.partition(".")[0])
    assert imported - available == set()

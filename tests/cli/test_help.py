"""Every command's help has an example, and every example is a command that would be accepted."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

from forewave.cli.main import forewave

CHECKOUT = Path(__file__).resolve().parents[2]
PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
COMMAND_LINE = re.compile(r"^[ $]*(?:[A-Z_]+=\S+ )*(?:forewave|fw) ([a-z-].*)", re.MULTILINE)
SHELL_ENDINGS = {">", "<", "|", "&"}


def every_command(command=forewave, words=()):
    yield " ".join(words), command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from every_command(command.get_command(context, name), (*words, name))


COMMANDS = dict(every_command())


def parse(line):
    """As far as click goes before it runs the command."""
    words = shlex.split(line, comments=True)
    words = words[: next((i for i, word in enumerate(words) if word in SHELL_ENDINGS), None)]
    depth = max(n for n in range(3) if " ".join(words[:n]) in COMMANDS)
    if words != ["--help"]:
        command = COMMANDS[" ".join(words[:depth])]
        assert not isinstance(command, click.Group), f"no such command: {line}"
        command.make_context(line, words[depth:]).close()


@pytest.fixture(autouse=True)
def beside_a_backup(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "topics.jsonl").touch()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_examples_that_parse(name):
    examples = COMMAND_LINE.findall(COMMANDS[name].help.partition("Example")[2])
    assert any(example.startswith(name) for example in examples)
    for example in examples:
        parse(example)


def test_the_commands_in_the_manual_parse():
    text = "\n".join(page.read_text(encoding="utf-8") for page in PAGES).replace("\\\n", "")
    lines = COMMAND_LINE.findall(text)
    assert len(lines) > 50
    for line in lines:
        parse(line)


def test_listing_the_commands_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "forewave", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "pydantic", "confluent_kafka", "sqlalchemy", "fastapi", "faust"}

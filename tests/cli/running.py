"""Runs the command line as a user would."""

import subprocess
import sys


def forewave(*arguments):
    command = [sys.executable, "-m", "forewave", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)

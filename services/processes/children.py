"""Child processes that cannot outlive their parent."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from typing import Any

PACKAGE = __name__.partition(".")[0]
GRACE_S = 15.0


def start_child(
    module: str, arguments: Sequence[str] = (), **options: Any
) -> subprocess.Popen[bytes]:
    """Runs one of this package's modules, which must call `stop_with_parent`.

    It has a session of its own, so that Ctrl-C reaches the parent alone, which stops it in order.
    """
    # -P: a file in the user's folder must not stand in for a module.
    command = [sys.executable, "-P", "-m", f"{PACKAGE}.{module}", *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options)


def stop_with_parent() -> None:
    """In the child: stop when standard input closes, as it does however the parent ends."""

    def watch() -> None:
        while os.read(0, 1024):
            pass
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(GRACE_S)
        os._exit(1)

    threading.Thread(target=watch, name="parent watch", daemon=True).start()


def stop_children(children: Iterable[subprocess.Popen[bytes]], grace_s: float = GRACE_S) -> None:
    """Ask them all to stop, and kill those that have not in time."""
    children = list(children)
    for child in children:
        child.terminate()
    deadline = time.monotonic() + grace_s
    for child in children:
        try:
            child.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
        if child.stdin is not None:
            child.stdin.close()

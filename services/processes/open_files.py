"""Room for many connections: the usual soft limit is 1,024 files."""

import resource
from contextlib import suppress


def allow_open_files(connections: int) -> None:
    wanted = connections + 1024
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, hard), hard))

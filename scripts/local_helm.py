"""Prints the path of Helm: the one that is installed, or else conda-forge's, fetched once."""

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

VERSION = "4.2.0"


def find_helm() -> Path | None:
    if installed := shutil.which("helm"):
        return Path(installed)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "forewave"
    prefix = cache / f"helm-{VERSION}"
    helm = prefix / "bin/helm"
    cache.mkdir(parents=True, exist_ok=True)
    with (cache / "helm.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not helm.exists() and (micromamba := shutil.which("micromamba")):
            shutil.rmtree(prefix, ignore_errors=True)  # what an interrupted fetch left
            create = [micromamba, "create", "--quiet", "--yes", "--prefix", str(prefix)]
            channel = ["--override-channels", "--channel", "conda-forge"]
            package = f"kubernetes-helm={VERSION}"
            subprocess.run([*create, *channel, package], check=True, stdout=subprocess.DEVNULL)
    return helm if helm.exists() else None


if __name__ == "__main__":
    print(find_helm() or sys.exit("Install Helm (https://helm.sh/docs/intro/install/)."))

"""Compiles the picker's and the locator's kernels into numba's cache, side by side.

Otherwise each of the processes that start together would compile them for itself.
"""

import importlib
from concurrent.futures import ProcessPoolExecutor


def compile_kernels(service: str, profile: str) -> None:
    from forewave.settings.load import load_settings

    stage = importlib.import_module(f"forewave.{service}.stage")
    stage.make_stage(load_settings(profile, environ={}))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        services, profiles = ("locator", "picker", "picker"), ("default", "default", "ueews")
        list(pool.map(compile_kernels, services, profiles))

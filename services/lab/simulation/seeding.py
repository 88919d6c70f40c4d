"""Random numbers that depend on what they are for, and not on the order of the work."""

import hashlib

import numpy as np


def generator(*purpose: object) -> np.random.Generator:
    """So adding a station or a source leaves every other one as it was."""
    digest = hashlib.blake2b(" ".join(map(str, purpose)).encode(), digest_size=16).digest()
    return np.random.default_rng(int.from_bytes(digest))

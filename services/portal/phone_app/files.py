"""The app's files, read and compressed once."""

import gzip
import hashlib
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...alerting.words import FALLBACK_LANGUAGE
from .languages import app_words

STATIC = Path(__file__).parent / "static"
# The sirens' own recordings, so that a warning sounds the same everywhere.
SOUNDS = Path(__file__).parents[2] / "siren" / "sounds"

MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".wav": "audio/wav",
    ".webmanifest": "application/manifest+json",
}


@dataclass(frozen=True)
class File:
    media_type: str
    body: bytes
    gzipped: bytes
    tag: str


@cache
def app_files() -> dict[str, File]:
    """By path under /app/."""
    bodies = {
        path.relative_to(STATIC).as_posix(): path.read_bytes()
        for path in sorted(STATIC.rglob("*"))
        if path.suffix in MEDIA_TYPES
    }
    for code, words in app_words().items():
        bodies[f"languages/{code}.json"] = json.dumps(words, ensure_ascii=False).encode()
    symbols = b"".join(bodies.pop(path) for path in list(bodies) if path.endswith(".symbols.svg"))
    page = bodies["index.html"].replace(b"<!-- symbols -->", symbols)
    bodies["index.html"] = _with_preloads(page, list(bodies))
    kept_offline = list(bodies)
    bodies |= _sounds()
    bodies["js/release.js"] = _release(bodies, [*kept_offline, "js/release.js"])
    return {path: _file(path, body) for path, body in bodies.items()}


def _with_preloads(page: bytes, paths: list[str]) -> bytes:
    """Else a slow link pays a round trip for each level of imports."""
    modules = (path for path in paths if path.startswith("js/"))
    links = "".join(f'<link rel="modulepreload" href="{path}">\n' for path in modules)
    return page.replace(b"</head>", f"{links}</head>".encode())


def _sounds() -> dict[str, bytes]:
    """A language with no recordings speaks English."""
    sounds = {}
    for fallback in sorted(SOUNDS.glob(f"*.{FALLBACK_LANGUAGE}.wav")):
        for code in app_words():
            own = SOUNDS / f"{fallback.name.partition('.')[0]}.{code}.wav"
            sounds[f"sounds/{own.name}"] = (own if own.exists() else fallback).read_bytes()
    return sounds


def _release(bodies: dict[str, bytes], kept_offline: list[str]) -> bytes:
    """The service worker imports this, so a change to any file makes phones fetch the app anew."""
    version = hashlib.sha256(b"".join(bodies.values())).hexdigest()[:16]
    return (
        f'export const VERSION = "{version}";\nexport const FILES = {json.dumps(kept_offline)};\n'
    ).encode()


def _file(path: str, body: bytes) -> File:
    tag = f'W/"{hashlib.sha256(body).hexdigest()[:16]}"'
    return File(MEDIA_TYPES[Path(path).suffix], body, gzip.compress(body, mtime=0), tag)

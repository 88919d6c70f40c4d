"""Serves a folder's files from memory, compressed, and with no thread to wait for."""

import gzip
import hashlib
import re
from functools import lru_cache
from pathlib import Path

from fastapi import HTTPException, Request, Response

TEXT_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".webmanifest": "application/manifest+json",
}
OTHER_TYPES = {".mp3": "audio/mpeg", ".ogg": "audio/ogg", ".png": "image/png", ".wav": "audio/wav"}
_PLAIN_PATH = re.compile(r"(\w[\w.-]{0,99}/){0,5}\w[\w.-]{0,99}", re.ASCII)


def file_response(request: Request, folder: Path, relative_path: str) -> Response:
    path = folder / relative_path
    media_type = (TEXT_TYPES | OTHER_TYPES).get(path.suffix)
    if not (_PLAIN_PATH.fullmatch(relative_path) and media_type and path.is_file()):
        raise HTTPException(404, "There is no such file")
    content, packed, tag = _read(path, path.stat().st_mtime_ns)
    headers = {"ETag": f"W/{tag}", "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if packed and "gzip" in request.headers.get("accept-encoding", ""):
        content, headers["Content-Encoding"] = packed, "gzip"
    return Response(content, media_type=media_type, headers=headers)


@lru_cache(maxsize=512)
def _read(path: Path, _modified_ns: int) -> tuple[bytes, bytes | None, str]:
    content = path.read_bytes()
    packed = gzip.compress(content, mtime=0) if path.suffix in TEXT_TYPES else None
    return content, packed, f'"{hashlib.sha256(content).hexdigest()[:32]}"'

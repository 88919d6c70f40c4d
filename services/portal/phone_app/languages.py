"""The app's words: one file in static/languages/ for each language."""

import json
from functools import cache
from pathlib import Path

from ...alerting.words import FALLBACK_LANGUAGE

FOLDER = Path(__file__).parent / "static" / "languages"


@cache
def app_words() -> dict[str, dict[str, str]]:
    """By language code. What a file lacks is said in English."""
    own = {path.stem: json.loads(path.read_bytes()) for path in sorted(FOLDER.glob("*.json"))}
    return {code: own[FALLBACK_LANGUAGE] | words for code, words in own.items()}


def app_language(tag: str) -> str:
    code = tag.lower().replace("_", "-").partition("-")[0]
    return code if code in app_words() else FALLBACK_LANGUAGE

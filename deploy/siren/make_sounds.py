"""Makes the sirens' built-in sounds from the language files, with espeak-ng and sox.

The voice is synthetic, and of telephone quality to keep the package small.
Run it again after changing a language file: python deploy/siren/make_sounds.py
"""

import subprocess
import tempfile
from pathlib import Path

from forewave.alerting.words import PHRASES
from forewave.siren.hardware import BUILT_IN_SOUNDS

# Only a real warning has the rising whoop, so that nothing else can be taken for one.
WHOOP = "synth 0.45 square 500:1500 gain -6 repeat 2"
CHIME = "synth 0.5 sine 880 fade 0 0.5 0.4 gain -6"
SOUNDS = {
    "warning": (WHOOP, ("title", "instruction")),
    "cancel": (CHIME, ("title", "body")),
    "drill": (CHIME, ("body", "instruction")),
    "drill_cancel": (CHIME, ("body",)),
    "test": (CHIME, ("body",)),
}


def make(sound: str, language: str, scratch: Path) -> None:
    signal, parts = SOUNDS[sound]
    text = ". ".join(PHRASES[language][sound][part].rstrip(".।") for part in parts)
    tone, voice = scratch / "tone.wav", scratch / "voice.wav"
    made = BUILT_IN_SOUNDS / f"{sound}.{language}.wav"
    for command in (
        ["espeak-ng", "-v", language, "-s", "160", "-w", voice, text],
        ["sox", "-R", "-n", "-r", "22050", "-b", "16", tone, *signal.split(), "pad", "0", "0.15"],
        ["sox", "-D", tone, voice, "-b", "8", made, "gain", "-3", "rate", "8000", "norm", "-1"],
    ):
        subprocess.run(command, check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for language in PHRASES:
            for sound in SOUNDS:
                make(sound, language, Path(folder))

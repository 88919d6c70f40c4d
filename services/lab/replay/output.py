"""The files of `forewave replay --out`."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...bus.json_form import to_json
from ...bus.messages.alert import Alert
from ...bus.messages.pick import Pick
from ...bus.messages.report import Report
from ...bus.messages.shaking_report import ShakingReport
from ...errors import InputError

FILE_NAMES: dict[type, str] = {
    Pick: "picks.jsonl",
    Report: "reports.jsonl",
    ShakingReport: "shaking.jsonl",
    Alert: "alerts.jsonl",
}


class MessageFiles:
    """A context manager. Every file is made anew, even if it stays empty."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with ExitStack() as stack:
                self._files = {
                    kind: stack.enter_context((folder / name).open("wb", buffering=0))
                    for kind, name in FILE_NAMES.items()
                }
                self._stack = stack.pop_all()
        except OSError as error:
            raise self._unwritable(error) from None

    def write(self, messages: Iterable[Any]) -> None:
        """Messages of other kinds are passed over."""
        try:
            for message in messages:
                if (file := self._files.get(type(message))) is not None:
                    file.write(f"{to_json(message)}\n".encode())
        except OSError as error:
            raise self._unwritable(error) from None

    def __enter__(self) -> "MessageFiles":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _unwritable(self, error: OSError) -> InputError:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        return InputError(f"{error.filename or self._folder}: cannot write there: {cause}")

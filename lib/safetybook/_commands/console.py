"""What the commands print, on streams that may be full, closed or gone."""

import io
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from safetybook._output import writing


def use_utf8() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def show(text: object, end: str = "\n") -> None:
    """Print a result. Raises an InputError if it cannot be written."""
    with writing("The standard output", "Send it somewhere else."):
        _write(sys.stdout, f"{text}{end}")


def note(text: object) -> None:
    """Print a remark on stderr. One that cannot be written is no reason to stop."""
    with suppress(OSError):
        _write(sys.stderr, f"{text}\n")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # it was closed before the program began
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python would try the unwritten text again on leaving, and complain of it.
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise

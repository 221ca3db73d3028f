"""The dropped files, which lie in a scratch folder until they are removed or the process ends."""

import os
import weakref
from contextlib import ExitStack, suppress
from pathlib import PureWindowsPath

from safetybook import InputError, _output
from safetybook._words import quoted
from safetybook.records import OpenFile

MOST_MEGABYTES = 200
MOST_BYTES = MOST_MEGABYTES * 1_000_000
TOO_LARGE = f"is over the page's limit of {MOST_MEGABYTES} MB. Zip it, use a part of it, or use 'safetybook run'."


class NamedFile(OpenFile):
    """A file that results and messages know by its name alone, as if the command were run in its folder."""

    def __str__(self) -> str:
        return base_name(super().__str__())

    @property
    def sheets(self) -> list[str]:
        with suppress(InputError):
            return self._contents(None, None).titles
        return []


def base_name(path: str) -> str:
    r"""Return a file's own name, whichever system wrote its path.

    >>> base_name(r"C:\logs\2024.xlsx"), base_name("../hours.csv")
    ('2024.xlsx', 'hours.csv')
    """
    return PureWindowsPath(f"./{path}").name


def safe_name(given: str) -> str:
    name = base_name("".join(letter if letter.isprintable() else " " for letter in given))
    if not name.strip(". "):
        raise InputError(f"{quoted(given)} is no name for a file. Rename it.")
    return name


class Uploads:
    def __init__(self) -> None:
        clean_up = ExitStack()
        self.folder = clean_up.enter_context(_output.workshop())
        self.close = weakref.finalize(self, clean_up.close)
        self._opened: dict[tuple[str, str], NamedFile] = {}

    def write(self, given: str, part: bytes | memoryview, offset: int = 0) -> str:
        """Store a part of a file, and return the file's name. A first part replaces any file of that name."""
        name = safe_name(given)
        if offset + len(part) > MOST_BYTES:
            self.remove(name)
            raise InputError(f"{name} {TOO_LARGE}")
        if not offset:
            self.remove(name)
        with _output.writing(f"A copy of {name}", "Make room on the disk."), (self.folder / name).open("ab") as file:
            file.write(part)
        return name

    def remove(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)
        self._opened = {key: file for key, file in self._opened.items() if key[0] != name}

    def open(self, name: str, sheet: str = "") -> NamedFile:
        """Return a file that is parsed only once, however often a choice changes."""
        if (name, sheet) not in self._opened:
            self._opened[name, sheet] = NamedFile(self.folder / (f"{name}#{sheet}" if sheet else name))
        return self._opened[name, sheet]

    def without_folder(self, text: str) -> str:
        return text.replace(f"{self.folder}{os.sep}", "")

"""Where the book's own files are, in a wheel and in a checkout, and where a name that the user gave points."""

import os
from pathlib import Path

from safetybook._errors import InputError

_PACKAGE = Path(__file__).resolve().parent
BOOK = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parents[1]


def data_file(name: str) -> Path:
    """Return the path of a file that ships in the book's ``data`` folder.

    Examples
    --------
    >>> data_file("ri-9088/table-a1.csv").is_file()
    True
    """
    return BOOK / "data" / name


def user_path(name: str | os.PathLike[str]) -> Path:
    """Return the path that a user means. A leading ``~`` is a home folder only where there is such a folder.

    >>> user_path("~data.csv").name, user_path("~/log.csv") == Path.home() / "log.csv"
    ('~data.csv', True)
    """
    path = Path(name)
    if path.name.startswith("~$"):
        raise InputError(
            f"{path.name} is the lock file that Excel keeps while a workbook is open, and holds no records. "
            f"Give {path.parent / path.name.removeprefix('~$')} instead."
        )
    if path.parts[:1] != ("~",) and os.path.lexists(path):
        return path
    try:
        return path.expanduser()
    except (RuntimeError, ValueError):  # there is no such user
        return path

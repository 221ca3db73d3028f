"""Where the book's own files are, in a wheel and in a checkout."""

from pathlib import Path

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

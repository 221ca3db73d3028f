"""What columns are called and how values are coded: in a plain table, and in each agency's layouts.

Every TOML file in this folder is read, so a new layout is one new file. ``plain.toml`` lists the roles.

``[names]``
    For each role, its columns, best first. Case, spacing and punctuation make no difference. In ``plain.toml``,
    "..." marks where the agencies' names rank; without it they come last.
``[sets]``
    For each role, the lists of columns that fill it only together.
``[codes.ROLE.COLUMN]``
    For each meaning, the values that have it, as regular expressions on a cell's lower-case letters and digits.
    Columns that share their codes are written with commas. The column ``any`` serves those with no codes
    of their own.
``[words]``
    Lists of words that cells may hold, with spaces between them.
``[[incidents]]``
    One of an agency's incident files, with the fields of ``Layout`` in ``incidents/_layouts.py``.
"""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from safetybook.records._tables.text.cells import is_among, name_key
from safetybook.records._tables.text.translation import in_any_order, is_foreign, translated

_FOLDER = Path(__file__).parent


@cache
def _layouts() -> list[dict[str, Any]]:
    """Return the files' contents, the plain table's first."""
    paths = sorted(_FOLDER.glob("*.toml"), key=lambda path: (path.stem != "plain", path.stem))
    return [tomllib.loads(path.read_text(encoding="utf-8")) for path in paths]


def names(*roles: str) -> list[str]:
    """Return the usual names of each role in turn, the best first."""
    return [name for role in roles for name in _names(role)]


def _names(role: str) -> list[str]:
    plain, *agencies = _layouts()
    usual = plain["names"][role]
    theirs = [name for agency in agencies for name in agency.get("names", {}).get(role, [])]
    place = usual.index("...") if "..." in usual else len(usual)
    return [*usual[:place], *theirs, *usual[place + 1 :]]


def is_named(column: str, *roles: str) -> bool:
    """Say whether a column has a usual name of any of the roles, in any language."""
    usual = names(*roles)
    if is_among(column, usual):
        return True
    return is_foreign(column) and in_any_order(translated(column)) in map(in_any_order, usual)


def sets(role: str) -> list[list[str]]:
    return [columns for layout in reversed(_layouts()) for columns in layout.get("sets", {}).get(role, [])]


def listed_words(kind: str) -> list[str]:
    return [word for layout in _layouts() for word in layout.get("words", {}).get(kind, "").split()]


def whole_layouts(kind: str) -> list[dict[str, Any]]:
    return [layout for agency in _layouts() for layout in agency.get(kind, [])]


def meaning(role: str, column: str, text: str) -> str | None:
    """Return what a cell's code means, or None if it is no known code.

    >>> meaning("device", "WdCode", "08"), meaning("urban", "HWYCLASS", "16"), meaning("paved", "paved", "partly")
    ('gates', 'yes', None)
    """
    code = name_key(re.sub(r"^0*(\d+)(\.0+)?$", r"\1", text))
    for codes in _codes(role, name_key(column)) or _codes(role, "any"):
        for sense, patterns in codes.items():
            if re.fullmatch("|".join(patterns), code):
                return sense
    return None


@cache
def _codes(role: str, key: str) -> list[dict[str, list[str]]]:
    by_column = (layout.get("codes", {}).get(role, {}) for layout in _layouts())
    return [codes for columns in by_column for named, codes in columns.items() if is_among(key, named.split(","))]

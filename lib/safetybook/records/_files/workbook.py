"""The sheets of an xlsx, xls or ods workbook as grids."""

import datetime
import io
import re
import zipfile
from collections.abc import Sequence

import numpy as np
from python_calamine import CalamineWorkbook

from safetybook import InputError
from safetybook._words import listed, quoted, suggestion
from safetybook.records import _limits
from safetybook.records._files.grid import Cells, Grid, clean, typed_cells

_LETTERS = 26
_LONGEST_TAG = 400  # bytes


class Sheet:
    decimal: str | None = "."
    ends_mid_line = False

    def __init__(self, rows: list[list]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, index: int) -> list[str]:
        return [clean(_text(cell)) if cell != "" else "" for cell in self._rows[index]]

    def widths(self) -> np.ndarray:
        return np.zeros(len(self), int)  # a sheet's cells cannot slip into the wrong column

    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]:
        return [typed_cells([row[index] for row in self._rows[first_row:]], _text) for index in indices]


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell)


def open_sheets(data: bytes, name: str, wanted: str | None) -> tuple[dict[str, Grid], list[str]]:
    """Return the named sheet or else every sheet, and the titles of all."""
    try:
        _check_extent(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [_named(wanted, book.sheet_names, name)] if wanted else book.sheet_names
        rows = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the reader is written in Rust, and its panics are no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, cut short, locked with a password "
            "or another kind of document. Save it again as xlsx or CSV."
        ) from None
    return {title: Sheet(rows[title]) for title in titles}, book.sheet_names


def _named(wanted: str, titles: list[str], name: str) -> str:
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(
        f"{name} has no sheet {quoted(wanted)}.{suggestion(wanted, titles)} "
        f"Set sheet to one of {listed(map(quoted, titles), 20, 'or')}."
    )


def _check_extent(data: bytes, name: str) -> None:
    """Refuse an xlsx sheet whose farthest cell would make the reader lay out billions of empty ones."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                cells = _extent(archive.read(member))
                _limits.check(cells, _limits.SHEET_CELLS, f"A sheet of {name}", "cells up to its farthest one")


def _extent(sheet: bytes) -> int:
    """Return the number of cells up to the last row and column that a sheet's XML names."""
    last_row_tag = max(sheet.rfind(b"<row "), 0)
    last_row = re.search(rb' r="(\d+)"', sheet[last_row_tag : last_row_tag + _LONGEST_TAG])
    if not last_row:
        return 0
    beyond_z = set(re.findall(rb'<c r="([A-Z]{2,3})\d', sheet))
    return int(last_row[1]) * max(map(_column_number, beyond_z), default=_LETTERS)


def _column_number(letters: bytes) -> int:
    """Count A as 1 and AA as 27."""
    return sum((letter - ord("A") + 1) * _LETTERS**place for place, letter in enumerate(reversed(letters)))

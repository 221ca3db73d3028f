"""One sheet of an xlsx, xls or ods workbook as a grid."""

import datetime
import io
import re
import zipfile
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from safetybook import InputError
from safetybook._words import listed, quoted, suggestion
from safetybook.records import _limits
from safetybook.records._cells import Cells, clean, is_value, name_key
from safetybook.records._grid import HEAD, filled, find_header


class Sheet:
    decimal: str | None = "."
    ends_mid_line = False

    def __init__(self, rows: list[list]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, index: int) -> list[str]:
        return [clean(_text(cell)) for cell in self._rows[index]]

    def widths(self) -> np.ndarray:
        return np.zeros(len(self), int)  # a sheet's cells cannot slip into the wrong column

    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]:
        columns = (np.array([_text(row[i]) for row in self._rows[first_row:]], dtype=object) for i in indices)
        return [Cells(*pd.factorize(column)) for column in columns]


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)


def open_sheet(data: bytes, name: str, wanted: str | None, known: Collection[str], notes: list[str]) -> Sheet:
    """Open the named sheet, or the only one that holds a table of the kind wanted."""
    try:
        _check_extent(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [_named(wanted, book.sheet_names, name)] if wanted else book.sheet_names
        sheets = {t: Sheet(book.get_sheet_by_name(t).to_python(skip_empty_area=False)) for t in titles}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the reader is written in Rust, and its panics are no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, cut short, locked with a password "
            "or another kind of document. Save it again as xlsx or CSV."
        ) from None
    fits = {title: _fit(sheet, known) for title, sheet in sheets.items()}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if not any(fits.values()):
        raise InputError(f"{name} is empty. Check that the export finished.")
    if len(best) > 1:
        raise InputError(f"{name} has a table on several sheets: {listed(map(quoted, best))}. Choose one with sheet.")
    if len(book.sheet_names) > 1:
        others = listed(quoted(title) for title in book.sheet_names if title != best[0])
        notes.append(f"Sheet {quoted(best[0])} was read, and not {others}.")
    return sheets[best[0]]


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


def _fit(sheet: Sheet, known: Collection[str]) -> int:
    """Grade a sheet: 0 empty, 1 text, 2 a column of values, 3 such a column under a known name."""
    head = [sheet.row(index) for index in range(min(HEAD, len(sheet)))]
    header = find_header(head, known)
    if header is None:
        return int(any(map(filled, head)))
    grade = 1
    for title, *below in zip(*head[header:], strict=True):
        cells = filled(below)
        if sum(map(is_value, cells)) > len(cells) / 2:
            grade = max(grade, 3 if name_key(title) in known else 2)
    return grade


def _check_extent(data: bytes, name: str) -> None:
    """Refuse an xlsx sheet whose farthest cell would make the reader lay out billions of empty ones."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                xml = archive.read(member)
                last = re.search(rb' r="(\d+)"', xml[max(xml.rfind(b"<row "), 0) :][:400])
                letters = max(set(re.findall(rb'<c r="([A-Z]{2,3})\d', xml)), key=lambda s: (len(s), s), default=b"Z")
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
                cells = width * int(last[1]) if last else 0
                _limits.check(cells, _limits.SHEET_CELLS, f"A sheet of {name}", "cells up to its farthest one")

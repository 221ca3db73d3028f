"""The sheets of an xlsx, xls or ods workbook as grids."""

import io
from dataclasses import replace

from python_calamine import CalamineSheet, CalamineWorkbook

from safetybook import InputError
from safetybook._words import listed, quoted, suggestion
from safetybook.records._files import ods, xls, xlsx
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import Marks, Merge, Sheet

ALL = "all"


def open_sheets(data: bytes, name: str, wanted: str | None) -> tuple[dict[str, Grid], list[str]]:
    """Return the named sheets or else every sheet, and the titles of all."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = named_sheets(wanted, book.sheet_names, name) or book.sheet_names
        marks = xlsx.read_marks(data, name, titles) or ods.read_marks(data) or xls.read_marks(data, book.sheet_names)
        grids = {title: _grid(book.get_sheet_by_name(title), marks.get(title, Marks())) for title in titles}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the reader is written in Rust, and its panics are no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, cut short, locked with a password "
            "or another kind of document. Save it again as xlsx or CSV."
        ) from None
    return grids, book.sheet_names


def _grid(sheet: CalamineSheet, marks: Marks) -> Grid:
    merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or []]
    return Sheet(sheet.to_python(skip_empty_area=False), replace(marks, merges=merges))


def named_sheets(wanted: str | None, titles: list[str], name: str) -> list[str]:
    """Return the titles that ``sheet`` names, by title or by number. Nothing, or ``all``, names none.

    >>> named_sheets("2024, 1", ["Log", "2024"], "book"), named_sheets("all", ["Log"], "book")
    (['2024', 'Log'], [])
    """
    if not wanted:
        return []
    by_key = {title.strip().casefold(): title for title in reversed(titles)}
    by_key = {str(number): title for number, title in enumerate(titles, 1)} | by_key
    key = wanted.strip().casefold()
    if key in by_key:
        return [by_key[key]]
    if key == ALL:
        return []
    parts = [part.strip(" '\"") for part in wanted.strip("[]").split(",")]
    for part in parts:
        if part.casefold() not in by_key:
            raise InputError(
                f"{name} has no sheet {quoted(part)}.{suggestion(part, titles)} "
                f"Set sheet to one of {listed(map(quoted, titles), 20, 'or')}."
            )
    return list(dict.fromkeys(by_key[part.casefold()] for part in parts))

"""What the XML of an xlsx file says that the workbook reader leaves out."""

import html
import io
import re
import zipfile
from collections import defaultdict

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records import _limits
from safetybook.records._files.sheet import Marks

_BOOK, _LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_LETTERS = 26
_LONGEST_TAG = 400  # bytes
# The reader lays out every cell up to the farthest, at 40 bytes each. Past this many, most must be filled.
_HARMLESS_CELLS = 3_000_000
_EMPTY_PER_FILLED = 50
_FILLED = re.compile(rb'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_FORMULA = re.compile(rb"<c ([^>]*)><f\b(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v>([^<]*)</v>)?")
_HIDDEN = re.compile(rb'<row [^>]*?\br="(\d+)"[^>]*\bhidden="(?:1|true)"')


def read_marks(data: bytes, name: str, titles: list[str]) -> dict[str, Marks]:
    """Return the marks of some sheets, once each is known to fit in memory. Another kind of workbook has none."""
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not {_BOOK, _LINKS} <= set(archive.namelist()):
            return {}
        book = archive.read(_BOOK).decode(errors="replace")
        members = _members(book, archive.read(_LINKS).decode(errors="replace"))
        from_1904 = bool(re.search(r'\bdate1904="(1|true)"', book))
        never_computed = bool(re.search(r'\bfullCalcOnLoad="(1|true)"', book))
        marks = {}
        for title in titles:
            if members.get(title) in archive.namelist():
                sheet = archive.read(members[title])
                _check_extent(sheet, f"Sheet {quoted(title)} of {name}")
                marks[title] = Marks((), _hidden_rows(sheet), _uncomputed(sheet, never_computed), from_1904)
        return marks


def _members(book: str, links: str) -> dict[str, str]:
    """Return the file that holds each sheet."""
    targets = {link.get("Id"): link.get("Target", "") for link in _tags("Relationship", links)}
    return {
        sheet.get("name", ""): "xl/" + targets.get(sheet.get("id"), "").removeprefix("/").removeprefix("xl/")
        for sheet in _tags("sheet", book)
    }


def _tags(name: str, xml: str) -> list[dict[str, str]]:
    tags = re.findall(rf'<(?:\w+:)?{name}((?:\s+[\w:]+="[^"]*")+)', xml)
    return [{key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', tag)} for tag in tags]


def _hidden_rows(sheet: bytes) -> list[int]:
    if b' hidden="1"' not in sheet and b' hidden="true"' not in sheet:
        return []
    return [int(row) - 1 for row in _HIDDEN.findall(sheet)]


def _uncomputed(sheet: bytes, never_computed: bool) -> dict[int, list[int]]:
    """Find the formulas with no result. Some programs that cannot compute them store 0 for every one."""
    if b"><f" not in sheet:
        return {}
    formulas = _FORMULA.findall(sheet)
    if not (never_computed and all(value == b"0" for _, value in formulas)):
        formulas = [(tag, value) for tag, value in formulas if not value and b't="str"' not in tag]
    rows = defaultdict(list)
    for tag, _ in formulas:
        if cell := re.search(rb'\br="([A-Z]+)(\d+)"', tag):
            rows[_column_number(cell[1]) - 1].append(int(cell[2]) - 1)
    return dict(rows)


def _check_extent(sheet: bytes, subject: str) -> None:
    """Refuse a sheet whose farthest cell would make the reader lay out millions of empty ones."""
    extent = _extent_at_most(sheet)
    if extent <= _HARMLESS_CELLS:
        return
    allowed = max(_HARMLESS_CELLS, _EMPTY_PER_FILLED * sheet.count(b"</c>"))
    if extent <= min(allowed, _limits.SHEET_CELLS):
        return
    last_row, last_column, lowest, rightmost = 0, 0, b"", b""
    for cell in _FILLED.finditer(sheet):  # a cell that is only formatted takes no room
        last_row, lowest = int(cell[2]), cell[1] + cell[2]
        if _column_number(cell[1]) >= last_column:
            last_column, rightmost = _column_number(cell[1]), lowest
    if last_row * last_column > allowed:
        cells = " and ".join(dict.fromkeys([lowest.decode(), rightmost.decode()]))
        raise InputError(
            f"{subject} is almost empty up to its farthest cell, at {cells}. Delete what lies far from the table, "
            "or copy the table into a new workbook."
        )
    _limits.check(last_row * last_column, _limits.SHEET_CELLS, subject, "cells up to its farthest one")


def _extent_at_most(sheet: bytes) -> int:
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

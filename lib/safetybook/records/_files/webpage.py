"""The tables in a web page, which some systems save under the name of a workbook."""

import re
from html.parser import HTMLParser

from safetybook.records import _limits
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import Marks, Merge, Sheet

_START = re.compile(rb"\s*<(!doctype|html|\?xml|table|meta|head|body|style|div|!--)", re.I)
_BREAKS = ("br", "p", "div", "li")


def is_webpage(data: bytes) -> bool:
    return bool(_START.match(data)) and bool(re.search(rb"<tr\b", data, re.I))


def open_tables(data: bytes, name: str) -> dict[str, Grid]:
    """Return each table under a title such as "Table 1"."""
    parser = _Parser(name)
    parser.feed(data.decode())
    parser.close()
    tables = [table for table in parser.tables if table.width]
    return {f"Table {number}": table.grid() for number, table in enumerate(tables, 1)}


class _Table:
    def __init__(self, name: str) -> None:
        self._name = name
        self._rows: list[list[list[str]]] = []  # each cell is the pieces of its text
        self._merges: list[Merge] = []
        self._covered_to: dict[int, int] = {}  # by column, the last row that a cell above reaches
        self.cell: list[str] | None = None
        self.width = 0

    def add_row(self) -> None:
        self._rows.append([])
        self.cell = None
        _limits.check(len(self._rows), _limits.ROWS, self._name, "rows or more")

    def add_cell(self, down: int, across: int) -> None:
        if not self._rows:
            self.add_row()
        row, top = self._rows[-1], len(self._rows) - 1
        while self._covered_to.get(len(row), -1) >= top:
            row.append([])
        left = len(row)
        self.width = max(self.width, left + across)
        _limits.check(self.width, _limits.COLUMNS, self._name, "columns or more")
        _limits.check(self.width * len(self._rows), _limits.SHEET_CELLS, self._name, "cells or more")
        self.cell = []
        row.append(self.cell)
        if down > 1 or across > 1:
            self._merges.append(Merge(top, left, top + down - 1, left + across - 1))
            self._covered_to.update(dict.fromkeys(range(left, left + across), top + down - 1))

    def grid(self) -> Grid:
        rows = [[" ".join("".join(cell).split()) for cell in row] for row in self._rows]
        return Sheet([row + [""] * (self.width - len(row)) for row in rows], Marks(self._merges), decimal=None)


class _Parser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.tables: list[_Table] = []
        self._open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table(self._name))
            self._open.append(self.tables[-1])
        elif self._open and tag == "tr":
            self._open[-1].add_row()
        elif self._open and tag in ("td", "th"):
            spans = dict(attrs)
            self._open[-1].add_cell(_span(spans.get("rowspan")), _span(spans.get("colspan")))
        elif tag in _BREAKS:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th"):
            self._open[-1].cell = None

    def handle_data(self, data: str) -> None:
        if self._open and self._open[-1].cell is not None and self.lasttag not in ("script", "style"):
            self._open[-1].cell.append(data)


def _span(text: str | None) -> int:
    if text and re.fullmatch(r"[0-9]{1,7}", text):
        return max(int(text), 1)
    return 1

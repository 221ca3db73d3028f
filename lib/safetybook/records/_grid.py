"""A file as rows and columns of text, and where the table lies among its titles and footnotes."""

import re
from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np

from safetybook.records._cells import MISSING, Cells, is_date, is_value, name_key

HEAD = 60  # the header is looked for in this many rows
_TOTAL_WORD = r"(grand |sub-? ?)?(totals?|sum)|gesamt|summe|合计|总计|小计"
TOTAL = re.compile(rf"({_TOTAL_WORD})\s*(:.*|\(.*|\d{{4}}|(for|of|all|accidents|incidents|hours|rows)\b.*)?", re.I)
SUMMARY = re.compile(
    rf"{_TOTAL_WORD}|average|mean|national|全国|all( (sites|mines|plants|depots|regions|workers))?", re.I
)
_NOTE = re.compile(r"[*#†`]|(notes?|sources?|end of|generated|exported|printed|page)\b|注|数据来源", re.I)
_UNIT = re.compile(r"[(\[].*[)\]]|[dmy]+([-/.][dmy]+)+|h|hrs?|hours|days|mph|km/h|n|no\.|count|number|%|\$|usd", re.I)


class Grid(Protocol):
    """Rows are counted from 0, titles and empty rows included."""

    decimal: str | None  # the decimal mark that the file as a whole points to
    ends_mid_line: bool

    def __len__(self) -> int: ...
    def row(self, index: int) -> list[str]: ...
    def widths(self) -> np.ndarray: ...
    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]: ...


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell not in MISSING]


def find_header(head: Sequence[Sequence[str]], known: Collection[str]) -> int | None:
    """Return the row that names the columns: the one with most names in it, known ones counting double."""
    rows = [filled(row) for row in head]
    if max(map(len, rows), default=0) == 1:  # one column: its name stands just above its first value
        first = next((i for i, row in enumerate(rows) if row and is_value(row[0])), len(rows))
        above = [i for i in range(first) if rows[i]]
        return next((i for i in above if name_key(rows[i][0]) in known), above[-1] if above else None)
    best, best_score, dated = None, 0, 0
    for index, row in enumerate(rows):
        if any(map(is_date, row)):
            dated = max(dated, len(row))
            continue
        names = [cell for cell in row if not is_value(cell)]
        years = sum(bool(re.fullmatch(r"(19|20)\d\d", cell)) for cell in row)
        score = len(names) + sum(name_key(cell) in known for cell in names) + (years if years > 2 else 0)
        # A row below dated rows as wide as itself is a record without a date, unless it has known names.
        if score > best_score and (len(row) > dated or score > len(names)):
            best, best_score = index, score
    return best


def is_total(row: Sequence[str]) -> bool:
    cells = filled(row)
    words = [cell for cell in cells if not is_value(cell)]
    return (
        bool(words and TOTAL.fullmatch(words[0]))
        and (words[0] == cells[0] or len(words) == 1)
        and not any(map(is_date, cells))
    )


def is_units(row: Sequence[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in filled(row))


def is_footnote(row: Sequence[str], width: int) -> bool:
    """Say whether a row at the bottom of a table with that many columns is a remark and no record."""
    cells = filled(row)
    if not cells or is_value(cells[0]):
        return False
    if _NOTE.match(cells[0]) and not any(map(is_value, cells[1:])):
        return True
    return len(cells) == 1 and width > 1 and row[0] == cells[0] and bool(re.search(r"[:：]| .* ", cells[0]))

"""Where a table lies among the titles, totals and footnotes of a file."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from safetybook.records._files.frame import Frame
from safetybook.records._files.grid import Grid
from safetybook.records._tables.text.cells import MISSING, is_date, is_value, name_key
from safetybook.records._tables.text.month_names import MONTHS
from safetybook.records._tables.text.translation import spellings

HEAD = 60  # the header is looked for in this many rows
_MONTH_LENGTHS = range(28, 32)
_IN_NUMBERS = b"0123456789\n"
_OTHER_TOTALS = [*spellings("total"), *spellings("cumulative"), "ogółem", "yhteensä", "ytd", "year to date"]
_TOTAL_WORD = "|".join(
    [r"(grand |page |sub-? ?)?(totals?|sum)|totale? (g[eé]n[eé]rale?|geral|complessivo)", *_OTHER_TOTALS]
)
_PERIOD = rf"(({'|'.join(MONTHS)}|q[1-4]|\d{{4}}|month(ly)?|year(ly)?|annual)[ -]){{0,2}}"
TOTAL = re.compile(
    rf"{_PERIOD}({_TOTAL_WORD})\s*(:.*|\(.*|\d{{4}}|(for|of|all|accidents|incidents|hours|rows)\b.*)?", re.I
)
SUMMARY = re.compile(
    rf"{_TOTAL_WORD}|average|mean|national|全国|all( (sites|mines|plants|depots|regions|workers))?"
    r"|([\d/-]+ )?(full|whole)[ -]year( [\d/-]+)?",
    re.I,
)
_NOTE = re.compile(r"[*#†`]|(notes?|sources?|end of|generated|exported|printed|page)\b|注|数据来源", re.I)


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell not in MISSING]


def filled_cells(grid: Grid, index: int) -> dict[int, str]:
    return {place: cell for place, cell in enumerate(grid.row(index)) if cell not in MISSING}


def speaks_of_total(label: str) -> bool:
    return bool(SUMMARY.fullmatch(label) or re.search(r"^(grand |sub-?)?totals?\b|\btotals?$", label, re.I))


def days_across(row: Sequence[str]) -> list[str]:
    """Return a row's whole numbers, if they are the days of a month."""
    days = [cell for cell in row if cell.isdecimal()]
    return days if len(days) in _MONTH_LENGTHS and list(map(int, days)) == list(range(1, len(days) + 1)) else []


def head_of(grid: Grid) -> list[list[str]]:
    return [grid.row(index) for index in range(min(HEAD, len(grid)))]


def header_row_of(grid: Grid, head: list[list[str]], known: Collection[str]) -> int | None:
    """Return the row that names a grid's columns. ``head`` holds its first rows."""
    if isinstance(grid, Frame):
        # pandas calls most columns "Unnamed: 3" and so on when it has taken a title for the header.
        named = [cell for cell in head[0] if not cell.startswith("Unnamed: ")]
        if len(named) > len(head[0]) / 2:
            return 0
        return _find_header([named, *head[1:]], known) or 0
    return _find_header(head, known)


def _header_of_one_column(rows: list[list[str]], known: Collection[str]) -> int | None:
    """Return the row above the first value that has a known name, or else the nearest. With no value, the first."""
    first_value = next((index for index, row in enumerate(rows) if row and is_value(row[0])), len(rows))
    above = [index for index in range(first_value) if rows[index]]
    nearest = max(above, default=None) if first_value < len(rows) else min(above, default=None)
    return next((index for index in above if name_key(rows[index][0]) in known), nearest)


def _find_header(head: Sequence[Sequence[str]], known: Collection[str]) -> int | None:
    """Return the row that names the columns: the one with most names in it, known ones counting double."""
    rows = [filled(row) for row in head]
    if max(map(len, rows), default=0) == 1:
        return _header_of_one_column(rows, known)
    best = None
    best_score = widest_dated = 0
    for index, row in enumerate(rows):
        if any(map(is_date, row)):
            widest_dated = max(widest_dated, len(row))
            continue
        names = [cell for cell in row if not is_value(cell)]
        years = sum(bool(re.fullmatch(r"(19|20)\d\d", cell)) for cell in row)
        score = len(names) + sum(name_key(cell) in known for cell in names) + (years if years > 2 else 0)
        score += len(days_across(row))
        # A row below dated rows as wide as itself is a record without a date, unless it has known names.
        if score > best_score and (len(row) > widest_dated or score > len(names)):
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


def is_footnote(row: Sequence[str], width: int) -> bool:
    """Say whether a row at the bottom of a table with that many columns is a remark and no record."""
    cells = filled(row)
    if not cells or is_value(cells[0]):
        return False
    if _NOTE.match(cells[0]) and not any(map(is_value, cells[1:])):
        return True
    return len(cells) == 1 and width > 1 and row[0] == cells[0] and bool(re.search(r"[:：]| .* ", cells[0]))


def may_be_no_record(texts: np.ndarray, heading: str) -> np.ndarray:
    """Mark the texts of a column that may belong to a row of totals or to a repeated header."""
    joined = "\n".join(texts.tolist())
    letters = joined.encode(errors="replace").translate(None, delete=_IN_NUMBERS).decode().lower()  # far shorter
    if heading not in joined and not any(word in letters for word in ("total", "sum", *_OTHER_TOTALS)):
        return np.zeros(len(texts), bool)
    return np.array([text == heading or bool(TOTAL.fullmatch(text)) for text in texts], bool)

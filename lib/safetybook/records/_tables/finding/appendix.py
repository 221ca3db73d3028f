"""A block of sums or remarks that is typed under a dated table, and is no part of it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from safetybook.records._files.grid import Grid
from safetybook.records._tables.finding.ditto import DITTO, holds_days
from safetybook.records._tables.finding.layout import filled_cells
from safetybook.records._tables.text.across import unit_of
from safetybook.records._tables.text.cells import is_day, is_value

_SUMS = re.compile(r"\b(summary|totals?|average|avg|mean|ytd|year to date)\b", re.I)
_LONGEST = 40  # rows
_COMPARED = 10  # records, to see which cells are always filled


class Appendix(NamedTuple):
    rows: range
    may_hold_records: bool


def find_appendix(grid: Grid, samples: list[list[str]], first: int, end: int) -> Appendix | None:
    """Return the rows before ``end`` that follow the last date, if they open with a row that is unlike a record."""
    if not (dates := _dates(samples)):
        return None
    place, is_dated = dates
    rows = {}
    for index in reversed(range(max(first, end - _LONGEST), end)):
        rows[index] = filled_cells(grid, index)
        if is_dated(rows[index].get(place, "")):
            break
    else:
        return None
    last = min(rows)
    if last == end - 1:
        return None
    records = [
        own for index in range(max(first, last - _COMPARED), last + 1) if place in (own := filled_cells(grid, index))
    ]
    usual = set.intersection(*map(set, records)) - {place}
    for index in range(last + 1, end):
        if rows[index] and _opens_block(rows[index], place, usual, after_gap=not rows[index - 1]):
            block = range(index, end)
            return Appendix(block, any(_resembles(rows[later], records, usual) for later in block))
    return None


def _dates(samples: list[list[str]]) -> tuple[int, Callable[[str], bool]] | None:
    """Return the place of the first column of days, or of a leading one of periods, and the test of its cells."""
    for place, sample in enumerate(samples):
        if holds_days(sample[:_COMPARED]):
            return place, is_day
    if samples and samples[0] and (unit := unit_of(samples[0][0])):
        return 0, lambda cell: unit_of(cell) == unit
    return None


def _opens_block(row: dict[int, str], place: int, usual: set[int], after_gap: bool) -> bool:
    """Tell a heading, or a label with its figures, from a record whose date is blank or mistyped."""
    date = row.get(place, "")
    if date in DITTO or any(map(str.isdigit, date)):
        return False
    if _SUMS.search(date):
        return True
    is_short = not usual <= row.keys()
    if after_gap:
        return is_short or (bool(date) and len(usual) < 2)
    figures = [cell for own, cell in row.items() if own != place]
    return bool(date and figures) and is_short and all(map(is_value, figures))


def _resembles(row: dict[int, str], records: list[dict[int, str]], usual: set[int]) -> bool:
    """Say whether a row is as full as the records, or has one of their words in its column."""
    if len(usual) > 1 and usual <= row.keys() and not any(map(_SUMS.search, row.values())):
        return True
    return any(not is_value(cell) for record in records for _, cell in record.items() & row.items())

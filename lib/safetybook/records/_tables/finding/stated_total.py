"""A total that is typed under a table, compared with the rows that it claims to add up."""

import re

from safetybook.records._tables.finding.layout import filled
from safetybook.records._tables.text.cells import is_number, is_value

_AFTER_LABEL = re.compile(r".*[:：] *(\d+)")


def belied_total(total: list[str], rows: list[list[str]]) -> int | None:
    """Return a row of totals' first figure, if none of them is the number of the rows or what a column comes to."""
    written = [found[1] if (found := _AFTER_LABEL.fullmatch(cell)) else cell for cell in total]
    figures = {place: cell for place, cell in enumerate(written) if is_value(cell) and cell != "0"}
    if not figures or not all(map(str.isdecimal, figures.values())):
        return None
    possible = {len(rows)}
    for place in range(max(map(len, rows), default=0)):
        cells = filled([row[place] for row in rows if place < len(row)])
        numbers = list(filter(is_number, cells))
        if all(map(str.isdecimal, numbers)):
            added = sum(map(int, numbers))
            possible |= {added, added // 2}  # subtotals among the rows count each twice
            possible |= set(map(int, numbers[-1:]))  # a running total
        elif place in figures:
            return None  # decimals or separators, which only the column's reader can add
        if place in figures:
            possible |= {len(cells), len(set(cells))}
    stated = [int(cell) for cell in figures.values()]
    return stated[0] if possible.isdisjoint(stated) else None

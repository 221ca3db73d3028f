"""Rows under a merged date that only carry on the text of the row above."""

from safetybook._words import counted, listed, quoted
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import marks_of
from safetybook.records._tables.finding.layout import filled_cells
from safetybook.records._tables.finding.tidy import Doubt
from safetybook.records._tables.text.cells import is_date, is_value

_MOST_SHARED_CELLS = 2  # two accidents may share a merged date and site, but hardly more


def wrapped_rows(grid: Grid, columns: list[str], first: int) -> tuple[list[int], list[str]]:
    """Return the rows that plainly carry on a text, and a warning about those that may."""
    plain: set[int] = set()
    doubtful: dict[int, str] = {}
    for merge in marks_of(grid).merges:
        if merge.top < first or merge.top >= len(grid) or merge.left >= len(columns):
            continue
        top = filled_cells(grid, merge.top)
        if not is_date(top.get(merge.left, "")):
            continue
        for index in range(merge.top + 1, min(merge.bottom + 1, len(grid))):
            own = filled_cells(grid, index)
            if not own or any(map(is_value, own.values())):
                continue
            if _carries_on(top, own):
                plain.add(index)
            elif len(own) == 1:
                doubtful[index + 1] = columns[merge.left]
    if not doubtful:
        return sorted(plain), []
    doubt = (
        f"Under a merged cell of {quoted(next(iter(doubtful.values())))}, {counted(len(doubtful), 'row')} with one "
        f"text and nothing else counted as records ({listed(doubtful)}). If that only carries on the row above, "
        "put the text in one cell."
    )
    return sorted(plain), [Doubt(doubt)]


def _carries_on(top: dict[int, str], own: dict[int, str]) -> bool:
    if len(own) == 1 and len(top.keys() - own.keys()) > _MOST_SHARED_CELLS:
        return True
    return all(text[0].islower() and top.get(place, "")[:1].isupper() for place, text in own.items())

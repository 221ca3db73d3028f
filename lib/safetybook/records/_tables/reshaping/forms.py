"""A year's summary on a form, such as OSHA's 300A, where each figure stands under or beside its own label."""

import re

from safetybook.records._agencies import names, sets
from safetybook.records._files.frame import Frame
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import Sheet
from safetybook.records._tables.finding.layout import filled
from safetybook.records._tables.reshaping.shaping import LABELLED_YEAR
from safetybook.records._tables.text.cells import is_value, name_key

_LONGEST_FORM = 100  # rows
_LETTER = re.compile(r"\([G-J]\)")  # of a column of the log, which may stand with its label
_Rows = list[list[str]]


def form_as_table(grid: Grid) -> Grid:
    """Return a form as a table of one row, and any other grid as it is. A table has its labels in one row."""
    if isinstance(grid, Frame) or len(grid) > _LONGEST_FORM:
        return grid
    rows = [grid.row(index) for index in range(len(grid))]
    keys = [[name_key(_LETTER.sub("", cell)) for cell in row] for row in rows]
    places = {key: (index, place) for index, row in enumerate(keys) for place, key in enumerate(row)}
    counts = next((labels for labels in sets("count") if places.keys() >= set(map(name_key, labels))), [])
    hours = [label for label in names("summary_hours") if name_key(label) in places][:1]
    labels = {label: places[name_key(label)] for label in [*counts, *hours]}
    if not (counts and hours) or len({index for index, _ in labels.values()}) == 1:
        return grid
    if sum(row.count(name_key(counts[0])) for row in keys) > 1:
        return grid  # several forms on one sheet
    record = {label: _figure(rows, *place, labels) for label, place in labels.items()}
    years = set(LABELLED_YEAR.findall(" | ".join(" ".join(filled(row)) for row in rows)))
    if len(years) == 1:
        record = {"Year": years.pop(), **record}
    return Sheet([list(record), list(record.values())], decimal=grid.decimal)


def _figure(rows: _Rows, index: int, place: int, labels: dict[str, tuple[int, int]]) -> str:
    """Return the next cell that is filled, if it is a number: below labels that share a row, or else to the right."""
    below = [row[place] for row in rows[index + 1 :] if place < len(row)]
    shares_row = sum(own == index for own, _ in labels.values()) > 1
    beside = [] if shares_row else [cell for cell in rows[index][place + 1 :] if not _LETTER.fullmatch(cell)]
    nearest = [*filled(beside)[:1], *filled(below)[:1]]
    return next(filter(is_value, nearest), "")

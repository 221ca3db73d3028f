"""A table's column names, which may take two rows or three."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from safetybook import InputError
from safetybook.records._agencies import is_named
from safetybook.records._files.frame import Frame
from safetybook.records._files.grid import Grid
from safetybook.records._tables.finding import layout
from safetybook.records._tables.finding.tidy import Wanted
from safetybook.records._tables.finding.units import is_units
from safetybook.records._tables.text.across import names_periods, unit_of, with_months_named
from safetybook.records._tables.text.cells import MISSING, is_amount, is_value, mostly, name_key

_Rows = Sequence[Sequence[str]]
_PARTS = ("year", "quarter", "month")  # of a date: their numbers need no heading above to say what they are
_BELOW_A_TITLE = 6  # rows in which periods may still be the header, when a title was taken for it


class Header(NamedTuple):
    top: int
    bottom: int
    names: tuple[str, ...]
    parts: tuple[tuple[str, str], ...] = ()  # with two rows: each column's shared heading, and its own


def find_header(grid: Grid, head: list[list[str]], wanted: Wanted, name: str) -> Header:
    """Find the rows that name a grid's columns. ``head`` holds its first rows."""
    if wanted.amount:
        head = [*map(with_months_named, head[:_BELOW_A_TITLE]), *head[_BELOW_A_TITLE:]]
    shown = head
    if isinstance(grid, Frame):
        shown = [["" if cell.startswith("Unnamed: ") else cell for cell in head[0]], *head[1:]]
    usual = layout.header_row_of(grid, head, wanted.known)
    row = _row_of_periods(shown, usual)
    if row is None:
        row = usual
    if row is None:
        raise InputError(
            f"{name} has no row of column names in its first {layout.HEAD} rows. Add one above the records, such as "
            "'date'."
        )
    if row and _is_above(shown, row - 1):
        return _joined(shown, row - 1, wanted.known)
    if _is_below(shown, row + 1):
        return _joined(shown, row, wanted.known)
    return Header(row, row, tuple(head[row]))


def _row_of_periods(head: _Rows, usual: int | None) -> int | None:
    last = _BELOW_A_TITLE
    if usual is not None:
        last = usual + (_BELOW_A_TITLE if len(layout.filled(head[usual])) == 1 else 1)
    return next((row for row in range(min(last + 1, len(head))) if names_periods(head, row)), None)


def _cell(row: Sequence[str], place: int) -> str:
    return row[place] if place < len(row) and row[place] not in MISSING else ""


def _below(head: _Rows, row: int, place: int) -> list[str]:
    return layout.filled([_cell(cells, place) for cells in head[row + 1 :]])


def _holds_values(head: _Rows, row: int, place: int) -> bool:
    return mostly(_below(head, row, place), is_value)


def _is_above(head: _Rows, row: int) -> bool:
    """Say whether a row completes the names in the next, which has gaps or repeats without it."""
    upper, lower = head[row], head[row + 1]
    written = [place for place in range(len(upper)) if _cell(upper, place)]
    names = layout.filled(lower)
    if not written or len(names) < 2:
        return False
    first_name = next(place for place in range(len(lower)) if _cell(lower, place))
    if any(is_value(upper[place]) and not unit_of(upper[place]) for place in written):
        return False
    if len(written) == 1 and written[0] <= first_name:  # a title, unless it is the year of the months below it
        return bool(unit_of(upper[written[0]]) and unit_of(lower[first_name]) and written[0] == first_name)
    if any(upper[place].endswith(":") for place in written):
        return False
    if names_periods(head, row + 1):
        return all(unit_of(_cell(lower, place)) or not _cell(lower, place) for place in written[1:])
    fills_gap = any(_is_no_name(_cell(lower, place)) and _below(head, row + 1, place) for place in written)
    repeated = [place for place in range(len(lower)) if names.count(lower[place]) > 1]
    return fills_gap or len({_shared(upper, lower)[place] for place in repeated}) > 1


def _is_no_name(cell: str) -> bool:
    """Say whether a cell is empty, or only a unit in brackets."""
    return not cell or (cell[0] in "([（" and is_units([cell]) and len(cell) > len("(A)"))


def _is_below(head: _Rows, row: int) -> bool:
    """Say whether a row has names, and no values, under headings that span several columns."""
    if row + 1 >= len(head):
        return False
    upper, lower = head[row - 1], head[row]
    names = layout.filled(lower)
    if len(names) < 2 or any(map(is_value, names)) or is_units(lower) or list(lower) == list(upper):
        return False
    over_values = [place for place in range(len(lower)) if _cell(lower, place) and _holds_values(head, row, place)]
    shared = _shared(upper, lower)
    spanned = [place for place in over_values if shared[place] and shared.count(shared[place]) > 1]
    if len(spanned) > 1 or any(not _cell(upper, place) for place in over_values):
        return True
    # With no heading of its own over the dates, the row is no record either.
    undated = any(not _cell(lower, place) and _holds_values(head, row, place) for place in range(len(upper)))
    in_gap = any(_cell(lower, place) and shared[place] and not _cell(upper, place) for place in range(len(lower)))
    return undated and (len(over_values) > 1 or in_gap)


def _shared(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Return the heading above each column. It runs on to the right, while there are names below it."""
    shared = [_cell(upper, place) for place in range(max(len(upper), len(lower)))]
    for left, place in pairwise(range(len(shared))):
        if not shared[place] and _cell(lower, place) and _cell(lower, left):
            shared[place] = shared[left]
    return shared


def _joined(head: _Rows, top: int, known: Collection[str]) -> Header:
    bottom = top + 1
    shared = _shared(head[top], head[bottom])
    if _is_below(head, bottom + 1):
        shared = [
            _both(upper, lower) for upper, lower in zip(shared, _shared(*head[bottom : bottom + 2]), strict=False)
        ]
        bottom += 1
    own = [_cell(head[bottom], place) for place in range(len(shared))]
    names = []
    for place, (upper, lower) in enumerate(zip(shared, own, strict=True)):
        is_distinct = lower and own.count(lower) == 1 and not unit_of(lower)
        has_amounts = mostly(_below(head, bottom, place), is_amount) and not is_named(lower, *_PARTS)
        needs_heading = has_amounts and (name_key(lower) not in known or shared.count(upper) > 1)
        names.append(lower if is_distinct and not needs_heading else _both(upper, lower))
    return Header(top, bottom, tuple(names), tuple(zip(shared, own, strict=True)))


def _both(upper: str, lower: str) -> str:
    return " ".join(dict.fromkeys(filter(None, [upper, lower])))

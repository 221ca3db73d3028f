"""The rows below a header that are no records: totals, footnotes, the header again, and rows numbered in advance."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from safetybook import InputError
from safetybook._words import counted, listed
from safetybook.records._tables.finding import layout
from safetybook.records._tables.finding.appendix import find_appendix
from safetybook.records._tables.finding.ditto import holds_days
from safetybook.records._tables.finding.tidy import Doubt
from safetybook.records._tables.finding.wrapped import wrapped_rows
from safetybook.records._tables.text.across import is_year
from safetybook.records._tables.text.cells import MISSING, is_date, is_day, is_id_name, is_value, name_key
from safetybook.records._tables.text.column import Column

if TYPE_CHECKING:
    from safetybook.records._tables.finding.source import Source

TOTALS, _FOOTNOTES, _HEADERS = "of totals", "of notes below the table", "repeating the header"
_NUMBERED = "with a serial number and nothing else of their own"
_WRAPPED = "carrying on the text of the row above"
_APPENDIX = "without dates, in a block below the table"
_SECOND_HEADER, _EMPTY = "second header", "empty"
_GAPS_SEARCHED = 50  # for a second table below them
_PRESET = re.compile(r"0([.,]0+)?|no?|false|nein|non|否|#[a-z/0]+[!?]|\W*(please )?(select|choose)\b.*", re.I)
_FEWEST_PREPARED = 5  # undated rows that are alike but for their numbers: fewer may be records


def other_rows(source: "Source", columns: dict[str, Column], with_totals: bool) -> tuple[dict[int, str], list[str]]:
    """Return the kind of each row that is no record, and the notes on them."""
    others = _rows_below_table(source)
    end = len(source.grid) - len(others)
    if appendix := find_appendix(source.grid, list(source.samples.values()), source.first, end):
        others |= {index: _APPENDIX if any(source.grid.row(index)) else _EMPTY for index in appendix.rows}
        end = appendix.rows.start
    others |= _rows_inside_table(source, columns, end)
    if with_totals:
        others = {index: kind for index, kind in others.items() if kind not in (TOTALS, _SECOND_HEADER)}
    if second := of_kind(others, _SECOND_HEADER):
        raise InputError(
            f"Row {source.number(second[0])} of {source.name} begins a second table with other columns. Move "
            "it to a sheet or file of its own or, if it carries on the first, give it the same column names."
        )
    wrapped, notes = wrapped_rows(source.grid, source.columns, source.first)
    others |= dict.fromkeys(wrapped, _WRAPPED)
    for note in source.ignored(_APPENDIX, of_kind(others, _APPENDIX)):
        in_doubt = appendix and appendix.may_hold_records
        notes.append(Doubt(f"{note} If any is a record, give it a date.") if in_doubt else note)
    for kind in (_FOOTNOTES, TOTALS, _HEADERS, _NUMBERED, _WRAPPED):
        notes += source.ignored(kind, of_kind(others, kind))
    # In a file an empty row is spacing, but in a DataFrame it may be a record whose values were lost.
    if source.is_frame and (empty := list(map(source.number, of_kind(others, _EMPTY)))):
        notes.append(f"Not read as records: {counted(len(empty), 'empty row')} ({listed(empty)}).")
    return others, notes


def of_kind(kinds: dict[int, str], wanted: str) -> list[int]:
    return sorted(index for index, kind in kinds.items() if kind == wanted)


def _rows_below_table(source: "Source") -> dict[int, str]:
    """Return the kind of each row after the last record."""
    kinds = {}
    width = len(layout.filled(source.header))
    in_table = [
        bool(cell or source.samples[name][1:]) for cell, name in zip(source.header, source.columns, strict=True)
    ]
    presets: set[tuple[int, str]] | None = None
    for index in reversed(range(source.first, len(source.grid))):
        row = source.grid.row(index)
        if not layout.filled(row):
            kinds[index] = _EMPTY
        elif layout.is_total(row):
            kinds[index] = TOTALS
        elif layout.is_footnote(row, width) or not layout.filled(list(compress(row, in_table))):
            kinds[index] = _FOOTNOTES
        else:
            presets = _presets(source, index) if presets is None else presets
            if not _is_only_numbered(source, row, presets):
                break
            kinds[index] = _NUMBERED
    return kinds


def _presets(source: "Source", last: int) -> set[tuple[int, str]]:
    """Return the places and texts that the last rows all share, if they lack their dates: what a form shows unasked."""
    rows = [source.grid.row(index) for index in range(max(source.first, last + 1 - _FEWEST_PREPARED), last + 1)]
    if len(rows) < _FEWEST_PREPARED or any(is_day(cell) for row in rows for cell in row):
        return set()
    return set.intersection(*(set(enumerate(row)) for row in rows))


def _is_only_numbered(source: "Source", row: list[str], presets: set[tuple[int, str]]) -> bool:
    """Say whether a row of a dated table was numbered in advance, and has at most what its formulas and lists show."""
    cells = set(enumerate(row[: len(source.columns)])) - presets
    written = [place for place, cell in cells if cell not in MISSING and not _PRESET.fullmatch(cell)]
    if len(written) != 1 or is_date(row[written[0]]) or not row[written[0]][-1].isdigit():
        return False
    name = source.columns[written[0]]
    numbers = [int(cell) for cell in source.samples[name] if cell.isdecimal() and len(cell) < 10]
    counts_up = len(numbers) > 2 and not is_year(str(numbers[0])) and bool((np.diff(numbers) == 1).all())
    dated = any(holds_days(sample[:1]) for other, sample in source.samples.items() if other != name)
    is_reference = is_id_name(name) or (bool(presets) and written == [0])
    return dated and (counts_up or (is_reference and len(set(source.samples[name])) == len(source.samples[name])))


def _odd_rows(source: "Source", columns: dict[str, Column]) -> np.ndarray:
    """Mark the rows below the header that are blank in all these columns, or have a total's label or a heading."""
    blank = np.ones(source.size, bool)
    odd = ~blank
    for name, column in columns.items():
        if blank.any():
            blank &= column.blank_rows
        heading = source.header[source.columns.index(name)]
        if column.plain is not None and any(map(str.isalpha, heading)):
            continue  # a bare number is neither a total's label nor that heading
        suspect = layout.may_be_no_record(column.texts, heading)
        if suspect.any():
            odd |= suspect[column.codes]
    return blank | odd


def _rows_inside_table(source: "Source", columns: dict[str, Column], end: int) -> dict[int, str]:
    """Return the kind of each row before ``end`` that is no record. Only rows that look odd are read whole."""
    kinds = {}
    for index in (np.flatnonzero(_odd_rows(source, columns)[: end - source.first]) + source.first).tolist():
        row = source.grid.row(index)
        underlines = index == source.first and len(layout.filled(source.header)) > 1 and not layout.filled(row)
        if _keys(row) in map(_keys, [source.header, *source.header_rows]):
            kinds[index] = _HEADERS
        elif layout.is_total(row):
            kinds[index] = TOTALS
        elif underlines or not any(row):
            kinds[index] = _EMPTY
        elif _heads_a_table(source, row):
            kinds[index] = _SECOND_HEADER
    gaps = of_kind(kinds, _EMPTY)[:_GAPS_SEARCHED]
    below = {index for gap in gaps for index in (gap + 1, gap + 2) if index < end} - kinds.keys()
    return kinds | {index: _SECOND_HEADER for index in below if _heads_a_table(source, source.grid.row(index))}


def _keys(row: Sequence[str]) -> list[str]:
    return [name_key(cell) for cell in row if cell]


def _heads_a_table(source: "Source", row: list[str]) -> bool:
    """Say whether a row has only names: one of the table's own in its place, or several where its values stand."""
    cells = {name: cell for name, cell in zip(source.columns, row, strict=False) if cell not in MISSING}
    if len(set(cells.values())) < max(2, len(cells)) or any(map(is_value, cells.values())):
        return False
    if any(source.samples[name].count(cell) > 1 and cell != name for name, cell in cells.items()):
        return False
    over_values = [name for name in cells if source.samples[name] and is_value(source.samples[name][0])]
    return len(over_values) > 1 or any(cell == name for name, cell in cells.items())

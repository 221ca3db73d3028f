"""Which of a workbook's sheets hold the record."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._files.document import Contents
from safetybook.records._files.grid import Grid
from safetybook.records._files.workbook import ALL, named_sheets
from safetybook.records._tables.finding import layout, units
from safetybook.records._tables.finding.header import find_header
from safetybook.records._tables.finding.tidy import COUNTS, HOURS_WORKED, Doubt, SheetOfHours, Wanted
from safetybook.records._tables.text.across import is_day_and_month, is_year, read_heading, unit_of
from safetybook.records._tables.text.cells import is_date, is_value, mostly, name_key
from safetybook.records._tables.text.dates import readable_days
from safetybook.records._tables.text.senses import is_paperwork

_EMPTY, _TEXT, _VALUES, _KNOWN_VALUES = range(4)
_FEWEST_DATES = 3  # a cover sheet has one or two
_SUMMARY = re.compile(
    r"summar|pivot|\btotals?\b|dashboard|overview|chart|\bstats\b|übersicht|zusammenfass|resum|résumé|synth|汇总", re.I
)


class _Sheet(NamedTuple):
    title: str
    grade: int
    size: int = 0
    keys: frozenset[str] = frozenset()  # of its column names
    kinds: tuple[str, ...] = ()  # of its columns' values
    is_log: bool = False  # its rows have days of their own
    is_hours: bool = False  # it has hours, and no other amount
    span: tuple[np.datetime64, np.datetime64] | None = None  # of the dates in its first and last rows
    dates_events: bool = False  # it has days, and not only those of paperwork, as a list of actions has

    def continues(self, other: "_Sheet") -> bool:
        """Say whether two tables of one sort cover different times, whatever their columns are called."""
        sorts = {(one.is_log, one.dates_events, one.is_hours) for one in (self, other)}
        if not (self.span and other.span) or len(sorts) > 1:
            return False
        return bool(self.span[1] < other.span[0] or other.span[1] < self.span[0])

    def resembles(self, other: "_Sheet") -> bool:
        """Say whether two sheets could be parts of one table, perhaps with some columns renamed."""
        if min(self.grade, other.grade) < _VALUES or self.is_hours != other.is_hours:
            return False
        if self.continues(other):
            return True
        if read_heading(self.title) and read_heading(other.title) and self.is_log == other.is_log:
            return True
        shared = len(self.keys & other.keys) / max(min(len(self.keys), len(other.keys)), 1)
        if self.kinds == other.kinds:
            return shared > 0 or self.is_log
        return shared > 0.5 and self.is_log == other.is_log


def choose_sheets(contents: Contents, wanted: Wanted, name: str, taken: str | None) -> tuple[list[str], list[str]]:
    """Return the titles of the sheets to read, and a note if there are others. Another parameter names ``taken``."""
    if not contents.titles:
        return [""], []
    every = (contents.asked or "").strip().casefold() == ALL
    if contents.asked and not every:
        return list(contents.grids), _read_and_not(list(contents.grids), contents.titles)
    sheets = [_describe(title, grid, wanted, name) for title, grid in contents.grids.items()]
    if not any(one.grade for one in sheets):
        raise InputError(f"{name} is empty. Check that the export finished.")
    free = [one for one in sheets if one.title not in named_sheets(taken, contents.titles, name)]
    if any(one.grade >= _VALUES and one.size > _FEWEST_DATES and not _SUMMARY.search(one.title) for one in free):
        sheets = free
    rivals = _rivals(sheets, wanted)
    leader = max(rivals, key=lambda one: (sum(map(one.resembles, rivals)), one.size))
    parts = [one.title for one in rivals if one is leader or one.resembles(leader)]
    hours_by_year = wanted.amount == HOURS_WORKED and len(parts) == len(rivals) and all(map(is_year, parts))
    if len(rivals) > 1 and not (every or hours_by_year):
        raise _which(name, rivals, parts, wanted)
    notes = _read_and_not(parts, contents.titles)
    if unlike := [quoted(one.title) for one in rivals if one.title not in parts]:
        notes.append(Doubt(f"Not read, as the columns differ: sheet {listed(unlike)}. To add one, name it in sheet."))
    if wanted.amount == COUNTS and (hours := [one.title for one in sheets if one.is_hours and one.title not in parts]):
        notes.append(
            SheetOfHours(
                f"Sheet {quoted(hours[0])} was not used, but may hold the exposure. Set exposure to {name}#{hours[0]} "
                "for rates that allow for it, or to none for rates a year."
            )
        )
    return parts, notes


def _read_and_not(read: list[str], titles: list[str]) -> list[str]:
    others = [quoted(title) for title in titles if title not in read]
    if not others:
        return []
    if len(read) == 1:
        return [f"Sheet {quoted(read[0])} was read, and not {listed(others)}."]
    return [f"Sheets {listed(map(quoted, read))} were read, and not {listed(others)}."]


def _which(name: str, rivals: list[_Sheet], parts: list[str], wanted: Wanted) -> InputError:
    titles = [one.title for one in rivals]
    text = f"{name} has a table on several sheets: {listed(map(quoted, titles))}."
    if wanted.parameter != "data":
        text += f" Choose one by setting {wanted.parameter} to {name}#{parts[0]}"
        if len(parts) > 1:
            text += f", or read them as one record with {name}#{ALL}"
        return InputError(f"{text}.")
    if len(parts) == 1:
        return asking("sheet", [], f"{text} Choose one with sheet, or name several with commas.")
    together = ALL if parts == titles else ",".join(parts)
    text += f" Set sheet to the one that you want, or to {together} to read them as one record."
    # Sheets that are not for different times may be sites, or may be injuries and near misses.
    by_time = all(map(read_heading, parts)) or all(one.continues(other) for one, other in combinations(rivals, 2))
    return asking("sheet", [together] if by_time else [], text)


def _rivals(sheets: list[_Sheet], wanted: Wanted) -> list[_Sheet]:
    """Return the sheets that may hold the record, or a part of it."""
    tables = [one for one in sheets if one.grade >= _VALUES]
    if wanted.amount == HOURS_WORKED:
        tables = [one for one in tables if "hours" in one.kinds] or tables
    elif wanted.amount == COUNTS:
        tables = [one for one in tables if not one.is_hours] or tables
    details = [one for one in tables if not _SUMMARY.search(one.title)]
    if any(one.is_log or one.grade == _KNOWN_VALUES for one in details):
        tables = details
    tables = tables or sheets
    best = [one for one in tables if one.grade == max(other.grade for other in tables)]
    # A table of sums has the better-known names, so it must not win over a log by those alone.
    logs_compete = wanted.amount == COUNTS and not any(one.is_log for one in best)
    logs = [one for one in tables if (logs_compete and one.is_log) or (wanted.amount == COUNTS and one.dates_events)]
    return [one for one in tables if one in best or one in logs or any(map(one.resembles, best))]


def _describe(title: str, grid: Grid, wanted: Wanted, name: str) -> _Sheet:
    head = layout.head_of(grid)
    try:
        header = find_header(grid, head, wanted, name)
    except InputError:
        return _Sheet(title, _TEXT if any(map(layout.filled, head)) else _EMPTY)
    below = head[header.bottom + 1 :]
    columns = [(heading, layout.filled(cells)) for heading, *cells in zip(header.names, *below, strict=False)]
    kinds = [_kind(heading, cells) for heading, cells in columns]
    valued = [heading for heading, kind in zip(header.names, kinds, strict=False) if kind not in ("text", "")]
    grade = _VALUES if valued else _TEXT
    across = wanted.amount and sum(bool(unit_of(heading)) for heading in valued) > 1
    if across or any(name_key(heading) in wanted.known for heading in valued):
        grade = _KNOWN_VALUES
    if across and units.HOURS.search(title):
        kinds = ["hours"]
    keys = frozenset(name_key(heading) for heading in header.names if heading)
    is_hours = "hours" in kinds and not {"number", "day"} & set(kinds)
    span = None
    if dated := [place for place, kind in enumerate(kinds) if kind in ("day", "period")]:
        rows = [*below, *map(grid.row, range(max(len(head), len(grid) - layout.HEAD), len(grid)))]
        span = _span([row[dated[0]] for row in rows if len(row) > dated[0]])
    dates_events = bool(span) and any(kinds[place] == "day" and not is_paperwork(columns[place][0]) for place in dated)
    filled = tuple(filter(None, kinds))
    return _Sheet(title, grade, len(grid), keys, filled, "day" in kinds, is_hours, span, dates_events)


def _span(cells: list[str]) -> tuple[np.datetime64, np.datetime64] | None:
    dates = list(filter(is_date, cells))
    if len(set(dates)) < _FEWEST_DATES:
        return None
    days = readable_days(dates)
    return (days.min(), days.max()) if len(days) else None


def _kind(heading: str, cells: list[str]) -> str:
    if not cells:
        return ""
    if mostly(cells, is_date):
        monthly = len(cells) > 2 and all(cell.endswith("-01") for cell in cells if is_date(cell))
        return "period" if monthly else "day"
    if mostly(cells, is_day_and_month) and not all(map(unit_of, filter(is_day_and_month, cells))):
        return "day"
    if all(is_year(cell) or (not cell.isdecimal() and unit_of(cell)) for cell in cells[:3]):
        return "period"
    if not mostly(cells, is_value):
        return "text"
    return "hours" if units.HOURS.search(heading) else "number"

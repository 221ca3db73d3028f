"""The date of an event, told from the dates of its paperwork."""

import re

import numpy as np

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.across import unit_of
from safetybook.records._tables.text.cells import is_date, is_id_name, name_key, words_of
from safetybook.records._tables.text.dates import readable_days
from safetybook.records._tables.text.period_names import are_spans_of_years
from safetybook.records._tables.text.senses import CLERICAL, any_of, is_paperwork
from safetybook.records._tables.text.translation import spellings

_HAPPENED = any_of(
    "occur\\w*, happen\\w*, onset, accident, incident, injury, injured, event, mishap, crash, loss, when"
)
_PERIOD = any_of("year, yr, fy, month, quarter, period")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_PARTS = [
    re.compile(r"year(?!s)|(yr|yy|yyyy)$|^y$"),
    re.compile(r"month(?!s)|(mon?|mm)$|^m$"),
    re.compile(r"day(?!s)|(dy|dd)$|^d$"),
]
_FEW_DATES = 0.1  # of those in another column: so few date the extract or the valuation, and not each event
_PACKED_MONTH = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])")


def _is_happening(column: str) -> bool:
    return bool(_HAPPENED.search(words_of(column))) and not is_paperwork(column)


def choose_date(table: Table, columns: list[str]) -> str:
    """Return the one column of several that dates the event, if the others date its paperwork. Otherwise ask."""
    dates = {column: len(set(table.sample(column))) for column in columns}
    others = [name for name in columns if not is_paperwork(name) and dates[name] > _FEW_DATES * max(dates.values())]
    if len(others) == 1 and _is_happening(others[0]):
        return others[0]
    likely = sorted(columns, key=lambda name: (is_paperwork(name), not _is_happening(name), _middle_day(table, name)))
    raise _which_date(table, likely)


def _which_date(table: Table, likely: list[str]) -> InputError:
    text = f"Several columns of {table.name} could be the date: {listed(map(quoted, likely))}."
    if not table.main:
        return InputError(f"{text} Call the right one 'accident date', or remove the others.")
    return asking("date_column", likely, f"{text} Choose one with date_column.")


def _middle_day(table: Table, column: str) -> float:
    """Return the mean of a column's first dates. An event comes before all that is written about it."""
    days = readable_days(table.sample(column), table.options.date_order)
    return days.astype(int).mean() if len(days) else np.inf


def check_not_paperwork(table: Table, column: str) -> None:
    """Question a date that was found, if another column may say better when things happened."""
    if words_of(column) == "date":
        plainer = [name for name in table.columns if _is_happening(name) and table.mostly(name, is_date)]
        if plainer:
            raise _which_date(table, [*plainer, column])
    if not is_paperwork(column):
        return
    rivals = [name for name in table.dated_columns() if not is_paperwork(name)] or _other_periods(table, column)
    doubt = f"{quoted(column)} seems to date the paperwork, and not the event"
    if rivals and table.main:
        likely = [*rivals, column]
        choice = listed(map(quoted, likely), last="or")
        raise asking("date_column", likely, f"In {table.name}, {doubt}. Set date_column to {choice}.")
    if rivals or CLERICAL.search(words_of(column)):
        table.warn(f"The dates come from {quoted(column)}, which seems to date the paperwork, and not the event.")


def check_filled(table: Table, column: str) -> None:
    """Question a date that is mostly blank, as a form's optional field is, if another is filled in."""
    filled = len(table.sample(column))
    fuller = [name for name in table.columns if len(table.sample(name)) > 2 * filled and not is_paperwork(name)]
    if table.main and (fuller := [name for name in fuller if table.mostly(name, is_date)]):
        raise _which_date(table, [*fuller, column])


def date_in_parts(table: Table) -> list[str]:
    """Return a year, a month and a day whose names are otherwise alike: Crash Year and so on, or YYYY, MM and DD."""
    keys = {name_key(name): name for name in table.columns}
    parts = [{part.sub("", key): name for key, name in keys.items() if part.search(key)} for part in _PARTS]
    found = [[part[rest] for part in parts] for rest in parts[0] if all(rest in part for part in parts)]
    found = [own for own in found if not is_paperwork(own[0]) and table.mostly(own[2], _is_day_of_month)]
    return found[0] if len(found) == 1 else []


def _is_day_of_month(cell: str) -> bool:
    return bool(re.fullmatch(r"(0?[1-9]|[12]\d|3[01])(\.0)?", cell))


def year_and_month(table: Table) -> list[str]:
    """Return the columns whose values are years and months, and whose names hold those words inside longer ones."""
    years, months = _spelt_within(table, "year", range(1900, 2100)), _spelt_within(table, "month", range(1, 13))
    return [*years, *months] if len(years) == len(months) == 1 else []


def _spelt_within(table: Table, word: str, allowed: range) -> list[str]:
    named = [name for name in table.columns if any(own in name_key(name) for own in [word, *spellings(word)])]
    return [name for name in named if table.mostly(name, lambda cell: cell.isdecimal() and int(cell) in allowed)]


def period_columns(table: Table) -> list[str]:
    """Return the columns that have a word such as month in their name, and periods below it, or else any of months."""
    named = [name for name in table.columns if _PERIOD.search(words_of(name)) and table.sample(name)]
    found = [name for name in named if table.mostly(name, lambda cell: _YEAR.search(cell) or unit_of(cell))]
    found = found or [name for name in table.columns if table.mostly(name, _is_month_or_quarter)]
    return found or [name for name in table.columns if _has_packed_months(table, name)] or _lone_spans(table)


def _lone_spans(table: Table) -> list[str]:
    found = [name for name in table.columns if are_spans_of_years(set(table.sample(name)))]
    return found if len(found) == 1 and not is_paperwork(found[0]) else []


def _has_packed_months(table: Table, column: str) -> bool:
    cells = table.sample(column)
    return len(set(cells)) > 2 and all(map(_PACKED_MONTH.fullmatch, cells)) and not is_id_name(column)


def _is_month_or_quarter(cell: str) -> bool:
    is_spelt_out = not cell.isdecimal() and bool(re.search(r"\d{4}|[^\W\d]{3}", cell))
    return is_spelt_out and unit_of(cell) in ("month", "Month", "quarter")


def _other_periods(table: Table, column: str) -> list[str]:
    """Return the columns of years or months whose years are often not those of the dates."""
    filed = [_YEAR.findall(cell) for cell in table.sample(column)]
    found = []
    for name in period_columns(table):
        years = [_YEAR.findall(cell) for cell in table.sample(name)]
        differing = sum(own[:1] != other[:1] for own, other in zip(years, filed, strict=False) if other)
        if name != column and differing > len(years) / 2:
            found.append(name)
    return found

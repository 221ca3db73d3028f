"""Which columns say when, and the dates and times in them."""

import re
from collections.abc import Callable
from itertools import groupby

import numpy as np

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named, names
from safetybook.records._tables.dating.filing import (
    check_filled,
    check_not_paperwork,
    choose_date,
    date_in_parts,
    period_columns,
    year_and_month,
)
from safetybook.records._tables.dating.financial import check_same_calendar, financial_periods
from safetybook.records._tables.dating.yearless import names_week, read_yearless, week_number
from safetybook.records._tables.table import Moments, Table
from safetybook.records._tables.text.across import is_day_and_month, is_year
from safetybook.records._tables.text.cells import is_date, words_of
from safetybook.records._tables.text.dates import full_year
from safetybook.records._tables.text.month_names import month_meanings, simplified
from safetybook.records._tables.text.period_names import is_half_year, period_kind
from safetybook.records._tables.text.senses import any_of, is_paperwork
from safetybook.records._tables.text.spelling import unmarked

_DATE_ROLES = ("event_date", "date", "period_start", "period_end", "year", "month", "quarter", "period")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_NUMBERED_PERIOD = re.compile(r"(p|period ?)?\d\d?|q[1-4]|[hs][12]", re.I)
_YEAR_WORD = any_of("year, yr, fy")
_ANY_DAY = re.compile(r"day( (no|num|number))?")
_DAY_OF_YEAR = re.compile(rf"{_ANY_DAY.pattern}|day (of |in )?(the )?year|(julian|ordinal|year) day|julian|doy|[jy]day")
_MOST_WEEKS, _MOST_DAYS = 53, 366
DATE_NAMES = names(*_DATE_ROLES)


def find_date(table: Table, given: str | None, required: bool = True) -> list[str]:
    """Return the date's column, or its year, month and day columns. Refuse to choose between equals."""
    if given:
        return [table.column(name, "date_column") for name in table.split(given)]
    found = _by_name(table) or _year_month_day(table) or _by_values(table) or _yearless(table)
    found = found or date_in_parts(table) or _year_and_day(table) or _period_columns(table)
    if len(found) == 1:
        check_filled(table, found[0])
        check_not_paperwork(table, found[0])
    if found or not required:
        return found
    if table.main and (parts := year_and_month(table)):
        text = f"{table.name} has no dates. If {listed(map(quoted, parts))} are the year and month, name both."
        raise asking("date_column", [",".join(parts)], text)
    if periods := period_columns(table):
        return _at_most_one(table, periods)
    return [table.require(["date"], None, "date_column" if table.main else "", "dates")]


def _by_name(table: Table) -> list[str]:
    for role in ("event_date", "date"):
        if found := _at_most_one(table, table.find_all(names(role))):
            return [table.require(found, None, "date_column", "dates")]
    return []


def _year_month_day(table: Table) -> list[str]:
    year, month, day = table.find(names("year")), table.find(names("month")), table.find(["day"])
    if year and month and day and not table.mostly(day, is_date):
        return [year, month, day]
    return []


def _year_and_day(table: Table) -> list[str]:
    days = [name for name in table.columns if _DAY_OF_YEAR.fullmatch(words_of(name)) and _counts_days(table, name)]
    year = table.find(names("year")) if len(days) == 1 else None
    return [year, *days] if year else []


def _counts_days(table: Table, column: str) -> bool:
    """Say whether a column numbers the days of a year: by its name, or by numbers too large for a month or a week."""
    words = words_of(column)
    if not table.mostly(column, lambda cell: 0 < _number(cell) <= _MOST_DAYS):
        return False
    if _DAY_OF_YEAR.fullmatch(words) and not _ANY_DAY.fullmatch(words):
        return True
    return max(map(_number, table.sample(column))) > _MOST_WEEKS


def _number(text: str) -> int:
    digits = text.removesuffix(".0")
    return int(digits) if digits.isdecimal() else 0


def _by_values(table: Table) -> list[str]:
    dated = table.dated_columns()
    bound = table.find(names("period_start", "period_end"))
    if bound and all(is_named(column, "period_start", "period_end") for column in dated):
        return [bound]
    return _at_most_one(table, dated)


def _yearless(table: Table) -> list[str]:
    """Find days and months without a year. They look like fractions, so the column's name must speak of a date."""
    named = [column for column in table.columns if "date" in words_of(column).split()]
    return _at_most_one(table, [column for column in named if table.mostly(column, is_day_and_month)])


def _period_columns(table: Table) -> list[str]:
    year = table.find(names("year")) or _own_year(table)
    others = [*filter(names_week, table.columns), *filter(is_half_year, table.columns)]
    part = table.find([*names("month", "quarter"), *others])
    if part and not year:
        year = _year_beside(table, part)
    if year and not part:
        part = next((name for name in table.unused() if _names_months(table, name)), None)
    if year and part and not table.mostly(part, lambda cell: sum(map(str.isdigit, cell)) > 2):
        return [year, part]
    numbered = table.find(["period"])
    if year and numbered and table.mostly(numbered, _NUMBERED_PERIOD.fullmatch):
        return [year, numbered]
    column = table.find(names("period")) or part or table.find(names("year"))
    return [column] if column else []


def _names_months(table: Table, column: str) -> bool:
    cells = set(table.sample(column))
    return len(cells) > 2 and all(map(month_meanings, cells))


def _own_year(table: Table) -> str | None:
    """Return the one column, of any name, that has labels such as 2021/22."""
    found = [name for name in table.columns if table.mostly(name, lambda cell: is_year(cell) and not cell.isdecimal())]
    return found[0] if len(found) == 1 else None


def _year_beside(table: Table, part: str) -> str | None:
    """Return the one column of years that goes with some months or quarters, as no year of birth or manufacture does.

    It mostly repeats the row above, or else has each of them once in each of its years.
    """
    found = []
    for name in table.unused():
        if _YEAR_WORD.search(words_of(name)) and table.mostly(name, _names_year) and not is_paperwork(name):
            years, parts = table.sample(name), table.sample(part)
            is_grid = len(set(zip(years, parts, strict=False))) == len(years) == len(set(years)) * len(set(parts))
            if is_grid or len(list(groupby(years))) <= len(years) / 2:
                found.append(name)
    return found[0] if len(found) == 1 else None


def _names_year(cell: str) -> bool:
    return period_kind(cell) in ("year", "financial year")


def _at_most_one(table: Table, columns: list[str]) -> list[str]:
    if len(columns) <= 1:
        return columns
    return [choose_date(table, columns)]


def read_dates(table: Table, columns: list[str], optional: bool = False) -> Moments:
    """Return days, seconds since midnight and the unit, from the columns that `find_date` gave."""
    if not 1 <= len(columns) <= 3:
        raise InputError("date_column takes one column, or the year, month and day columns with commas.")
    table.use("date", *columns)
    if len(columns) > 1:
        table.fill_down(columns[0])
    table.note(f"Dates come from {listed(map(quoted, columns))}.")
    moments = moments_in(table, columns, optional)
    check_same_calendar(table)
    return moments


def moments_in(table: Table, columns: list[str], optional: bool) -> Moments:
    """Read dates of any form, whether or not they are those of the records."""
    periods = financial_periods(table, columns)
    column = columns[0] if len(columns) == 1 else _combined(table, columns)
    if periods or len(columns) > 1:
        return table.dates(column, optional, periods)
    if years := _years_in_full(table, column):
        return table.dates(column, optional, years)
    return read_yearless(table, column, optional) or table.dates(column, optional)


def _combined(table: Table, columns: list[str]) -> str:
    """Make one column of a year and the parts of it, and return its name."""
    if any(map(_is_short_year, table.distinct(columns[0]))):
        table.note("Two-digit years were read in the hundred years up to next year.")
    join = _joiner(columns[-1])
    if len(columns) == 2 and join is _join_date and _counts_days(table, columns[1]):
        table.note(f"{quoted(columns[1])} was read as the day of the year, with 1 January as 1.")
        join = _join_day_of_year
    return table.combine(columns, join)


def _years_in_full(table: Table, column: str) -> list[str]:
    """Return the distinct texts of a column of two-digit years with their century. Years 1, 2, 3 may be of any age."""
    if not (_YEAR_WORD.search(words_of(column)) and table.mostly(column, _is_short_year)):
        return []
    written = table.distinct(column)
    if min(filter(_is_short_year, written), key=_number) in ("1", "1.0"):
        raise InputError(
            f"{quoted(column)} of {table.name} counts from 1, which may be 2001 or only a first year. Write the years "
            "with four digits."
        )
    years = list(map(_year, written))
    known = list(filter(str.isdecimal, years))
    table.warn(
        f"The two-digit years in {quoted(column)} were read as {min(known)} to {max(known)}. If they are others, "
        "write them with four digits."
    )
    return years


def _joiner(last_column: str) -> Callable[..., str]:
    if is_named(last_column, "quarter") or words_of(last_column) == "period":
        return _join_quarter
    if is_half_year(last_column):
        return _join_half
    if is_named(last_column, "month"):
        return _join_month
    return _join_week if names_week(last_column) else _join_date


def _is_short_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?(\.0)?", text))


def _year(text: str) -> str:
    digits = unmarked(text).removesuffix(".0").removesuffix("年")
    return str(full_year(int(digits))) if _is_short_year(digits) else digits


def _join_quarter(year: str, quarter: str, *_: str) -> str:
    number = simplified(quarter).removesuffix(".0").lstrip("q")
    return f"{_year(year)}-{'' if number.startswith('h') else 'q'}{_ROMAN.get(number, number)}"


def _join_half(year: str, half: str, *_: str) -> str:
    number = simplified(half).removesuffix(".0").lstrip("h")
    return f"{_year(year)}-h{_ROMAN.get(number, number)}"


def _join_week(year: str, week: str, *_: str) -> str:
    return f"{_year(year)}-w{week_number(week)}"


def _join_month(year: str, month: str, *day: str) -> str:
    """Join a month that may have its number before its name, for sorting, as "03 - March" has."""
    numbered = re.fullmatch(r"(\d\d?)\W*(\D+)", month)
    if numbered and int(numbered[1]) in month_meanings(numbered[2]):
        month = numbered[1]
    return _join_date(year, month, *day)


def _join_date(year: str, month: str, *day: str) -> str:
    parts = [month.removesuffix("月"), *day]
    return "-".join([_year(year), *(part.removesuffix(".0") for part in parts)])


def _join_day_of_year(year: str, day: str) -> str:
    year = _year(year)
    if re.fullmatch(r"\d{4}", year) and 0 < _number(day) <= _MOST_DAYS:
        date = str(np.datetime64(year, "D") + _number(day) - 1)
        if date.startswith(year):
            return date
    return f"day {day} of {year}" if year and day else ""

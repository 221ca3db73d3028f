"""Financial years, and the quarters, months and four-week periods in them, put on their true dates."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import quoted
from safetybook.records._tables.dating.financial_labels import Labels, find_labels
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.dates import DAYS_IN, FOUR_WEEKS, FOUR_WEEKS_MARK, MONTHS_IN, full_year
from safetybook.records._tables.text.month_names import ENGLISH, MONTHS, month_number
from safetybook.records._tables.text.period_names import FinancialLabel, financial_label
from safetybook.records._tables.text.spelling import unmarked

_MONTH = rf"\b({'|'.join(MONTHS)})\b"
_RUN = re.compile(rf"{_MONTH}(?: \d{{4}})? ?(?:to|[-–]) ?(?:3[01] )?{_MONTH}")
_ENDING = re.compile(rf"\byears? (?:end(?:ing|ed)|to) (?:3[01] )?{_MONTH}")


class _Calendar(NamedTuple):
    month: int  # in which a year starts
    named_by_end: bool  # FY15 ends in 2015
    four_weekly: bool
    day: int = 1


def financial_periods(table: Table, columns: list[str]) -> list[str] | None:
    """Return each distinct text of the date's columns as its true dates, if they name financial periods."""
    found = find_labels(table, columns)
    if not found:
        return None
    _refuse_label_as_bound(table)
    four_weekly = _is_four_weekly(table, found)
    month = _first_month(table, found, four_weekly)
    calendar = _Calendar(month, _is_named_by_end(table, found, month), four_weekly)
    if four_weekly and not table.options.year_starts and table.options.first_day is not None:
        calendar = calendar._replace(day=pd.Timestamp(table.options.first_day).day)
    if marked := next((text for text in found.texts if unmarked(text) != text), None):
        table.note(f"Footnote marks in {quoted(found.column)} were ignored, as in {quoted(marked)}.")
    periods = [_true_dates(label, calendar) if label else "" for label in found.labels]
    example = next((place for place, period in enumerate(periods) if period), 0)
    shown = periods[example].replace(FOUR_WEEKS_MARK, " and the 27 days after").replace("/", " to ")
    table.note(
        f"{quoted(found.column)} names {'thirteen four-week periods in each of its ' if four_weekly else ''}"
        f"financial years, so {quoted(found.texts[example])} is {shown}."
    )
    return periods


def check_same_calendar(table: Table) -> None:
    """Ask when financial years start, if they are to be matched with the true dates of another file."""
    if table.leader is not None and bool(table.unplaced_years) != bool(table.leader.unplaced_years):
        raise asking("year_starts", [], table.unplaced_years or table.leader.unplaced_years)


def _refuse_label_as_bound(table: Table) -> None:
    for name, text in [("start", table.options.start), ("end", table.options.end)]:
        if text and financial_label(text.lower()):
            raise InputError(
                f"{name} is {quoted(text)}, which could be a financial year or a month. Write it as YYYY-MM-DD."
            )


def _number(label: FinancialLabel, letter: str) -> int | None:
    """Return the number of a quarter, half or period, whose ``letter`` is given."""
    found = re.fullmatch(rf"{letter}\D*(\d\d?)", label.part)
    return int(found[1]) if found and not month_number(label.part.split(" ")[0]) else None


def _is_four_weekly(table: Table, found: Labels) -> bool:
    """Say whether numbered periods are thirteen to a year. Twelve are months, and fewer could be either."""
    numbers = {(label.year, number) for label in found.readable if (number := _number(label, "p"))}
    if any(number == 13 for _, number in numbers):
        if "month" in words_of(found.column).split():
            table.warn(
                f"{quoted(found.column)} runs to 13 in a year, so it was read as four-week periods. If the 13th is a "
                "total or an adjustment, remove those rows."
            )
        return True
    if numbers and not any((year + 1, 1) in numbers for year, number in numbers if number == 12):
        raise InputError(
            f"The numbered periods in {quoted(found.column)} of {table.name} could be months or four weeks long. "
            "Add the columns 'period start' and 'period end'."
        )
    return False


def _month(label: FinancialLabel) -> int | None:
    name = label.part.split(" ")[0]
    return int(name[1:]) if re.fullmatch(r"m\d\d?", name) else month_number(name)


def _first_month(table: Table, found: Labels, four_weekly: bool) -> int:
    """Return the month in which the years start, from the best evidence, and say which that was."""
    given, name = table.options.year_starts, quoted(found.column)
    months = [month for label in found.readable if (month := _month(label))]
    numbered = any(re.match(r"m\d", label.part) for label in found.readable)
    if numbered and months[:1] == [1] and given != 1:
        raise InputError(
            f"Month 1 in {name} of {table.name} could be January or the first month of the financial year. Write "
            "the months' names or, if it is a calendar year, set year_starts to 1."
        )
    if given:
        return given
    if stated := _month_stated([found.column, *table.titles]):
        table.note(f"The years in {name} were taken to start in {_named(stated)}, as its heading or the title says.")
        return stated
    if listed_first := _month_listed_first(found):
        table.note(f"The months in {name} run from {_named(listed_first)}, so the years were taken to start then.")
        return listed_first
    if opening := _month_of_start(table, found, four_weekly):
        table.note(f"The years in {name} were taken to start in {_named(opening)}, as start does.")
        return opening
    remedy = "Set year_starts to the month in which they start, from 1 to 12"
    kind = "thirteen periods a year, which are not months," if four_weekly else "financial years,"
    text = f"The column {name} of {table.name} has {kind} and nothing says when the years start. {remedy}."
    if any(label.part for label in found.readable) or _is_off_the_calendar(table):
        raise asking("year_starts", [], text)
    table.unplaced_years = text
    table.warn(
        f"{name} of {table.name} holds financial years, and nothing says when they start. Each was placed in the "
        f"calendar year that its label begins with, so the dates are some months out. {remedy}."
    )
    return 1


def _is_off_the_calendar(table: Table) -> bool:
    """Say whether ``start`` or ``end`` would cut a calendar year, so that a wrong placing would lose rows."""
    first, last = table.options.first_day, table.options.last_day
    edges = [first, None if last is None else last + 1]
    return any(edge != edge.astype("datetime64[Y]") for edge in edges if edge is not None)


def _named(month: int) -> str:
    return ENGLISH[month - 1].title()


def _month_stated(captions: list[str]) -> int | None:
    """Return the first month of the years that a caption describes as "April to March" or "ending 30 June"."""
    text = " | ".join(captions).lower()
    runs = [(MONTHS[first], MONTHS[last]) for first, last in _RUN.findall(text)]
    firsts = {first for first, last in runs if last % 12 + 1 == first}
    firsts |= {MONTHS[last] % 12 + 1 for last in _ENDING.findall(text)}
    return firsts.pop() if len(firsts) == 1 else None


def _month_listed_first(found: Labels) -> int | None:
    """Return the month with which a year lists all twelve in order, unless that is just the calendar's order."""
    by_year: dict[int, dict[int, None]] = {}
    for label in found.readable:
        if month := _month(label):
            by_year.setdefault(label.year, {})[month] = None
    runs = [list(months) for months in by_year.values() if len(months) == 12]
    firsts = {run[0] for run in runs if (np.diff(run) % 12 == 1).all()}
    return firsts.pop() if len(firsts) == 1 and firsts != {1} else None


def _month_of_start(table: Table, found: Labels, four_weekly: bool) -> int | None:
    """Return the month of ``start``, if that plainly opens a year and does not just cut the record."""
    first, last = table.options.first_day, table.options.last_day
    if first is None:
        return None
    opens, earliest = pd.Timestamp(first), min(_full(label.year) for label in found.readable)
    closes_a_year = last is not None and pd.Timestamp(last + 1).timetuple()[1:3] == (opens.month, 1)
    at_the_first_year = opens.year in (earliest - 1, earliest)
    if four_weekly:
        begins_with_first = min((label.year, _number(label, "p") or 0) for label in found.readable)[1] == 1
        return opens.month if at_the_first_year and begins_with_first else None
    if opens.day != 1 or opens.month == 1:
        return None
    has_parts = any(label.part for label in found.readable)
    return opens.month if closes_a_year or (at_the_first_year and (last is None or has_parts)) else None


def _full(year: int) -> int:
    return year if year > 99 else int(full_year(year - 1)) + 1


def _is_named_by_end(table: Table, found: Labels, month: int) -> bool:
    """Say whether a label with one year, such as FY15, names the year in which it ends."""
    years = [_full(label.year) for label in found.readable if not label.spans]
    if not years or month == 1:
        return False
    first, last = table.options.first_day, table.options.last_day
    if first is not None and last is not None:
        window = (pd.Timestamp(first).year, pd.Timestamp(last + 1).year)
        if window in ((min(years), max(years) + 1), (min(years) - 1, max(years))):
            return window[0] < min(years)
    side, other = ("end", "start") if found.says_financial else ("start", "end")
    confirmed = _month_listed_first(found) == table.options.year_starts == month
    table.note_or_warn(
        f"The years in {quoted(found.column)} were taken to be named after the calendar year in which they {side}. "
        f"If it is that in which they {other}, give start and end of the whole record, or write them as 2014/15.",
        serious=not (found.says_financial or confirmed),
    )
    return found.says_financial


def _true_dates(label: FinancialLabel, calendar: _Calendar) -> str:
    """Write a label in a form that `parse_dates` reads, or as "" if it names no period."""
    year = _full(label.year) - int(calendar.named_by_end and not label.spans)
    opens = np.datetime64(f"{year:04}-{calendar.month:02}")
    if not label.part:
        return _first_to_last(opens, "year")
    if month := _month(label):
        day = label.part.partition(" ")[2]
        text = str(opens + (month - calendar.month) % 12) if month <= 12 else ""
        return f"{text}-{day}" if day else text
    if quarter := _number(label, "q"):
        return _first_to_last(opens + 3 * (quarter - 1), "quarter")
    if half := _number(label, "h"):
        return _first_to_last(opens + 6 * (half - 1), "half-year")
    number = _number(label, "p") or 0
    if calendar.four_weekly and 1 <= number <= 13:
        new_year = opens.astype("datetime64[D]") + calendar.day - 1
        return f"{new_year + DAYS_IN[FOUR_WEEKS] * (number - 1)}{FOUR_WEEKS_MARK}"
    return str(opens + number - 1) if 1 <= number <= 12 else ""


def _first_to_last(month: np.datetime64, unit: str) -> str:
    return f"{month}-01/{(month + MONTHS_IN[unit]).astype('datetime64[D]') - 1}"

"""Months and days that are written without their year."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import quoted
from safetybook.records._agencies import names
from safetybook.records._tables.table import Moments, Table
from safetybook.records._tables.text.across import year_in
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.text.clock import split_clock
from safetybook.records._tables.text.dates import WEEK, full_year
from safetybook.records._tables.text.month_names import month_meanings, simplified
from safetybook.records._tables.text.spelling import unmarked

_ANY_YEAR = 2000  # a leap year, so that every day is in it
_ALONE = re.compile(r"q[1-4]|[^\W\d_]{3,}\.?|\d\d?月(\d\d?日)?")
_WEEK = re.compile(r"(?:[^\W\d]+\.? ?)?(\d\d?)(?:\.0)?")
_TWO_NUMBERS = re.compile(r"(\d\d?)[-/.] ?(\d\d?)\.?")
_NAME_AND_NUMBER = re.compile(r"(?:(\d\d?)[-/. ]*)?([^\W\d_]{3,})(?:[-/. ]*(\d\d?))?\.?")
_HALF_A_YEAR, _A_MONTH = 183, 31  # days: a longer step back is New Year, and a shorter one a late entry
_A_YEAR = 12 * _A_MONTH  # as `_place_in_year` counts
_UNBROKEN, _PATCHY = 0.9, 0.3  # of the months from the first to the last are there
_MOST_TEXTS = 20000


def read_yearless(table: Table, column: str, optional: bool) -> Moments | None:
    """Return a column's dates if they lack a year, which then comes from the table or the parameters."""
    written = table.distinct(column)
    if len(written) > _MOST_TEXTS or all(re.search(r"\d{4}", text) for text in written[:3]):
        return None
    if names_week(column) and table.mostly(column, _is_week):
        return _weeks(table, column, optional)
    split = [split_clock(unmarked(text)) for text in written]
    texts = [simplified(date) for date, _, _ in split]
    if months := _months_with_short_years(table, texts):
        return table.dates(column, optional, months)
    completed = _completed(table, column, texts)
    if sum(map(bool, completed)) <= len(set(texts) - {""}) / 2:
        return None
    days, _, unit = table.dates(column, optional, completed)
    if unit == "quarter" and table.options.year_starts:
        days = days + pd.DateOffset(months=table.options.year_starts - 1)
    dated = days.dropna()
    years = _years(table, column, dated, unit)
    months = ((years - 1970) * 12 + dated.dt.month.to_numpy() - 1).astype("datetime64[M]")
    placed = months.astype("datetime64[D]") + (dated.dt.day.to_numpy() - 1)
    table.reject(pd.Series(placed.astype("datetime64[M]") != months, dated.index), column, "is no day of its year")
    if len(placed):
        table.note(f"{quoted(column)} gives no year, and was taken to run from {placed.min()} to {placed.max()}.")
    days = pd.Series(placed.astype("datetime64[s]"), dated.index, name=column).reindex(table.rows)
    seconds = np.array([seconds for _, seconds, _ in split])[table.places(column, kept=True)]
    return Moments(days, pd.Series(seconds, table.rows, name=column), unit)


def names_week(column: str) -> bool:
    return bool(re.fullmatch(rf"(iso )?(?!w$){WEEK}( ?(no|nr|num|number))?", words_of(column)))


def week_number(text: str) -> str:
    """Return the number in "Week 7", "W07" or "7.0", and any other text as it is."""
    found = _WEEK.fullmatch(text)
    return found[1] if found else text


def _is_week(text: str) -> bool:
    return bool(_WEEK.fullmatch(text))


def _weeks(table: Table, column: str, optional: bool) -> Moments:
    numbers = [int(week_number(text)) for text in table.text(column) if _is_week(text)]
    if (np.diff(numbers) < 0).any() and all(table.mostly(name, is_value) for name in table.columns if name != column):
        raise InputError(f"The weeks in {quoted(column)} of {table.name} start again. Add a column 'Year'.")
    if not (year := table.options.year or table.year_in_title()):
        raise asking("year", [], f"The weeks in {quoted(column)} of {table.name} give no year. Set year.")
    table.note(f"{quoted(column)} was read as the ISO weeks of {year}, which begin on Mondays.")
    return table.dates(column, optional, [f"{year}-w{week_number(text)}" for text in table.distinct(column)])


def _months_with_short_years(table: Table, texts: list[str]) -> list[str] | None:
    """Read 01/21, 02/21 and so on as months, if they run on as months do."""
    pairs = [_TWO_NUMBERS.fullmatch(text) for text in texts]
    found = [(int(pair[1]), int(pair[2])) for pair in pairs if pair]
    if len(found) < 6 or not all(month <= 12 < year for month, year in found) or _density(found) < _UNBROKEN:
        return None
    table.note("Dates such as 01/21 were read as a month and a two-digit year.")
    return [f"{full_year(int(pair[2]))}-{pair[1]}" if pair else "" for pair in pairs]


def _density(months_and_years: list[tuple[int, int]]) -> float:
    """Return the share of the months from the first to the last that are among these."""
    months = {12 * full_year(year) + month for month, year in months_and_years}
    return len(months) / (max(months) - min(months) + 1)


def _completed(table: Table, column: str, texts: list[str]) -> list[str]:
    """Give a year to each text that lacks one, and return the others as ""."""
    if words_of(column) == "month" and all(re.fullmatch(r"(\d\d?(\.0)?)?", text) for text in texts):
        return [f"{_ANY_YEAR}-{text.removesuffix('.0')}" if text else "" for text in texts]
    days = _numbers_are_days(table, texts)
    return [_with_any_year(text, days) for text in texts]


def _with_any_year(text: str, numbers_are_days: bool) -> str:
    if pair := _TWO_NUMBERS.fullmatch(text):
        return f"{pair[1]}/{pair[2]}/{_ANY_YEAR}"
    if _ALONE.fullmatch(text) and (text.endswith("日") or re.fullmatch(r"q\d", text) or month_meanings(text)):
        return f"{_ANY_YEAR}年{text}" if text[0].isdigit() else f"{text} {_ANY_YEAR}"
    return f"{text} {_ANY_YEAR}" if numbers_are_days and _NAME_AND_NUMBER.fullmatch(text) else ""


def _numbers_are_days(table: Table, texts: list[str]) -> bool:
    """Tell 12-Jan, a day, from Jan-12, a month. Either may be written either way round, so the whole column decides."""
    matches = [match for text in texts if (match := _NAME_AND_NUMBER.fullmatch(text)) and (match[1] or match[3])]
    matches = [match for match in matches if not (match[1] and match[3]) and month_meanings(match[2])]
    found = [(min(month_meanings(match[2])), int(match[1] or match[3])) for match in matches]
    numbers = {number for _, number in found}
    if not found or not numbers <= set(range(1, 32)):
        return False
    if any(len(match[1] or match[3]) == 1 for match in matches) or any(full_year(n) < _ANY_YEAR for n in numbers):
        return True
    if len(numbers) == 1 or _density(found) >= _PATCHY:
        return False
    first, last = table.options.first_day, table.options.last_day
    if first is not None and last is not None:
        years = range(pd.Timestamp(first).year, pd.Timestamp(last).year + 1)
        return sum(full_year(number) in years for _, number in found) <= len(found) / 2
    several_months = len({month for month, _ in found}) > 1
    return bool(table.options.year or (several_months and (len(numbers) > 3 or matches[0][1])))


def _years(table: Table, column: str, days: pd.Series, unit: str) -> np.ndarray:
    """Return each row's year. ``days`` has the dates in a year that means nothing."""
    options = table.options
    if beside := table.find(names("year")):
        years = table.text(beside)[days.index].replace("", None).ffill().str.removesuffix(".0")
        if words_of(beside) == "year" and years.str.fullmatch(r"\d{4}").fillna(False).all():
            table.use("date", beside)
            table.note(f"The years of {quoted(column)} come from {quoted(beside)}.")
            return years.to_numpy().astype(int)
        if years.nunique() > 1:
            raise InputError(
                f"{quoted(column)} of {table.name} gives no year, and {quoted(beside)} does not plainly give it. "
                "Write the dates with their years."
            )
    places = _place_in_year(days.dt.month.to_numpy(), days.dt.day.to_numpy())
    turns = _new_years_passed(table, places, days.index)
    first, last = options.first_day, options.last_day
    if options.year and options.year_starts:
        years = options.year + (days.dt.month.to_numpy() < options.year_starts)
    elif options.year:
        years = options.year + _turns_to_trust(turns, places, unit)
    elif first is not None and last is not None and (last - first).astype(int) < 366:
        opens = pd.Timestamp(first)
        years = opens.year + (places < _place_in_year(opens.month, opens.day if unit == "day" else 1))
    else:
        years = _years_in_window(table, column, places, turns, unit)
    if turns is not None and turns.any() and np.ptp(years - turns):
        table.warn(
            f"The order of the dates in {quoted(column)} suggests another New Year than was used. If they cover "
            "several years, give start and end for the whole record, or write the years."
        )
    elif options.year and np.ptp(years):
        table.note(f"{quoted(column)} runs over New Year, and year was taken as that of its beginning.")
    return years


def _place_in_year(month: np.ndarray | int, day: np.ndarray | int) -> np.ndarray:
    return np.asarray(_A_MONTH * (month - 1) + day)


def _turns_to_trust(turns: np.ndarray | None, places: np.ndarray, unit: str) -> np.ndarray:
    """In one year's log of events, a date that comes round again is a late entry and not the next year."""
    if turns is None or (unit == "day" and _overlaps(turns, places)):
        return np.zeros(len(places), int)
    return turns


def _overlaps(turns: np.ndarray, places: np.ndarray) -> bool:
    return bool(np.ptp(_A_YEAR * turns + places) >= _A_YEAR)


def _new_years_passed(table: Table, places: np.ndarray, rows: pd.Index) -> np.ndarray | None:
    """Count the New Years before each row, or return None if the rows are in no order of time."""
    turns = _turns(places)
    if turns is not None and not _overlaps(turns, places):
        return turns
    for label in table.columns:  # the months may start again for each site
        if table.mostly(label, is_value):
            continue
        cells = table.text(label)[rows].replace("", None).ffill().fillna("").to_numpy()
        blocks = np.split(places, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
        if len(blocks) == len(set(cells)) and 1 < len(blocks) < len(places) / 2:
            each = [turn for turn in map(_turns, blocks) if turn is not None]
            if len(each) == len(blocks) and len({int(block[0]) // _A_MONTH for block in blocks}) <= 2:
                return np.concatenate(each)
    return turns


def _turns(places: np.ndarray) -> np.ndarray | None:
    steps = np.diff(places)
    if (steps < 0).sum() > (steps > 0).sum() and len(steps) > 2:  # the latest first
        backwards = _turns(places[::-1])
        return None if backwards is None else backwards[::-1]
    if ((steps < -_A_MONTH) & (steps > -_HALF_A_YEAR)).any() or (steps > 10 * _A_MONTH).any():
        return None
    return np.concatenate([[0], np.cumsum(steps <= -_HALF_A_YEAR)])[: len(places)]


def _years_in_window(table: Table, column: str, places: np.ndarray, turns: np.ndarray | None, unit: str) -> np.ndarray:
    """Return the years if the rows, in their order, fit between ``start`` and ``end`` in just one way."""
    first, last = table.options.first_day, table.options.last_day
    if turns is not None and first is not None and len(places):
        times, opens = _A_YEAR * turns + places, pd.Timestamp(first)
        earliest = _place_in_year(opens.month, opens.day if unit == "day" else 1)
        year = opens.year + int(times.min() < earliest)
        if last is None and unit != "day" and times.min() == earliest:
            return year + turns
        if last is not None:
            closes = pd.Timestamp(last)
            room = _A_YEAR * (closes.year - year) + _place_in_year(closes.month, closes.day) - times.max()
            if 0 <= room < _A_YEAR:
                return year + turns
    if (turns is None or not turns.any()) and not table.options.year_starts and (titled := table.year_in_title()):
        table.note(f"The year {titled} was taken from the title. If it is another, set year.")
        return np.full(len(places), titled)
    raise asking(
        "year",
        re.findall(r"^\d{4}$", year_in(table.name) or ""),  # only a suggestion: it may be the year of the export
        f"The dates in {quoted(column)} of {table.name}, such as {quoted(table.text(column).max())}, give no year. "
        "Set year, or give start and end for the whole record, or write the years with four digits.",
    )

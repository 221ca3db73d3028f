"""Dates as people write them. Day and month are told apart once per column."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._tables.text.clock import UNIX_TIME, split_clock
from safetybook.records._tables.text.decimal_years import without_fractions
from safetybook.records._tables.text.eras import in_common_era
from safetybook.records._tables.text.month_names import MONTHS, UnclearMonthError, in_english, simplified
from safetybook.records._tables.text.spelling import unmarked

MONTHS_IN = {"month": 1, "quarter": 3, "half-year": 6, "year": 12}
FOUR_WEEKS, FOUR_WEEKS_MARK = "four-week period", "/p4w"  # ISO 8601 writes one as 2024-04-01/P4W
DAYS_IN = {"day": 1, "week": 7, FOUR_WEEKS: 28}
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_OTHER_ORDER = {"dmy": "mdy", "mdy": "dmy"}
_EXCEL_ZERO = datetime.date(1899, 12, 30)
WEEK = r"(?:w|wk|week|[ck]w|woche|semaine|semana|settimana)"
_NUMBERED_WEEK = re.compile(rf"(\d{{4}})[-/, ]*{WEEK}[. ]*(\d\d?)|{WEEK}[. ]*(\d\d?)[-/., ]+(\d{{4}})")
_WEEK_OF = re.compile(rf"{WEEK}[ /.]*(?:(?P<end>e|end(?:ing|ed))|c|b|comm(?:encing)?|beginning|starting|of)?[.: ]+")
_UNTIL = re.compile(r" (?:-|to) |/(?=\d{4}-\d\d-\d\d$)|-(?=\d\d? [a-z]|[a-z]+ \d\d?,? \d{4}$)")
_DAYS_AFTER_MONTH = re.compile(r"^([a-z]+) (\d\d?) ?- ?(\d\d?)(?=,? \d{4}$)")
_NAT = np.datetime64("NaT", "D")
_FITS_SEVERAL = "fits more than one order of day, month and year ({examples}). Set date_order to dmy, mdy or ymd"
_FITS_NONE = "mixes day-first and month-first dates: {examples}. No date_order fits; write them one way"
_TWO_MONTHS = "has a name that could be either of two months: {examples}. Write the months as numbers"
_FITS_ANOTHER = "does not fit date_order {order}: {examples}. Leave date_order out"


class _Parts(NamedTuple):
    numbers: tuple[int, int, int]  # year, month, day; or in the order written when `unordered`
    unit: str = "day"  # or "week", "month", "quarter", "half-year", "year": the period that the text names
    unordered: bool = False
    short_year: bool = False
    serial: bool = False
    closes: bool = False  # the numbers give a week's last day


@dataclass
class Dates:
    days: np.ndarray  # NaT where unreadable
    seconds: np.ndarray  # since midnight, and NaN where no time is given
    unit: str = "day"
    notes: list[str] = field(default_factory=list)


class UnclearOrderError(Exception):
    """The values do not settle the order of day and month. ``places`` holds those of examples."""

    def __init__(self, cause: str, *places: int) -> None:
        self.cause, self.places = cause, places


def parse_dates(texts: Sequence[str], order: str | None = None, insist: bool = True) -> Dates:
    """Read a column's distinct texts. Without ``insist``, ``order`` is used only if they cannot tell.

    >>> parse_dates(["3/4/2024", "31/1/2024 08:30"]).days.astype(str).tolist()
    ['2024-04-03', '2024-01-31']
    """
    bare = [unmarked(text) for text in texts]
    split = [split_clock(text) for text in bare]
    simple = [simplified(date) for date, _, _ in split]
    common = in_common_era(simple)
    plain = without_fractions(common)
    parts = _column_parts(plain)
    unit = Counter(part.unit for part in parts if part).most_common(1)
    dates = Dates(np.full(len(texts), _NAT), np.array([seconds for _, seconds, _ in split], float))
    dates.unit = unit[0][0] if unit else "day"
    found = {i: part for i, part in enumerate(parts) if part and part.unit == dates.unit}
    unordered = {i: part for i, part in found.items() if part.unordered}
    if unordered:
        order = _choose_order(unordered, order, insist)
        dates.notes.append(f"as {ORDERS[order]}")
    dates.days[list(found)] = _days(found.values(), order)
    if dates.unit == "week":
        dates.days[[i for i, part in found.items() if part.closes]] -= DAYS_IN["week"] - 1
    ways = {
        "with two-digit years in the hundred years up to next year": any(part.short_year for part in found.values()),
        "with their years converted from a Japanese, Taiwanese or Buddhist era": common != simple,
        "as years with a fraction (2023.5 is the middle of 2023)": plain != common,
        "as spreadsheet day numbers (45292 is 1 January 2024)": any(part.serial for part in found.values()),
        "as the time since 1970, in UTC": any(map(UNIX_TIME.fullmatch, bare)),
        "by the clock as written, without converting time zones": any(zone for _, _, zone in split),
    }
    dates.notes += [way for way, was_used in ways.items() if was_used]
    if marked := next((texts[i] for i in found if bare[i] != texts[i]), None):
        dates.notes.append(f"without their footnote marks (as in {quoted(marked)})")
    return dates


def readable_days(texts: Sequence[str], order: str | None = None) -> np.ndarray:
    """Return the days that can be read, for a glance at a column. If their order is unclear, none can."""
    try:
        days = parse_dates(texts, order).days
    except UnclearOrderError:
        return np.zeros(0, "datetime64[D]")
    return days[~np.isnat(days)]


def _column_parts(texts: list[str]) -> list[_Parts | None]:
    """Read the texts as English or numbers and, only if that fails, in the language that they are in."""
    parts = [_parts(text) for text in texts]
    if all(part or not text for part, text in zip(parts, texts, strict=True)):
        return parts
    try:
        return [_parts(text) for text in in_english(texts)]
    except UnclearMonthError as doubt:
        raise UnclearOrderError(_TWO_MONTHS, doubt.place) from None


def parse_bound(text: str, name: str, order: str | None) -> np.datetime64:
    """Read a date parameter. As ``end``, a month or a year means its last day."""
    try:
        dates = parse_dates([text], order, insist=False)
    except UnclearOrderError:
        raise InputError(f"{name} is {quoted(text)}, which fits two orders. Write it as YYYY-MM-DD.") from None
    if np.isnat(dates.days[0]):
        raise InputError(f"{name} is {quoted(text)}, which is not a date. Write it as YYYY-MM-DD.")
    return period_ends(dates.days, dates.unit)[0] - 1 if name == "end" else dates.days[0]


def parse_hours(text: str, name: str) -> float:
    try:
        if 0 <= float(text) < np.inf:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{name} is {quoted(text)}, but this log is in operating hours. Give a number of hours.")


def as_days(dates: pd.Series) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[D]")


def period_ends(starts: np.ndarray, unit: str) -> np.ndarray:
    """Return the day after each period."""
    if unit in DAYS_IN:
        return starts + DAYS_IN[unit]
    return (starts.astype("datetime64[M]") + MONTHS_IN[unit]).astype("datetime64[D]")


def steps_between(days: np.ndarray) -> np.ndarray:
    """Return the days from each distinct date to the next."""
    return np.diff(np.unique(days)).astype(int)


@lru_cache(maxsize=1 << 16)
def _parts(text: str) -> _Parts | None:
    if re.fullmatch(r"\d+", text, re.A):
        return _packed(text)
    if (week := _WEEK_OF.match(text)) and (day := _separated(text[week.end() :])) and day.unit == "day":
        return day._replace(unit="week", closes=bool(week["end"]))
    return _named_period(text) or _run_of_months(text) or _separated(text) or _first_to_last_day(text)


def _named_period(text: str) -> _Parts | None:
    if quarter := re.fullmatch(r"(\d{4}|\d\d)[- /.年]*q([1-4])|q([1-4])[- /.]*(\d{4}|\d\d)", text):
        year, number = int(quarter[1] or quarter[4]), int(quarter[2] or quarter[3])
        return _Parts((year, 3 * number - 2, 1), "quarter", short_year=year < 100)
    if half := re.fullmatch(r"(\d{4})[- /.年]*h([12])|h([12])[- /.]*(\d{4}|\d\d)", text):
        year, number = int(half[1] or half[4]), int(half[2] or half[3])
        return _Parts((year, 6 * number - 5, 1), "half-year", short_year=year < 100)
    if text.endswith(FOUR_WEEKS_MARK) and (first := _separated(text.removesuffix(FOUR_WEEKS_MARK))):
        return first._replace(unit=FOUR_WEEKS)
    if month := re.fullmatch(r"(\d{4}) ?m(\d\d?)", text, re.A):
        return _Parts((int(month[1]), int(month[2]), 1), "month")
    if week := _NUMBERED_WEEK.fullmatch(text):
        with suppress(ValueError):
            monday = datetime.date.fromisocalendar(int(week[1] or week[4]), int(week[2] or week[3]), 1)
            return _Parts((monday.year, monday.month, monday.day), "week")
    return None


def _first_to_last_day(text: str) -> _Parts | None:
    """Read a week, month, quarter or year from its two ends: "2023-04-01/2024-03-31", "2 jan - 8 jan 2023".

    Day and month are in the order that makes the span such a period.
    """
    ends = _UNTIL.split(_DAYS_AFTER_MONTH.sub(r"\2-\3 \1", " ".join(text.split())))
    last = _separated(simplified(ends[1])) if len(ends) == 2 else None
    if not last or last.unit != "day":
        return None
    lasts = [_days([last], order)[0] for order in _OTHER_ORDER]
    periods = {period for day in lasts if not np.isnat(day) for period in _periods_ending(day)}
    found = [(first, unit) for first, unit in periods if _may_name(ends[0], first)]
    if len(found) != 1:
        return None
    first, unit = found[0]
    return _Parts((first.year, first.month, first.day), unit)


def _periods_ending(last: np.datetime64) -> list[tuple[Any, str]]:
    """Return the first day and the unit of each period that may end on a day. A week may lack its weekend."""
    periods = [((last + 1 - days).item(), "week") for days in (5, 6, 7)]
    if (after := (last + 1).astype("datetime64[M]")) == last + 1:
        periods += [((after - months).item(), unit) for unit, months in MONTHS_IN.items()]
    return periods


def _may_name(text: str, day: datetime.date) -> bool:
    """Say whether a text gives a date's day, and at most its month and year besides, in any order."""
    written = Counter(int(word) if word.isdecimal() else MONTHS.get(word) for word in re.findall(r"\d+|[a-z]+", text))
    parts = [day.day, day.month, day.year if day.year in written else day.year % 100]
    return written == Counter(parts[: written.total()]) and bool(written)


def _run_of_months(text: str) -> _Parts | None:
    """Read "jan-mar 2021", "apr 2020 to mar 2021" and "year ending march 2021"."""
    if ending := re.fullmatch(r"(year|quarter) (?:ending|ended|to) (?:3[01] +)?([a-z]+) (\d{4})", text):
        name, year, length = ending[2], int(ending[3]), MONTHS_IN[ending[1]]
    elif run := re.fullmatch(r"([a-z]+)(?: (\d{4}))? ?(?:-|to) ?([a-z]+) (\d{4})", text):
        name, year = run[3], int(run[4])
        length = MONTHS.get(name, 0) - MONTHS.get(run[1], 99) + 1 + 12 * (year - int(run[2] or year))
    else:
        return None
    unit = {3: "quarter", 6: "half-year", 12: "year"}.get(length)
    if not unit or name not in MONTHS:
        return None
    year, month = divmod(12 * year + MONTHS[name] - length, 12)
    return _Parts((year, month + 1, 1), unit)


def _separated(text: str) -> _Parts | None:
    if not re.fullmatch(r"[-/., \da-z年月日]+", text, re.A):
        return None
    words, fields = re.findall(r"[a-z]+", text), re.findall(r"\d+", text)
    numbers, sizes = [int(digits) for digits in fields], [len(digits) for digits in fields]
    if not fields or max(sizes) > 4 or 3 in sizes:
        return None
    if words:
        return _with_month_name(words, numbers, sizes)
    if len(fields) == 3 and sizes[0] == 4:
        return _Parts((numbers[0], numbers[1], numbers[2]))
    if len(fields) == 3 and sizes[2] > 1:
        return _Parts((numbers[0], numbers[1], numbers[2]), unordered=True, short_year=sizes[2] == 2)
    if len(fields) == 2 and sizes.count(4) == 1:
        return _Parts((max(numbers), min(numbers), 1), "month")
    return _Parts((numbers[0], 1, 1), "year") if sizes == [4] and text.endswith("年") else None


def _packed(digits: str) -> _Parts | None:
    value, dated = int(digits), 1600 <= int(digits[:4]) <= 2299
    if len(digits) == 5:
        day = _EXCEL_ZERO + datetime.timedelta(value)
        return _Parts((day.year, day.month, day.day), serial=True)
    if year_last := re.fullmatch(r"(\d\d?)(\d\d)((?:19|20)\d\d)", digits):  # no month and day make 19xx or 20xx
        return _separated("/".join(year_last.groups()))
    if dated and len(digits) in (4, 6, 8):
        unit = {4: "year", 6: "month", 8: "day"}[len(digits)]
        return _Parts((int(digits[:4]), int(digits[4:6] or 1), int(digits[6:] or 1)), unit)
    return None


def _with_month_name(words: list[str], numbers: list[int], sizes: list[int]) -> _Parts | None:
    if len(words) > 1 or words[0] not in MONTHS or len(numbers) > 2:
        return None
    if sizes[0] == 4:  # the year comes first
        numbers, sizes = numbers[::-1], sizes[::-1]
    if sizes[-1] == 1:
        return None
    day, unit = (numbers[0], "day") if len(numbers) == 2 else (1, "month")
    return _Parts((numbers[-1], MONTHS[words[0]], day), unit, short_year=sizes[-1] == 2)


def full_year(year: Any) -> Any:
    """Place a two-digit year in the hundred years up to next year."""
    latest = datetime.date.today().year + 1
    return latest - (latest - year) % 100


def _days(parts: Collection[_Parts], order: str | None) -> np.ndarray:
    """Return the dates, with NaT for one that does not exist."""
    numbers = np.array([part.numbers for part in parts], int).reshape(-1, 3)
    unordered, short = (np.array([getattr(part, name) for part in parts], bool) for name in ("unordered", "short_year"))
    if order:
        numbers[unordered] = numbers[unordered][:, [order.index(letter) for letter in "ymd"]]
    year, month, day = numbers.T
    year = np.where(short, full_year(year), year)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    exists = (year >= 1000) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(exists, days, _NAT)


def _monthly_order(read: dict[str, np.ndarray], example: int) -> str:
    """Settle doubtful dates that are either the firsts of the months, or the first days of several Januaries."""
    for order in ("dmy", "mdy"):
        days = read[order]
        if len(days) > 2 and (days == days.astype("datetime64[M]")).all():
            if len(np.unique(days)) > MONTHS_IN["year"]:
                return order
            raise UnclearOrderError(_FITS_SEVERAL.replace("dmy, mdy", f"{order}, {_OTHER_ORDER[order]}"), example)
    raise UnclearOrderError(_FITS_SEVERAL, example)


def _choose_order(parts: dict[int, _Parts], given: str | None, insist: bool) -> str:
    at = np.array(list(parts))
    read = {order: _days(parts.values(), order) for order in ORDERS}
    fits = {order: ~np.isnat(days) for order, days in read.items()}
    only = {"dmy": fits["dmy"] & ~fits["mdy"], "mdy": fits["mdy"] & ~fits["dmy"]}
    shown = [order for order in only if only[order].any()]
    if given == "ymd" and fits["ymd"].any():
        return given
    if len(shown) == 2:
        raise UnclearOrderError(_FITS_NONE, at[only["dmy"].argmax()], at[only["mdy"].argmax()])
    if given and insist and shown and given != shown[0]:
        raise UnclearOrderError(_FITS_ANOTHER, at[only[shown[0]].argmax()])
    differ = fits["dmy"] & (read["dmy"] != read["mdy"])
    if not shown and not given and differ.any():
        return _monthly_order(read, at[differ.argmax()])
    order = "mdy" if given == "mdy" else "dmy"
    if shown:
        order = shown[0]
    # 24-01-31 also reads day first, but then the days pose as years and scatter over decades.
    if not given and fits["ymd"].all() and (not fits[order].all() or 2 * np.ptp(read["ymd"]) < np.ptp(read[order])):
        raise UnclearOrderError(_FITS_SEVERAL, at[0])
    return order

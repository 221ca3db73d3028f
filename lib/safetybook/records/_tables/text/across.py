"""Headings that name periods, as when the months or years run across the columns."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from safetybook.records._tables.text.cells import MISSING, is_number, mostly
from safetybook.records._tables.text.dates import UnclearOrderError, parse_dates
from safetybook.records._tables.text.month_names import BEGINNINGS, ENGLISH, MONTHS, month_meanings
from safetybook.records._tables.text.period_names import period_kind
from safetybook.records._tables.text.spelling import folded

YEAR = re.compile(r"(?:fy ?)?((?:19|20)\d\d)(?:[-/–](?:19|20)?(\d\d))?", re.I)
DAY_AND_MONTH = re.compile(r"\d\d?([-/.])\d\d?\.?|\d\d?\w{0,2}[-. ]+([^\W\d]+)\.?|([^\W\d]+)\.?[- ]\d\d?\w{0,2}")
WITHOUT_YEAR = ("Month", "Quarter")  # the units of "March" and "Q1", where "month" is that of "March 2024"
_FIRST_DAY, _LAST_DAY = np.datetime64("1900-01-01"), np.datetime64("2100-01-01")
_PERIOD_SIGN = re.compile(
    r"(?<!\d)(19|20)\d\d|(?<![a-z\d])((fy|gj) ?\d\d|[qtk][1-4](?!\d)|\d\d?[-/.]\d)|quart|qtr|trim|[月季]"
)
_MOST_WORDS = 8
_MOST_CELLS_PER_PERIOD = 5  # in a row of headings
_FEWEST_FOREIGN_MONTHS = 4  # "description" and "main" begin as months do


class Heading(NamedTuple):
    period: str
    unit: str  # "day", "week", "month", "quarter" or "year", or one of `WITHOUT_YEAR`
    measure: str = ""  # whatever else the heading says


def is_year(text: str) -> bool:
    """Recognise 2023, FY2023 and 2023/24."""
    year = YEAR.fullmatch(text)
    return bool(year and (not year[2] or int(year[2]) == (int(year[1]) + 1) % 100))


def year_in(title: str) -> str | None:
    """Return the one year that a name mentions.

    >>> year_in("Log_2023.csv"), year_in("FY 2023-24"), year_in("2019 to 2023")
    ('2023', 'FY 2023-24', None)
    """
    years = [year[0] for year in re.finditer(rf"(?<!\d){YEAR.pattern}(?!\d)", title, re.I)]
    return years[0] if len(years) == 1 and is_year(years[0]) else None


def is_day_and_month(text: str) -> bool:
    """Recognise 14/3 and 14 Mar."""
    parts = DAY_AND_MONTH.fullmatch(text)
    return bool(parts and (parts[1] == "/" or month_meanings(parts[2] or parts[3] or "")))


@lru_cache(maxsize=4096)
def unit_of(text: str) -> str | None:
    """Return the kind of period that a text names, if it names one."""
    kind = period_kind(text)
    if kind in ("year", "financial year"):
        return "year"
    if kind:
        lacks_year = month_meanings(text) or not re.search(r"\d\d", text)
        return kind.title() if lacks_year else kind
    if not re.search(r"\d\d", text) or re.fullmatch(r"\d{1,5}|\d+[.,]\d+|\d{7,}", text):
        return None
    try:
        dates = parse_dates([text], "dmy", insist=False)
    except UnclearOrderError:
        return "day"
    return dates.unit if _FIRST_DAY <= dates.days[0] < _LAST_DAY else None


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    """Split a heading into its period and the rest.

    >>> read_heading("Hours Jan 2024"), read_heading("Site")
    (Heading(period='Jan 2024', unit='month', measure='Hours'), None)
    """
    if unit := unit_of(text):
        return Heading(text, unit)
    words = re.sub(r"_|(?<=[^\W\d])(?=(19|20)\d\d$)", " ", text).split()
    if len(words) > _MOST_WORDS:
        return None
    for size in reversed(range(1, len(words))):
        for period, rest in [(words[:size], words[size:]), (words[-size:], words[:-size])]:
            if unit := unit_of(" ".join(period).strip("()")):
                return Heading(" ".join(period).strip("()"), unit, " ".join(rest).strip(" -–:"))
    return None


def with_months_named(row: list[str]) -> list[str]:
    """Write out a run of twelve months that are given by number or by initial.

    >>> with_months_named(["Year", *"AMJJASONDJFM"])[:3]
    ['Year', 'Apr', 'May']
    """
    if len(row) < len(ENGLISH):
        return row
    short = "".join(f"{cell.lower().removeprefix('m') if cell[1:].isdecimal() else cell.lower()}," for cell in row)
    short = re.sub(r"(?<=,)0(?=\d,)", "", f",{short}")
    for first in range(len(ENGLISH)):
        months = np.roll(np.arange(len(ENGLISH)), -first).tolist()
        for run in ([str(month + 1) for month in months], [ENGLISH[month][0] for month in months]):
            before, found, after = short.partition(f",{','.join(run)},")
            if found and not before.endswith(",0") and not after.startswith("13,"):
                start = before.count(",")
                return [*row[:start], *(ENGLISH[month][:3].title() for month in months), *row[start + len(run) :]]
    return row


def may_name_periods(texts: Sequence[str]) -> bool:
    """Turn most rows away at a glance, before the month names of other languages have to be loaded."""
    cells = [folded(text) for text in texts if text]
    words = [re.findall(r"[^\W\d_]+", cell) for cell in cells]
    plain = [_PERIOD_SIGN.search(cell) or MONTHS.keys() & own for cell, own in zip(cells, words, strict=True)]
    fewest = max(2, len(cells) // _MOST_CELLS_PER_PERIOD)
    if sum(map(bool, plain)) >= fewest:
        return True
    foreign = [any(word[:3] in BEGINNINGS for word in own) for own in words]
    fewest = max(fewest, _FEWEST_FOREIGN_MONTHS)
    return any(is_month and len(list(run)) >= fewest for is_month, run in groupby(foreign))


def names_periods(head: Sequence[Sequence[str]], index: int) -> bool:
    """Say whether a row has a run of periods as headings, with amounts below them and no column names above."""
    row = head[index]
    above = set(head[index - 1]) - MISSING if index else set()
    if len(above) >= len(row) or not may_name_periods(row):
        return False
    columns = [place for place, cell in enumerate(row) if cell and unit_of(cell)]
    if len({row[place] for place in columns}) < 2 or not _in_order([row[place] for place in columns]):
        return False
    for cells in head[:index]:
        names = {cells[place] for place in columns if place < len(cells) and not unit_of(cells[place])} - MISSING
        if len(names) > len(columns) / 2 and len(names) > 1:
            return False
    below = [cells[place] for cells in head[index + 1 :] for place in columns if place < len(cells)]
    below = [cell for cell in below if cell not in MISSING]
    return mostly(below, is_number)


def _in_order(periods: list[str]) -> bool:
    """Tell a run of years from a record whose numbers happen to lie near 2000."""
    if not all(map(str.isdecimal, periods)):
        return True
    return bool(np.median(np.abs(np.diff([int(period) for period in dict.fromkeys(periods)]))) == 1)

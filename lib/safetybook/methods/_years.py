"""A dated record by the year: calendar or financial years, rolling ones, and this year against last."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook.methods._calendar import months_of
from safetybook.methods.changes import Comparison, compare_at
from safetybook.methods.timeline import Timeline

#: Weeks and four-week periods never begin on the same date twice, so dates this many days apart count as the same.
SLACK = 7


class YearOnYear(NamedTuple):
    """The latest year, or as much of it as has a counterpart, and the same dates a year before."""

    earlier: Timeline
    later: Timeline
    comparison: Comparison

    @property
    def verdict(self) -> str:
        if self.comparison.interval.low > 1:
            return "higher"
        return "lower" if self.comparison.interval.high < 1 else "no clear difference"


def first_month_of_year(periods: Timeline, year_starts: int | None) -> int:
    """Return the month, from 1 to 12, in which years start. Counts by the year bring their own."""
    months = months_of(periods.days)
    if np.all(np.diff(months) == 12):
        return int(months[0] % 12 + 1)
    return year_starts or 1


def by_year(periods: Timeline, first_month: int) -> Timeline:
    """Return a bin for each year. A period belongs to the year in which it begins."""
    years = (months_of(periods.days[:-1]) - (first_month - 1)) // 12
    return periods.merged(np.flatnonzero(np.diff(years)) + 1)


def rolling_years(periods: Timeline) -> pd.DataFrame:
    """Return the twelve months that end with each period: the ``first`` period, ``events`` and ``exposure``.

    The index is the last period. It leaves out any whose twelve months are not in the record, or have no exposure.
    """
    opening = months_of(periods.days[:-1])
    closing = opening if np.all(np.diff(opening) == 1) else months_of(periods.days[1:] - 1)
    lasts = np.flatnonzero(np.isin(closing - 11, opening) & (closing - 11 <= opening))
    firsts = np.searchsorted(opening, closing[lasts] - 11)
    parts = [periods.part(int(first), int(last) + 1) for first, last in zip(firsts, lasts, strict=True)]
    events, exposure = [part.events for part in parts], [part.total for part in parts]
    years = pd.DataFrame({"first": firsts, "events": events, "exposure": exposure}, lasts)
    return years[years["exposure"] > 0]


def year_on_year(record: Timeline, year_start: float, confidence: float, scatter: float) -> YearOnYear | None:
    """Compare the year that starts at that position with the one before, over the dates that both have."""
    first, last = int(np.searchsorted(record.edges, year_start)), len(record)
    if _edge_years_on(record, first, -1) is None:
        first = max(first, _edge_years_on(record, 0, 1) or last)
    before, until = _edge_years_on(record, first, -1), _edge_years_on(record, last, -1)
    if before is None or until is None or not before < until <= first < last:
        return None
    earlier, later = record.part(before, until), record.part(first, last)
    if not (earlier.total and later.total):
        return None
    pair = Timeline(np.arange(3), np.array([earlier.events, later.events]), np.array([earlier.total, later.total]))
    return YearOnYear(earlier, later, compare_at(pair, 1, confidence, scatter))


def _edge_years_on(record: Timeline, edge: int, years: int) -> int | None:
    """Return the edge that lies so many years from this one, if there is one."""
    date = np.datetime64(pd.Timestamp(record.days[edge]) + pd.DateOffset(years=years), "D")
    distances = np.abs(record.days - date).astype(int)
    nearest = int(distances.argmin())
    slack = 0 if record.daily else SLACK
    return nearest if distances[nearest] <= slack else None

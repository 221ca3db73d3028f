"""The stretches of time that an accident file covers. All times are in years, such as 2020.5."""

from dataclasses import dataclass

import numpy as np

from safetybook.records._tables.dating.window import Window

TELLING = 10  # a stretch that should hold this many accidents and has none is not covered by the file
NOISE = 1e-9  # years: two times this close are the same


@dataclass(frozen=True)
class Coverage:
    """A stretch for each calendar year that is covered, in whole or in part."""

    starts: np.ndarray
    ends: np.ndarray

    def years_between(self, first: np.ndarray | float, last: float) -> np.ndarray:
        """Return the time covered up to ``last``, from each of the times in ``first``."""
        overlaps = np.minimum(self.ends, last) - np.maximum(self.starts, np.asarray(first)[..., None])
        return overlaps.clip(min=0).sum(axis=-1).round(9)

    def missing_years(self, first: float, last: float) -> list[int]:
        spanned = range(int(first), int(np.ceil(last)))
        return sorted(set(spanned) - set(np.floor(self.starts).astype(int)))


def in_years(days: np.ndarray) -> np.ndarray:
    """Return dates as years, with every month a twelfth, so that five calendar years are exactly five."""
    months = days.astype("datetime64[M]")
    length = (months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")
    return 1970 + (months.astype(float) + (days - months) / length) / 12


def year_of(day: np.datetime64) -> float:
    return in_years(np.array([day]))[0]


def month_of(year: float) -> str:
    """Write the month in which a time lies.

    >>> month_of(2020.5)
    '2020-07'
    """
    return str(np.datetime64(int(np.floor((year - 1970) * 12 + 1e-6)), "M"))


def find_coverage(days: np.ndarray, window: Window) -> Coverage:
    """Judge what is covered by a file with accidents on these days, all inside the window."""
    yearly = _accidents_a_year(days)
    first, last = in_years(np.array([window.start, window.end + 1]))
    if window.inferred[0]:
        first = _inferred_start(first, yearly)
    if window.inferred[1]:
        last = _inferred_end(last, yearly)
    years = np.arange(np.floor(first), np.ceil(last))
    starts = np.maximum(years, first)
    ends = np.minimum(years + 1, last)
    covered = np.isin(years, np.floor(in_years(days))) | (yearly * (ends - starts) < TELLING)
    return Coverage(starts[covered], ends[covered])


def _accidents_a_year(days: np.ndarray) -> float:
    """Return the lower of two rates: over the months that have an accident, and over such years less one."""
    months = len(np.unique(days.astype("datetime64[M]")))
    years = len(np.unique(days.astype("datetime64[Y]")))
    return min(len(days) / max(months, 1) * 12, len(days) / max(years - 1, 1))


def _inferred_start(first: float, yearly: float) -> float:
    """A thin file covers whole years, and a dense one shows the month in which it begins."""
    if yearly * (first - np.floor(first)) < TELLING:
        return np.floor(first)
    return np.floor(first * 12 + NOISE) / 12


def _inferred_end(last: float, yearly: float) -> float:
    """A thin file covers its last year as far as that has gone, and a dense one shows the month in which it ends."""
    if yearly * (np.ceil(last) - last) < TELLING:
        this_month = year_of(np.datetime64("today", "M").astype("datetime64[D]"))
        return min(np.ceil(last), max(last, this_month))
    return np.ceil(last * 12 - NOISE) / 12

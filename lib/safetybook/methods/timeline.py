"""A record of events over time, in the one form that dates, monthly counts and operating hours share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import denoised, exceeds, falls_short, nearest_whole, whole_part
from safetybook.methods._calendar import COMMON_YEAR, calendar_day, months_of, require_consecutive
from safetybook.methods._inputs import checked, require_numbers, require_same_rows

__all__ = ["Timeline"]

_FINE_BINS = 2000  # for exact times: a change is then placed to a twentieth of a per cent of the window
_BLOCKS_OF_HOURS = 24
_THURSDAY = 3  # the weekday of 1970-01-01, from which numpy counts
# The most blocks: ten years of months, about a month each in a daily record of under a year, or two dozen periods.
_MOST_MONTHLY_BLOCKS = 120
_MOST_DAILY_BLOCKS = 12
_MOST_OTHER_BLOCKS = 24


@brief
@dataclass(frozen=True)
class Timeline:
    """Events counted in consecutive bins, each with its own time at risk.

    Attributes
    ----------
    edges
        The bins' boundaries: days since ``origin``, or operating hours when there is no origin.
    counts
        Events in each bin.
    exposure
        Time at risk in each bin: its length, or the hours worked in it.
    origin
        The calendar day on which position 0 falls.
    times
        The events' exact positions, where they are known.
    """

    edges: np.ndarray
    counts: np.ndarray
    exposure: np.ndarray
    origin: np.datetime64 | None = None
    times: np.ndarray | None = None

    def __post_init__(self) -> None:
        require_same_rows({"counts": self.counts, "exposure": self.exposure})
        for name in ("edges", "counts", "exposure", "times"):
            values = getattr(self, name)
            require_numbers(values, name)
            if values is not None:
                object.__setattr__(self, name, np.asarray(values))
        if self.origin is not None and getattr(self.origin, "dtype", None) != "datetime64[D]":
            object.__setattr__(self, "origin", calendar_day(self.origin))

    @classmethod
    @checked(labels=("origin",))
    def from_counts(cls, counts: ArrayLike, edges: ArrayLike | None = None, origin: Any = None) -> "Timeline":
        """Build a timeline from counts per period. The periods are one unit long unless ``edges`` says otherwise.

        Parameters
        ----------
        counts
            The events in each period, with none left out. A Series indexed by dates, periods or years must have
            them all, in order.
        edges
            The periods' boundaries, one more than the counts: in days since ``origin``, or in any unit without
            one.
        origin
            The date of position 0, such as "2021-01-01".

        Examples
        --------
        >>> Timeline.from_counts([13, 16, 5], edges=[0, 20, 40, 60]).events
        34
        """
        if isinstance(origin, str):
            origin = origin or None
        if origin is not None:
            origin = calendar_day(origin)
        if isinstance(counts, pd.Series):
            require_consecutive(counts.index, edges is not None, origin)
        counts = np.asarray(counts, dtype=float)
        edges = np.arange(len(counts) + 1.0) if edges is None else np.asarray(edges, dtype=float)
        if not len(counts) or len(edges) != len(counts) + 1 or not np.all(np.diff(edges) > 0):
            raise InputError("The periods' edges must rise, and be one more in number than the counts.")
        if not np.all((counts >= 0) & (counts % 1 == 0)):
            raise InputError("Each period's count must be a whole number of zero or more.")
        return cls(edges, counts.astype(int), np.diff(edges), origin)

    @classmethod
    @checked()
    def from_times(cls, times: ArrayLike, end: float, start: float = 0.0) -> "Timeline":
        """Build a timeline from exact event times, watched from ``start`` to ``end``.

        Parameters
        ----------
        times
            The events' times, as numbers such as operating hours, in any order.
        end, start
            When watching ended and began, in the same unit.
        """
        times = np.asarray(times, dtype=float)
        outside = falls_short(times, start) | exceeds(times, end) | np.isnan(times)
        if not start < end < np.inf or outside.any():
            raise InputError(f"Every event must lie in the window from {start:g} to {end:g}, which must have a length.")
        edges = np.linspace(start, end, _FINE_BINS + 1)
        bins = np.minimum(whole_part((times - start) * (_FINE_BINS / (end - start))), _FINE_BINS - 1)
        return cls(edges, np.bincount(bins, minlength=_FINE_BINS), np.diff(edges), None, times)

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def events(self) -> int:
        """The number of events."""
        return int(self.counts.sum())

    @cached_property
    def clock(self) -> np.ndarray:
        """The exposure accumulated at each edge."""
        return np.concatenate([[0.0], np.cumsum(self.exposure)])

    @property
    def total(self) -> float:
        """The whole exposure."""
        return float(self.clock[-1])

    @property
    def span(self) -> float:
        """The window's length in days, or in operating hours."""
        return float(self.edges[-1] - self.edges[0])

    @property
    def pace(self) -> float:
        """The exposure that a coming day is taken to bring: as much as a day of the latest year of work had."""
        if np.all((self.exposure == np.diff(self.edges)) | (self.exposure == 0)):
            return 1.0  # the exposure is the time itself
        last = self.edges[np.flatnonzero(self.exposure)[-1] + 1]
        first = max(last - COMMON_YEAR, self.edges[0])
        return float((self.total - np.interp(first, self.edges, self.clock)) / (last - first))

    @property
    def daily(self) -> bool:
        """Whether each bin is one calendar day."""
        return self.origin is not None and self.span == len(self)

    @cached_property
    def days(self) -> np.ndarray:
        """The calendar day at each edge."""
        assert self.origin is not None, "operating hours have no calendar"
        return self.origin + self.edges.astype(int)

    def weekdays(self) -> np.ndarray:
        """Return each bin's day of the week, with Monday as 0."""
        return (self.days[:-1].astype(int) + _THURSDAY) % 7

    @checked()
    def part(self, first: int, last: int | None = None) -> "Timeline":
        """Return the bins from ``first`` up to, but not including, ``last``.

        Parameters
        ----------
        first, last
            Indices of bins. Without ``last``, the part runs to the end.
        """
        last = len(self) if last is None else last
        edges = self.edges[first : last + 1]
        times = self.times
        if times is not None:
            before = int(self.counts[:first].sum())
            times = np.sort(times)[before : before + int(self.counts[first:last].sum())]
        return Timeline(edges, self.counts[first:last], self.exposure[first:last], self.origin, times)

    @checked()
    def weighted(self, exposure: np.ndarray) -> "Timeline":
        """Return the same events with another exposure in each bin.

        Parameters
        ----------
        exposure
            A value for each bin, in order.
        """
        return replace(self, exposure=exposure)

    @checked()
    def merged(self, cuts: ArrayLike) -> "Timeline":
        """Return coarser bins, keeping only the edges with these indices and the two ends.

        Parameters
        ----------
        cuts
            Indices of edges.
        """
        cuts = np.unique(np.concatenate([[0], np.asarray(cuts, dtype=int), [len(self)]]))
        counts = np.add.reduceat(self.counts, cuts[:-1])
        exposure = np.add.reduceat(self.exposure, cuts[:-1])
        return Timeline(self.edges[cuts], counts, exposure, self.origin)

    @checked()
    def by_calendar(self, months: int = 1) -> "Timeline":
        """Return a bin for each calendar month, quarter (3) or year (12). Longer periods stay as they are.

        Parameters
        ----------
        months
            The months in a bin.
        """
        period = months_of(self.days[:-1]) // months
        return self.merged(np.flatnonzero(np.diff(period)) + 1)

    @checked()
    def nearest_edges(self, shares: ArrayLike) -> np.ndarray:
        """Return the inner edges nearest to those shares of the exposure, with some exposure between each two.

        Parameters
        ----------
        shares
            Numbers between 0 and 1.
        """
        targets = np.asarray(shares) * self.total
        # A target on a stretch without exposure takes that stretch's end, on whichever side noise has put it.
        passed = np.searchsorted(denoised(self.clock), denoised(targets), "right") - 1
        edges = np.maximum(nearest_whole(np.interp(targets, self.clock, np.arange(len(self) + 1))), passed)
        edges = edges[np.unique(self.clock[edges], return_index=True)[1]]
        return edges[(self.clock[edges] > 0) & (self.clock[edges] < self.total)]

    @checked()
    def blocks(self, least: float) -> "Timeline":
        """Return blocks of like exposure that each expect about ``least`` events or more.

        They are whole months where the record has twelve, so that a busy month is not split in two.

        Parameters
        ----------
        least
            The events that a block should expect.
        """
        if self.origin is not None and self.span >= COMMON_YEAR:
            base, most = self.by_calendar(), _MOST_MONTHLY_BLOCKS
        elif self.daily:
            base, most = self, _MOST_DAILY_BLOCKS
        else:
            base, most = self, _MOST_OTHER_BLOCKS
        count = int(min(self.events / least, most, len(base)))
        return base.merged(base.nearest_edges(np.arange(1, count) / max(count, 1)))


def without_bounds(timeline: Timeline, started_by_event: bool, ended_by_event: bool) -> Timeline:
    """Return the counts without the events that set the window, which lie at its ends by rule and not by chance."""
    counts = timeline.counts.copy()
    for end, is_set in ((0, started_by_event), (-1, ended_by_event)):
        if is_set and counts[end]:
            counts[end] -= 1
    return Timeline(timeline.edges, counts, timeline.exposure, timeline.origin)


def months_or_blocks(timeline: Timeline) -> Timeline:
    """Return a record by calendar month. Exact operating hours give 24 blocks, and counts by hours stay as they are."""
    if timeline.origin is not None:
        return timeline.by_calendar()
    if timeline.times is None:
        return timeline
    return timeline.merged(np.arange(_BLOCKS_OF_HOURS) * len(timeline) // _BLOCKS_OF_HOURS)

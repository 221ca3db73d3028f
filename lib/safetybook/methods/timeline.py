"""A record of events over time, in the one form that dates, monthly counts and operating hours share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from safetybook import InputError

__all__ = ["Timeline"]

_FINE_BINS = 2000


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

    @classmethod
    def from_counts(cls, counts: ArrayLike, edges: ArrayLike | None = None, origin: str | None = None) -> "Timeline":
        """Build a timeline from counts per period. The periods are one unit long unless ``edges`` says otherwise.

        >>> Timeline.from_counts([13, 16, 5], edges=[0, 20, 40, 60]).events
        34
        """
        counts = np.asarray(counts, dtype=float)
        edges = np.arange(len(counts) + 1.0) if edges is None else np.asarray(edges, dtype=float)
        if not len(counts) or len(edges) != len(counts) + 1 or not np.all(np.diff(edges) > 0):
            raise InputError("The periods' edges must rise, and be one more in number than the counts.")
        if not np.all((counts >= 0) & (counts % 1 == 0)):
            raise InputError("Each period's count must be a whole number of zero or more.")
        return cls(edges, counts.astype(int), np.diff(edges), np.datetime64(origin, "D") if origin else None)

    @classmethod
    def from_times(cls, times: ArrayLike, end: float, start: float = 0.0) -> "Timeline":
        """Build a timeline from exact event times, watched from ``start`` to ``end``."""
        times = np.asarray(times, dtype=float)
        if not (start < end < np.inf and (not times.size or (start <= times.min() and times.max() <= end))):
            raise InputError(f"Every event must lie in the window from {start:g} to {end:g}, which must have a length.")
        edges = np.linspace(start, end, _FINE_BINS + 1)
        bins = ((times - start) * (_FINE_BINS / (end - start))).astype(int)
        return cls(
            edges, np.bincount(np.minimum(bins, _FINE_BINS - 1), minlength=_FINE_BINS), np.diff(edges), None, times
        )

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def events(self) -> int:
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
    def daily(self) -> bool:
        return self.origin is not None and self.span == len(self)

    @cached_property
    def days(self) -> np.ndarray:
        """The calendar day at each edge."""
        assert self.origin is not None, "operating hours have no calendar"
        return self.origin + self.edges.astype(int)

    def weekdays(self) -> np.ndarray:
        """Return each bin's day of the week, with Monday as 0."""
        return (self.days[:-1].astype(int) + 3) % 7

    def part(self, first: int, last: int | None = None) -> "Timeline":
        """Return the bins from ``first`` up to, but not including, ``last``."""
        last = len(self) if last is None else last
        edges, times = self.edges[first : last + 1], self.times
        if times is not None:
            before = int(self.counts[:first].sum())
            times = np.sort(times)[before : before + int(self.counts[first:last].sum())]
        return Timeline(edges, self.counts[first:last], self.exposure[first:last], self.origin, times)

    def weighted(self, exposure: np.ndarray) -> "Timeline":
        """Return the same events with another exposure in each bin."""
        return replace(self, exposure=exposure)

    def merged(self, cuts: ArrayLike) -> "Timeline":
        """Return coarser bins, keeping only the edges with these indices and the two ends."""
        cuts = np.unique(np.concatenate([[0], np.asarray(cuts, dtype=int), [len(self)]]))
        sums = (np.add.reduceat(values, cuts[:-1]) for values in (self.counts, self.exposure))
        return Timeline(self.edges[cuts], next(sums), next(sums), self.origin)

    def by_calendar(self, months: int = 1) -> "Timeline":
        """Return a bin for each calendar month, quarter (3) or year (12). Longer periods stay as they are."""
        period = self.days[:-1].astype("datetime64[M]").astype(int) // months
        return self.merged(np.flatnonzero(np.diff(period)) + 1)

    def nearest_edges(self, shares: ArrayLike) -> np.ndarray:
        """Return the inner edges nearest to those shares of the exposure, with some exposure between each two."""
        edges = np.interp(np.asarray(shares) * self.total, self.clock, np.arange(len(self) + 1)).round().astype(int)
        edges = edges[np.unique(self.clock[edges], return_index=True)[1]]
        return edges[(self.clock[edges] > 0) & (self.clock[edges] < self.total)]

    def blocks(self, least: float) -> "Timeline":
        """Return blocks of like exposure that each expect about ``least`` events or more.

        They are whole months where the record has twelve, so that a busy month is not split in two.
        """
        monthly = self.origin is not None and self.span >= 365
        base = self.by_calendar() if monthly else self
        count = int(min(self.events / least, 120 if monthly else 12 if self.daily else 24, len(base)))
        return base.merged(base.nearest_edges(np.arange(1, count) / max(count, 1)))

"""Renewal processes by simulation: each worker followed from failure to failure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import TINY, exceeds
from safetybook.methods._inputs import checked, require_distribution

__all__ = ["Crew", "Histories", "simulate_histories", "simulate_totals"]

MOST_KEPT, MOST_COUNTED = 50_000_000, 1_000_000_000  # gaps drawn, with and without keeping their times
_BLOCK = 2**16  # gaps drawn at a time, which stay in the processor's cache
_TRIAL_GAPS = 2000  # drawn to judge how much work a request is
_GROWTH = 8  # a long history grows by one part in so many at a time, so that few draws are wasted


@brief
class Crew(NamedTuple):
    """Workers who share their gaps' distributions.

    ``gaps`` is one scipy distribution, or a list of them: for the first failure, the second and so on, with
    the last one repeating.
    """

    workers: int
    gaps: Any


@brief
@dataclass(frozen=True)
class Histories:
    """Every failure up to the horizon: its ``worker``, its ``number`` in that worker's history, and its ``time``.

    The workers are numbered from 0 through the crews in turn.
    """

    workers: int
    horizon: float
    worker: np.ndarray
    number: np.ndarray
    time: np.ndarray

    @property
    def total(self) -> int:
        """The number of failures."""
        return len(self.time)

    @checked()
    def counts(self, by: float | None = None) -> np.ndarray:
        """Return each worker's failures by that time, or by the horizon.

        Parameters
        ----------
        by
            A time up to the horizon.
        """
        if by is None:
            return np.bincount(self.worker, minlength=self.workers)
        if exceeds(by, self.horizon):
            raise InputError(f"The workers were followed only to {self.horizon:g}. Simulate a longer horizon.")
        return np.bincount(self.worker[~exceeds(self.time, by)], minlength=self.workers)

    @checked()
    def variance(self, by: float | None = None) -> float:
        """Return the variance of those counts among the workers.

        Parameters
        ----------
        by
            A time up to the horizon.
        """
        return float(self.counts(by).var(ddof=1))

    @checked()
    def time_to(self, number: int) -> np.ndarray:
        """Return each worker's time to that failure, and infinity if it had not come by the horizon.

        Parameters
        ----------
        number
            1 for the first failure, 2 for the second, and so on.
        """
        times = np.full(self.workers, np.inf)
        reached = self.number == number
        times[self.worker[reached]] = self.time[reached]
        return times


@checked()
def simulate_histories(crews: Sequence[Crew], horizon: float, seed: int = 0) -> Histories:
    """Follow every worker to the horizon, and keep the time of every failure.

    Parameters
    ----------
    crews
        The workers, and the distributions of their gaps.
    horizon
        How long each is followed, in the gaps' unit.
    seed
        Of the random draws, so that a run can be repeated.

    Examples
    --------
    >>> from scipy import stats
    >>> simulate_histories([Crew(3, stats.uniform(4, 1))], horizon=11).counts().tolist()
    [2, 2, 2]
    """
    rng = np.random.default_rng(seed)
    first = 0
    parts = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
    for crew, gaps in zip(crews, _gap_lists(crews, horizon, 1, MOST_KEPT), strict=True):
        for workers, numbers, times in _rounds(crew.workers, gaps, horizon, rng):
            parts.append((first + workers, numbers, times))
        first += crew.workers
    return Histories(first, horizon, *(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


@checked()
def simulate_totals(crews: Sequence[Crew], horizon: float, replications: int = 1, seed: int = 0) -> np.ndarray:
    """Return each crew's total failures (columns) in each replication (rows), in a few megabytes at any size.

    Parameters
    ----------
    crews
        The workers, and the distributions of their gaps.
    horizon
        How long each is followed, in the gaps' unit.
    replications
        How many times to simulate the whole workforce.
    seed
        Of the random draws, so that a run can be repeated.
    """
    rng = np.random.default_rng(seed)
    gap_lists = _gap_lists(crews, horizon, replications, MOST_COUNTED)
    totals = np.zeros((replications, len(crews)), int)
    for place, (crew, gaps) in enumerate(zip(crews, gap_lists, strict=True)):
        for workers, _, _ in _rounds(crew.workers * replications, gaps, horizon, rng):
            np.add.at(totals[:, place], workers // crew.workers, 1)
    return totals


def _draw(gap: Any, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    values = gap.rvs(size=shape, random_state=rng) if hasattr(gap, "rvs") else gap.sample(shape, rng=rng)
    return np.asarray(values, dtype=float)


def _gaps_of(crew: Crew) -> list[Any]:
    gaps = list(crew.gaps) if isinstance(crew.gaps, Sequence) else [crew.gaps]
    for gap in gaps:
        require_distribution(gap, "Each of a crew's gaps")
    if not gaps or not all(gap.cdf(0) == 0 for gap in gaps):
        raise InputError(
            "Every gap must be longer than zero, or the failures would never end. Check the distributions."
        )
    return gaps


def _gap_lists(crews: Sequence[Crew], horizon: float, replications: int, most: int) -> list[list[Any]]:
    """Return each crew's list of gaps, having refused a request that would not end."""
    if not 0 < horizon < np.inf or replications < 1 or any(crew.workers < 0 or crew.workers % 1 for crew in crews):
        raise InputError(
            "The horizon must be a finite time above zero, with whole numbers of workers and replications."
        )
    lists = [_gaps_of(crew) for crew in crews]
    draws = 0.0
    for crew, gaps in zip(crews, lists, strict=True):
        typical = np.minimum(_draw(gaps[-1], (_TRIAL_GAPS,), np.random.default_rng(0)), horizon).mean()
        draws += crew.workers * replications * (len(gaps) + horizon / max(typical, TINY))
    if draws > most:
        raise InputError(
            f"That is about {draws:.1e} failures, and the limit is {most:,}. Use fewer workers or a shorter horizon."
        )
    return lists


def _rounds(
    count: int, gaps: list[Any], horizon: float, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield the failures in batches: whose they are, their numbers in those histories, and their times."""
    for first in range(0, count, _BLOCK):
        workers = np.arange(first, min(first + _BLOCK, count), dtype=np.int32)
        clock = np.zeros(len(workers))
        done = 0
        while len(workers):
            gap = gaps[min(done, len(gaps) - 1)]
            width = min(done // _GROWTH, _BLOCK // len(workers))
            if width < 2 or done < len(gaps):
                clock = clock + _draw(gap, clock.shape, rng)
                done += 1
                going = np.flatnonzero(~exceeds(clock, horizon))
                workers, clock = workers[going], clock[going]
                yield workers, np.broadcast_to(np.int32(done), len(workers)), clock
            else:  # long histories of few workers take ever more gaps at a time
                times = clock[:, None] + _draw(gap, (len(workers), width), rng).cumsum(axis=1)
                within = ~exceeds(times, horizon)
                row, column = np.nonzero(within)
                yield workers[row], (done + 1 + column).astype(np.int32), times[row, column]
                done += width
                going = np.flatnonzero(within[:, -1])
                workers, clock = workers[going], times[going, -1]

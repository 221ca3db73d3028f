"""Renewal processes by formula: the count's distribution and mean, and the gaps fitted to records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, optimize, special, stats

from safetybook import InputError
from safetybook.methods.rates import estimate_rate

__all__ = [
    "GapFit",
    "birth_chain_mean",
    "erlang_counts",
    "fit_gaps",
    "mean_cumulative",
    "renewal_function",
    "split_gaps",
]

LEAST_GAPS = 5
# Each family with its log density and log survival at unit scale, which scipy's wrappers make slow to call.
_FAMILIES: dict[str, tuple[Any, Callable[..., np.ndarray], Callable[..., np.ndarray]]] = {
    "exponential": (stats.expon, lambda x: -x, lambda x: -x),
    "gamma": (
        stats.gamma,
        lambda x, a: (a - 1) * np.log(x) - x - special.gammaln(a),
        lambda x, a: np.log(special.gammaincc(a, x)),
    ),
    "Weibull": (stats.weibull_min, lambda x, c: np.log(c) + (c - 1) * np.log(x) - x**c, lambda x, c: -(x**c)),
    "lognormal": (
        stats.lognorm,
        lambda x, s: -((np.log(x) / s) ** 2) / 2 - np.log(s * x * np.sqrt(2 * np.pi)),
        lambda x, s: special.log_ndtr(-np.log(x) / s),
    ),
}


def erlang_counts(counts: ArrayLike, order: int, rate: float, time: float) -> np.ndarray:
    """Return P(N = n) by that time, when each gap is ``order`` exponential stages at that rate.

    The n-th failure is the (order * n)-th stage, so this is the Poisson mass from order * n to
    order * n + order - 1. With order 1 it is the Poisson distribution.
    """
    first = order * np.asarray(counts)
    return stats.poisson.cdf(first + order - 1, rate * time) - stats.poisson.cdf(first - 1, rate * time)


def birth_chain_mean(mean_gaps: Sequence[float], time: float) -> float:
    """Return the exact expected count when the gaps are exponential with these means, the last one repeating.

    >>> round(birth_chain_mean([1460], 2920), 9)
    2.0
    """
    rates = 1 / np.asarray(mean_gaps, dtype=float)
    generator = np.diag([*-rates[:-1], 0.0, 0.0]) + np.diag([*rates[:-1], 0], 1)
    generator[:-1, -1] = rates  # an extra state that adds up the expected failures
    return float(linalg.expm(generator * time)[0, -1])


def renewal_function(gap: Any, times: ArrayLike) -> np.ndarray:
    """Return the expected number of failures by each time, for gaps from any scipy distribution.

    Solves M(t) = F(t) + the integral of F(t - s) dM(s) by the midpoint rule. Past 200 typical gaps, M
    rises along its straight asymptote.

    >>> renewal_function(stats.expon(scale=2), [1, 10]).round(4).tolist()
    [0.5, 5.0]
    """
    times = np.asarray(times, dtype=float)
    if not np.all((times >= 0) & np.isfinite(times)) or gap.cdf(0) > 0:
        raise InputError("The times must be zero or more, and every gap longer than zero.")
    end = min(times.max(initial=0), 200 * gap.mean())
    if not end:
        return np.zeros(times.shape)
    steps = int(np.clip(100 * end / min(gap.median(), np.nan_to_num(gap.std(), nan=np.inf)), 2000, 10_000))
    grid = np.linspace(0, end, steps + 1)
    whole, halves, rises = (gap.cdf(grid), gap.cdf(grid[1:] - end / steps / 2)[::-1].copy(), np.zeros(steps + 1))
    total = 0.0
    for step in range(1, steps + 1):
        rises[step] = (whole[step] + rises[1:step] @ halves[steps - step : -1] - total) / (1 - halves[-1])
        total += rises[step]
    # F is known exactly between the grid's points, so only the smoother remainder is interpolated.
    within = np.minimum(times, end)
    return gap.cdf(within) + np.interp(within, grid, np.cumsum(rises) - whole) + (times - within) / gap.mean()


@dataclass(frozen=True)
class GapFit:
    """One family fitted to the gaps. ``distribution`` is scipy's, and ``shape`` is NaN for the exponential."""

    name: str
    distribution: Any
    shape: float
    log_likelihood: float
    aic: float


def split_gaps(worker: np.ndarray, ages: np.ndarray, watched: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the gaps that ended in an accident, and each worker's last one, which had not ended."""
    order = np.lexsort([ages, worker])
    worker, ages, last = worker[order], ages[order], np.zeros(len(watched))
    last[worker] = ages
    return ages - np.where(np.diff(worker, prepend=-1) == 0, np.roll(ages, 1), 0), watched - last


def fit_gaps(finished: ArrayLike, unfinished: ArrayLike = ()) -> list[GapFit]:
    """Fit exponential, gamma (which includes Erlang), Weibull and lognormal gaps, the best by AIC first.

    An unfinished gap is known only to be longer than it had lasted. The list is empty with fewer than five
    finished gaps, or when they are all the same.
    """
    (ended, ends), (open_, opens) = (
        np.unique(np.asarray(gaps, float), return_counts=True) for gaps in (finished, unfinished)
    )
    if not np.all(ended > 0) or not np.all(open_ >= 0):
        raise InputError("A finished gap must be longer than zero, and an unfinished one zero or more.")
    if ends.sum() < LEAST_GAPS or len(ended) < 2:
        return []
    mean, fits = (ends @ ended + opens @ open_) / ends.sum(), []
    opens, open_ = opens[open_ > 0], open_[open_ > 0]
    for name, (family, density, survival) in _FAMILIES.items():

        def cost(logs: np.ndarray, density: Any = density, survival: Any = survival) -> float:
            *shape, scale = np.exp(logs)
            return -float(ends @ (density(ended / scale, *shape) - logs[-1]) + opens @ survival(open_ / scale, *shape))

        logs = np.log([1, mean] if family.numargs else [mean])
        if family.numargs:
            with np.errstate(all="ignore"):
                corners = logs + np.array([[0, 0], [0.3, 0], [0, 0.3]])
                logs = optimize.minimize(
                    cost, logs, method="Nelder-Mead", options={"xatol": 1e-6, "fatol": 1e-7, "initial_simplex": corners}
                ).x
        *shape, scale = np.exp(logs)
        fits.append(
            GapFit(
                name,
                family(*shape, scale=scale),
                shape[0] if shape else np.nan,
                -cost(logs),
                2 * (cost(logs) + len(logs)),
            )
        )
    return sorted(fits, key=lambda fit: fit.aic)


def mean_cumulative(
    worker: np.ndarray, ages: np.ndarray, watched: np.ndarray, times: ArrayLike, confidence: float = 0.95
) -> pd.DataFrame:
    """Return the mean number of accidents per worker by each time, assuming no model (Nelson's estimate).

    Parameters
    ----------
    worker, ages
        For each accident, the worker's position in ``watched``, and how long they had been watched.
    watched
        Each worker's whole time under watch.

    Returns
    -------
    pandas.DataFrame
        ``time``, ``mean``, Lawless and Nadeau's robust ``error``, and ``low`` and ``high``. The interval is
        the exact Poisson one, widened where that error is the larger.
    """
    order = np.argsort(ages)
    worker, ages, times = worker[order], ages[order], np.asarray(times, float)
    steps = 1 / (len(watched) - np.searchsorted(np.sort(watched), ages))
    squares, until = np.concatenate([[0], np.cumsum(steps**2)]), np.searchsorted(ages, watched, "right")
    reached = np.searchsorted(ages, times, "right")
    mean = np.concatenate([[0], np.cumsum(steps)])[reached]
    pulls = ((np.bincount(worker[:n], steps[:n], len(watched)) - squares[np.minimum(until, n)]) ** 2 for n in reached)
    robust, fourth = np.transpose([(pull.sum(), pull @ pull) for pull in pulls])
    # The accidents so far are worth mean ** 2 / variance independent ones. A variance that rests on a few
    # workers is itself unsure, so it gets Satterthwaite's degrees of freedom.
    weight = np.where(mean > 0, np.maximum(robust, squares[reached]) / np.maximum(mean, 1e-300), 1 / len(watched))
    df = np.clip(2 * robust**2 / np.maximum(fourth - robust**2 / len(watched), 1e-100), 4, max(len(watched) - 1, 4))
    allowance = (special.stdtrit(df, (1 + confidence) / 2) / special.ndtri((1 + confidence) / 2)) ** 2
    low, high = estimate_rate(mean / weight, 1 / weight, confidence, allowance).interval
    return pd.DataFrame({"time": times, "mean": mean, "error": np.sqrt(robust), "low": low, "high": high})

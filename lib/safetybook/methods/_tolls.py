"""The arithmetic of F-N curves and their power-law tails, for any number of groups at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from safetybook import InputError
from safetybook._rounding import LARGEST_EXPONENT
from safetybook.methods.rates import estimate_rate, tail

_STRAY_SHARE = 0.1  # a list of disasters may hold this share of smaller accidents, and still start at its commonest
_MOST_STEPS = 200
_LAST_STEP = 1e-10  # Newton's method leaves an error of about its square


@dataclass(frozen=True)
class Tolls:
    """How many ``accidents`` in each ``group`` had each number of ``deaths``, sorted by group and then by deaths."""

    group: np.ndarray
    deaths: np.ndarray
    accidents: np.ndarray
    groups: int

    @classmethod
    def count(cls, deaths: ArrayLike, group: ArrayLike = 0, groups: int = 1) -> "Tolls":
        """Count the fatal accidents. The groups are numbered from 0."""
        values = np.asarray(deaths, dtype=float)
        if not np.all(np.isfinite(values) & (values >= 0) & (values == np.floor(values))):
            raise InputError("Each accident's deaths must be a whole number of zero or more.")
        fatal = values > 0
        tolls, toll = np.unique(values[fatal].astype(int), return_inverse=True)
        keys, accidents = np.unique(np.broadcast_to(group, values.shape)[fatal] * len(tolls) + toll, return_counts=True)
        owner, toll = np.divmod(keys, len(tolls))
        return cls(owner, tolls[toll], accidents, groups)

    def total(self, values: ArrayLike = 1) -> np.ndarray:
        """Add up a value over each group's accidents."""
        return np.bincount(self.group, self.accidents * values, self.groups)

    def only(self, kept: np.ndarray) -> "Tolls":
        return Tolls(self.group[kept], self.deaths[kept], self.accidents[kept], self.groups)

    def as_bad_or_worse(self) -> np.ndarray:
        """Return the group's accidents with each toll or more."""
        before = np.cumsum(self.accidents) - self.accidents
        return np.cumsum(self.total()).astype(int)[self.group] - before


def share_limits(some: np.ndarray, total: np.ndarray, confidence: float) -> tuple[np.ndarray, np.ndarray]:
    """Return Clopper and Pearson's limits for the share that some accidents are of their total."""
    low = special.betaincinv(np.maximum(some, 1), total - some + 1, tail(confidence))
    high = special.betaincinv(some + 1, np.maximum(total - some, 1), 1 - tail(confidence))
    return np.where(some == 0, 0, low), np.where(some == total, 1, high)


def curve_points(tolls: Tolls, years: float | None, confidence: float) -> pd.DataFrame:
    """Return the table of `fn_curve`, with one group's points after another's."""
    more = tolls.as_bad_or_worse()
    fatal = tolls.total()[tolls.group]
    rate = estimate_rate(more, 1, confidence).per(1 / years if years else np.nan)
    low, high = share_limits(more, fatal, confidence)
    return pd.DataFrame(
        {
            "deaths": tolls.deaths,
            "probability": more / fatal,
            "per_year": rate.value,
            "accidents": more,
            "probability_low": np.where(tolls.deaths == 1, 1, low),
            "probability_high": high,
            "per_year_low": rate.interval.low,
            "per_year_high": rate.interval.high,
        }
    )


def evident_starts(tolls: Tolls) -> np.ndarray:
    """Return the toll from which each list seems complete: its commonest if few lie below that, else its least."""
    present, smallest = np.unique(tolls.group, return_index=True)
    commonest = np.lexsort([-tolls.accidents, tolls.group])[smallest]
    fatal = tolls.total()[present]
    share_below = (fatal - tolls.as_bad_or_worse()[commonest]) / fatal
    starts = np.ones(tolls.groups, int)
    starts[present] = tolls.deaths[np.where(share_below < _STRAY_SHARE, commonest, smallest)]
    return starts


class Tails(NamedTuple):
    """Each group's fit from the toll ``least`` up. The slopes are NaN unless two different tolls lie there."""

    least: np.ndarray
    slope: np.ndarray
    low: np.ndarray
    high: np.ndarray


def fit_tails(tolls: Tolls, least: int | None, confidence: float) -> Tails:
    """Fit the discrete power law by maximum likelihood, with a likelihood-ratio interval."""
    starts = np.full(tolls.groups, least) if least else evident_starts(tolls)
    used = tolls.only(tolls.deaths >= starts[tolls.group])
    fitted = np.bincount(used.group, minlength=used.groups) >= 2
    used = used.only(fitted[used.group])
    renumbered = Tolls(np.cumsum(fitted)[used.group] - 1, used.deaths, used.accidents, int(fitted.sum()))
    slopes = np.full((3, tolls.groups), np.nan)
    if fitted.any():
        slopes[:, fitted] = -_steepness(renumbered, starts[fitted], confidence)
    return Tails(starts, *slopes)


def _steepness(tolls: Tolls, least: np.ndarray, confidence: float) -> np.ndarray:
    """Return three rows: minus the slope, its upper limit and its lower limit.

    The log-likelihood is concave in the steepness and in its logarithm, so Newton's method cannot stray.
    """
    above = np.log(tolls.deaths / least[tolls.group])
    widths = np.log1p(1 / tolls.deaths)

    def log_likelihood(steepness: np.ndarray) -> np.ndarray:
        own = steepness[tolls.group]
        return tolls.total(np.log(-np.expm1(-own * widths)) - own * above)

    def hazards(steepness: np.ndarray) -> np.ndarray:
        return widths / np.expm1(np.minimum(steepness[tolls.group] * widths, LARGEST_EXPONENT))

    def score(steepness: np.ndarray) -> np.ndarray:
        return tolls.total(hazards(steepness) - above)

    def information(steepness: np.ndarray) -> np.ndarray:
        hazard = hazards(steepness)
        return tolls.total(hazard * (hazard + widths))

    too_shallow = tolls.total() / tolls.total(above + widths / 2)
    best = _settle(lambda value: value + score(value) / information(value), too_shallow)
    small_sample = 1 + 1 / tolls.total()
    drop = special.chdtri(1, 2 * tail(confidence)) * small_sample / 2
    floor = log_likelihood(best) - drop

    def toward_floor(value: np.ndarray) -> np.ndarray:
        return value * np.exp((floor - log_likelihood(value)) / (value * score(value)))

    margin = np.exp(np.sqrt(2 * drop / information(best)) / best)
    return np.array([best, _settle(toward_floor, best * margin), _settle(toward_floor, best / margin)])


def _settle(improve: Callable[[np.ndarray], np.ndarray], values: np.ndarray) -> np.ndarray:
    """Improve the values until they stop changing."""
    for _ in range(_MOST_STEPS):
        previous = values
        values = improve(previous)
        if np.all(np.abs(values - previous) <= _LAST_STEP * values):
            break
    return values

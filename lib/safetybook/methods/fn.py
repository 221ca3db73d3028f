"""F-N curves: how often an accident kills N people or more, and how that compares with a criterion."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from safetybook import InputError
from safetybook.methods.rates import Interval, estimate_rate, tail
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, pearson_test

__all__ = ["CRITERIA", "Criterion", "CurveFit", "TailFit", "fit_curve", "fit_tail", "fn_curve"]

ZONES = ("broadly acceptable", "tolerable if ALARP", "unacceptable")


def _fatal(deaths: ArrayLike) -> np.ndarray:
    values = np.asarray(deaths, dtype=float)
    if not np.all((values >= 0) & (values % 1 == 0)):
        raise InputError("Each accident's deaths must be a whole number of zero or more.")
    return values[values > 0].astype(int)


def fn_curve(deaths: ArrayLike, years: float | None = None, confidence: float = 0.95) -> pd.DataFrame:
    """Return the curve at each number of deaths that occurred, with exact intervals point by point.

    Returns
    -------
    pandas.DataFrame
        ``deaths``; the ``accidents`` with that many or more; their ``probability`` among fatal accidents;
        and their frequency ``per_year``, which is NaN without ``years``. The last two have ``_low`` and ``_high``.

    Examples
    --------
    >>> fn_curve([0, 1, 1, 2, 5], years=10)[["deaths", "probability", "per_year"]].values.tolist()
    [[1.0, 1.0, 0.4], [2.0, 0.5, 0.2], [5.0, 0.25, 0.1]]
    """
    values, counts = np.unique(_fatal(deaths), return_counts=True)
    more, total = counts[::-1].cumsum()[::-1], counts.sum()
    rate = estimate_rate(more, 1, confidence).per(1 / years if years else np.nan)
    high = special.betaincinv(more + 1, np.maximum(total - more, 1), 1 - tail(confidence))
    return pd.DataFrame(
        {
            "deaths": values,
            "probability": more / max(total, 1),
            "per_year": rate.value,
            "accidents": more,
            "probability_low": np.where(values == 1, 1, special.betaincinv(more, total - more + 1, tail(confidence))),
            "probability_high": np.where(more == total, 1, high),
            "per_year_low": rate.interval.low,
            "per_year_high": rate.interval.high,
        }
    )


def point_slopes(curve: pd.DataFrame) -> np.ndarray:
    """Return the slope from the curve's first point to each later one: the paper's lg F / lg N."""
    return np.log(curve["probability"].to_numpy()[1:]) / np.log(
        curve["deaths"].to_numpy()[1:] / curve["deaths"].iloc[0]
    )


@dataclass(frozen=True)
class CurveFit:
    """The paper's fit of F = constant * N ** slope. Its intervals are far too narrow; see `fit_tail`."""

    slope: float
    constant: float
    slope_interval: Interval
    constant_interval: Interval
    r_squared: float
    rmse: float


def fit_curve(curve: pd.DataFrame, confidence: float = 0.95) -> CurveFit | None:
    """Fit the cumulative points by least squares on F itself, as the paper does. None with under three."""
    if len(curve) < 3:
        return None
    deaths, share = curve["deaths"].to_numpy(float), curve["probability"].to_numpy()
    slope = -abs(point_slopes(curve)[0])
    fit = optimize.least_squares(
        lambda p: p[0] * deaths ** p[1] - share, [deaths[0] ** -slope, slope], x_scale="jac", ftol=1e-12, xtol=1e-12
    )
    squares, df = 2 * fit.cost, len(curve) - 2
    margin = special.stdtrit(df, 1 - tail(confidence)) * np.sqrt(
        np.abs(np.diag(np.linalg.pinv(fit.jac.T @ fit.jac))) * squares / df
    )
    (constant, slope), (constant_ends, slope_ends) = fit.x, np.column_stack([fit.x - margin, fit.x + margin])
    r_squared = 1 - squares / np.sum((share - share.mean()) ** 2)
    return CurveFit(slope, constant, Interval(*slope_ends), Interval(*constant_ends), r_squared, np.sqrt(squares / df))


@dataclass(frozen=True)
class TailFit:
    """P(N >= n) = (n / least) ** slope, fitted to the accidents themselves by maximum likelihood.

    Attributes
    ----------
    interval
        The slope's likelihood-ratio interval, with a small-sample correction.
    accidents, share
        The fatal accidents with ``least`` deaths or more, and their share of all fatal accidents.
    fit_test
        Chi-squared on bins of deaths that expect five accidents or more, or None with under three bins.
    """

    slope: float
    interval: Interval
    least: int
    accidents: int
    share: float
    fit_test: TestResult | None

    def probability(self, deaths: ArrayLike, slope: float | None = None) -> np.ndarray:
        """Return the share of fatal accidents with that many deaths or more."""
        return self.share * (np.asarray(deaths) / self.least) ** (self.slope if slope is None else slope)


def evident_least(deaths: ArrayLike) -> int:
    """Return the toll from which a list seems complete: its commonest, if under a tenth lie below that."""
    values, counts = np.unique(_fatal(deaths), return_counts=True)
    return int(values[counts.argmax()] if counts[: counts.argmax()].sum() < counts.sum() / 10 else values[0])


def fit_tail(deaths: ArrayLike, least: int | None = None, confidence: float = 0.95) -> TailFit | None:
    """Fit the discrete power law from ``least`` deaths up. None unless two different tolls lie there."""
    fatal = _fatal(deaths)
    if not len(fatal):
        return None
    least = least or evident_least(fatal)
    values, counts = np.unique(fatal[fatal >= least], return_counts=True)
    if len(values) < 2:
        return None
    above, widths, total = np.log(values / least), np.log1p(1 / values), int(counts.sum())

    def log_likelihood(a: float) -> float:
        return float(counts @ (np.log(-np.expm1(-a * widths)) - a * above))

    def score(a: float) -> float:
        return float(counts @ (widths / np.expm1(np.minimum(a * widths, 700)) - above))

    best = optimize.brentq(score, 1e-9, 1e12, maxiter=500)
    floor = log_likelihood(best) - special.chdtri(1, 2 * tail(confidence)) * (1 + 1 / total) / 2
    steep, shallow = (
        optimize.brentq(lambda a: log_likelihood(a) - floor, best, end, maxiter=500) for end in (1e12, 1e-12)
    )
    return TailFit(
        -best, Interval(-steep, -shallow), least, total, total / len(fatal), _fit_test(values, counts, least, best)
    )


def _fit_test(values: np.ndarray, counts: np.ndarray, least: int, a: float) -> TestResult | None:
    total, edges = counts.sum(), [least]
    while len(edges) < 6:  # each bin takes about half of what is left
        left = total * (edges[-1] / least) ** -a
        following = max(edges[-1] + 1, round(edges[-1] * 2 ** min(1 / a, 20)))
        rest = total * (following / least) ** -a
        if min(rest, left - rest) < 5:
            break
        edges.append(following)
    observed = np.bincount(np.searchsorted(edges, values, "right") - 1, counts, len(edges))

    def test(slope: float) -> TestResult | None:
        shares = -np.diff((np.array(edges) / least) ** -slope, append=0)
        return pearson_test(Timeline(np.arange(len(edges) + 1), observed, shares), fitted=1)

    if test(a) is None:
        return None
    # The slope is fitted again to the bins, or the statistic would not have its chi-squared distribution.
    return test(optimize.minimize_scalar(lambda slope: (test(slope) or [0])[0], bounds=(a / 2, 2 * a)).x)


@dataclass(frozen=True)
class Criterion:
    """Lines F = C / N ** steepness that part the unacceptable from the tolerable and the broadly acceptable.

    Attributes
    ----------
    upper, lower
        C of the two lines. ``lower`` is None where a criterion has one line only.
    measure
        The column of `fn_curve` that it judges: "per_year" or "probability".
    least
        The smallest N to which it applies.
    """

    name: str
    upper: float
    lower: float | None
    steepness: float
    measure: str = "per_year"
    least: int = 1

    def zones(self, curve: pd.DataFrame) -> pd.DataFrame:
        """Return each point's ``zone``, and the ``best_zone`` and ``worst_zone`` that its band allows."""
        names = np.array(ZONES if self.lower else ("", "below the line", "above the line"), dtype=object)
        applies = (curve["deaths"] >= self.least) & curve[self.measure].notna()

        def zone(suffix: str) -> pd.Series:
            constant = curve[self.measure + suffix] * curve["deaths"].astype(float) ** self.steepness
            return pd.Series(
                names[(constant > (self.lower or 0)).to_numpy(int) + (constant > self.upper)], curve.index
            ).where(applies)

        return pd.DataFrame({"zone": zone(""), "best_zone": zone("_low"), "worst_zone": zone("_high")})

    def crossing(self, constant: float, slope: float) -> float:
        """Return the N at which F = constant * N ** slope meets the upper line, or infinity if parallel."""
        with np.errstate(divide="ignore", over="ignore"):
            return float(np.exp(np.log(self.upper / constant) / np.float64(slope + self.steepness)))


#: The paper's lines are shares of fatal accidents. The UK gives one point, 50 deaths at 1 in 5,000 a year;
#: the line through it and the second line a hundred times lower are custom. The Dutch line is an orientation value.
CRITERIA = {
    "paper": Criterion("the lines of Zhou and others", 0.1, 0.001, 1, "probability"),
    "uk": Criterion("the customary UK lines", 50 / 5000, 50 / 5000 / 100, 1),
    "dutch": Criterion("the Dutch orientation value", 1e-3, None, 2, least=10),
}

"""An incident table's F-N curve, its fits, and its standing against a criterion."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from safetybook._brief import brief
from safetybook._rounding import exceeds, falls_short
from safetybook.methods._inputs import checked
from safetybook.methods._tolls import Tolls, curve_points, fit_tails
from safetybook.methods.changes import Comparison, compare_at
from safetybook.methods.fn import Criterion, CurveFit, TailFit, fit_curve, fit_tail, fn_curve
from safetybook.methods.timeline import Timeline

__all__ = ["Severity", "assess_severity"]

_LEAST_FOR_TREND = 10  # fatal accidents
_EARLIER_QUARTERS = 3  # of the window; the fourth is recent


@brief
@dataclass(frozen=True)
class Severity:
    """What the deaths say.

    Attributes
    ----------
    curve
        The result of `fn_curve`, with the criterion's zones.
    fatal, deaths
        The number of fatal accidents, and of deaths in them.
    tail, least_squares
        The maximum-likelihood fit and the paper's. None where the tolls do not vary enough.
    crossing
        The toll at which ``tail`` meets the criterion's upper line, if it does at a toll of one or more.
    trend, recent
        The fatal accidents of the last quarter of the time, compared with those before, and their number.
    """

    curve: pd.DataFrame
    fatal: int
    deaths: int
    years: float | None
    tail: TailFit | None
    least_squares: CurveFit | None
    crossing: float | None
    trend: Comparison | None
    recent: int
    confidence: float

    @checked(labels=("measure",))
    def fitted(self, deaths: np.ndarray, measure: str, slope: float | None = None) -> np.ndarray:
        """Return the fitted curve. There must be a ``tail``.

        Parameters
        ----------
        deaths
            The tolls at which to read the curve.
        measure
            "probability" or "per_year".
        slope
            Another slope than the fitted one, such as an end of its interval.
        """
        assert self.tail
        probability = self.tail.probability(deaths, slope)
        if measure == "probability":
            return probability
        return probability * (self.fatal / (self.years or np.nan))


@checked(paired=("deaths", "elapsed"))
def assess_severity(
    deaths: pd.Series,
    years: float | None,
    criterion: Criterion,
    least: int | None = None,
    confidence: float = 0.95,
    elapsed: pd.Series | None = None,
) -> Severity:
    """Build the F-N curve, fit it, and judge it against a criterion.

    Parameters
    ----------
    deaths
        The deaths in each accident.
    years
        The length of the record, if it is known.
    criterion
        The lines to judge the curve by, such as one of `CRITERIA`.
    least
        The smallest toll to fit, as in `fit_tail`.
    confidence
        The level of the intervals.
    elapsed
        The share of the window that had passed at each accident, for the trend.
    """
    curve = fn_curve(deaths, years, confidence)
    is_fatal = np.asarray(deaths) > 0
    fatal = int(is_fatal.sum())
    tail = fit_tail(deaths, least, confidence)
    recent = 0
    trend = None
    if elapsed is not None and fatal >= _LEAST_FOR_TREND:
        recent = int(exceeds(np.asarray(elapsed)[is_fatal], _EARLIER_QUARTERS / 4).sum())
        quarters = Timeline.from_counts([fatal - recent, recent], [0, _EARLIER_QUARTERS, 4])
        trend = compare_at(quarters, _EARLIER_QUARTERS, confidence)
    return Severity(
        curve=curve.join(criterion.zones(curve)),
        fatal=fatal,
        deaths=int(np.sum(deaths)),
        years=years,
        tail=tail,
        least_squares=fit_curve(curve, confidence),
        crossing=_crossing(tail, fatal, years, criterion),
        trend=trend,
        recent=recent,
        confidence=confidence,
    )


def _crossing(tail: TailFit | None, fatal: int, years: float | None, criterion: Criterion) -> float | None:
    """Return the toll at which the fit meets the upper line, if it does so at the least fitted toll or above."""
    if tail is None:
        return None
    height = tail.share
    if criterion.measure != "probability":
        if not years:
            return None
        height *= fatal / years
    # Tolls are counted in multiples of the least one, so that a steep fit cannot overflow.
    rescaled = replace(criterion, upper=criterion.upper / tail.least**criterion.steepness)
    multiple = rescaled.crossing(height, tail.slope)
    if falls_short(multiple, 1) or not np.isfinite(multiple):
        return None
    return multiple * tail.least


@checked(labels=("groups",), paired=("deaths", "groups"))
def severity_by_group(
    deaths: pd.Series,
    groups: pd.Series,
    years: float | None,
    criterion: Criterion,
    least: int | None = None,
    confidence: float = 0.95,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Do what `assess_severity` does for every group at once. As in ``groupby``, a row without a group is in none.

    Returns
    -------
    summary : pandas.DataFrame
        A row for each group, in sorted order: ``group``, ``fatal``, ``deaths``, and the tail's ``slope``,
        ``slope_low`` and ``slope_high``, which are NaN without a fit.
    curves : pandas.DataFrame
        Each group's `Severity.curve` in turn, with a last column ``group``.
    """
    codes, names = pd.factorize(groups, sort=True)
    names = pd.Index(names.tolist())
    tolls = Tolls.count(np.asarray(deaths)[codes >= 0], codes[codes >= 0], len(names))
    tails = fit_tails(tolls, least, confidence)
    summary = pd.DataFrame(
        {
            "group": names,
            "fatal": tolls.total().astype(int),
            "deaths": tolls.total(tolls.deaths).astype(int),
            "slope": tails.slope,
            "slope_low": tails.low,
            "slope_high": tails.high,
        }
    )
    curves = curve_points(tolls, years, confidence)
    return summary, curves.join(criterion.zones(curves)).assign(group=names[tolls.group])

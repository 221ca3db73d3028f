"""An incident table's F-N curve, its fits, and its standing against a criterion."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook.methods.changes import Comparison, compare_at
from safetybook.methods.fn import Criterion, CurveFit, TailFit, fit_curve, fit_tail, fn_curve
from safetybook.methods.timeline import Timeline

__all__ = ["Severity", "assess_severity"]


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

    def fitted(self, deaths: np.ndarray, measure: str, slope: float | None = None) -> np.ndarray:
        """Return the fitted curve as a "probability" or "per_year"."""
        assert self.tail
        return self.tail.probability(deaths, slope) * (
            1 if measure == "probability" else self.fatal / (self.years or np.nan)
        )


def assess_severity(
    deaths: pd.Series,
    years: float | None,
    criterion: Criterion,
    least: int | None = None,
    confidence: float = 0.95,
    elapsed: pd.Series | None = None,
) -> Severity:
    """Build the curve and fit it. ``elapsed`` is the share of the window that had passed at each accident."""
    curve, fatal, tail = (
        fn_curve(deaths, years, confidence),
        int((deaths > 0).sum()),
        fit_tail(deaths, least, confidence),
    )
    crossing = trend = None
    if tail and (years or criterion.measure == "probability"):
        scale = tail.share * (fatal / years if years and criterion.measure == "per_year" else 1)
        relative = Criterion("", criterion.upper / tail.least**criterion.steepness, None, criterion.steepness).crossing(
            scale, tail.slope
        )
        crossing = relative * tail.least if 1 <= relative < np.inf else None
    recent = 0
    if elapsed is not None and fatal >= 10:
        recent = int((elapsed[deaths > 0] > 0.75).sum())
        trend = compare_at(Timeline.from_counts([fatal - recent, recent], [0, 3, 4]), 3, confidence)
    return Severity(
        curve.join(criterion.zones(curve)),
        fatal,
        int(deaths.sum()),
        years,
        tail,
        fit_curve(curve, confidence),
        crossing,
        trend,
        recent,
        confidence,
    )

"""Is a record getting better or worse, since when, and what comes next? The Crow-AMSAA analysis as a whole."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd
from scipy import special

from safetybook._brief import brief
from safetybook._rounding import TINY, first_largest
from safetybook.methods._inputs import checked
from safetybook.methods._monte_carlo import significant
from safetybook.methods._spells import QUESTION_MARGIN
from safetybook.methods.changes import Change, compare_at, find_changes, regimes, stepped
from safetybook.methods.drift import fit_moving_rate
from safetybook.methods.poisson import Regime, latest_stretch
from safetybook.methods.powerlaw import NoFitError, PowerLaw, fit_timeline, fitted_timeline
from safetybook.methods.rates import Forecast, Interval, Rate
from safetybook.methods.rhythm import Rhythm, find_rhythm
from safetybook.methods.timeline import Timeline, months_or_blocks
from safetybook.methods.trend import Dispersion, TestResult, estimate_dispersion, laplace_test

__all__ = ["Growth", "assess_growth", "back_test"]

LEAST_FOR_CURVE = 5  # events; a slope from fewer is too wild to extend
_TREND_MARGIN = 5  # the stretch was picked by looking at the counts, so its trend must be this many times clearer
_MOST_BACK_TESTS = 10
_NEARLY = 0.99  # a year of 365 days serves for a horizon of 366


@brief
@dataclass(frozen=True)
class Growth:
    """A record's trend, cusps and outlook.

    Attributes
    ----------
    fit
        The power law over the whole window, or None, with the reason in ``why_no_fit``.
    even
        Another name for `levelled_fit`.
    beta_interval
        Beta's interval, widened for overdispersion and for a weekly or yearly rhythm.
    trend
        "improving" or "worsening" when that interval excludes 1, and otherwise "no clear trend".
    current, curve
        The stretch since the last cusp, and the power law through it. There is no curve when the stretch has
        under five events, or follows a cusp and has no trend of its own.
    fitted
        The timeline with each bin's expected count as its exposure.
    """

    fit: PowerLaw | None
    even: PowerLaw | None
    why_no_fit: str
    beta_interval: Interval | None
    trend: str
    dispersion: Dispersion
    rhythm: Rhythm
    cusps: list[Change]
    current: Regime
    curve: PowerLaw | None
    fitted: Timeline
    confidence: float

    @property
    def levelled_fit(self) -> PowerLaw | None:
        """The power law on the clock of ``rhythm.levelled``, where weekends and seasons are evened out."""
        return self.even

    @checked()
    def periods(self, timeline: Timeline | None = None) -> Timeline:
        """Return ``fitted``, or another timeline of the record, by month. Operating hours give 24 blocks.

        Parameters
        ----------
        timeline
            The one to divide, if not ``fitted``.
        """
        return months_or_blocks(timeline or self.fitted)

    @checked()
    def band(self, timeline: Timeline, at: np.ndarray | float) -> Interval:
        """Return the band of ``fit`` for the expected running count, widened for a rhythm as beta's interval is.

        Parameters
        ----------
        timeline
            The record that was assessed.
        at
            Amounts of exposure since its start.
        """
        assert self.fit
        plain = self.fit.band(at, self.confidence)
        thinned = _thinned(self.fit, timeline, self.rhythm.levelled).band(at, self.confidence)
        return Interval(np.minimum(plain.low, thinned.low), np.maximum(plain.high, thinned.high))

    @property
    def leading_curve(self) -> PowerLaw | None:
        """The power law where it gives the forecast: on operating hours without a cusp. Else the moving rate does."""
        if self.fitted.origin is None and not self.cusps:
            return self.curve
        return None

    def current_rate(self) -> Rate:
        """Return the rate at the end of the record, per unit of exposure."""
        return (self.leading_curve or self.current).rate(self.confidence)

    @checked()
    def forecast(self, future: float) -> Forecast:
        """Forecast the count in the next ``future`` units of exposure.

        Parameters
        ----------
        future
            The exposure to come, on the clock of ``rhythm.levelled``. See `Rhythm.ahead`.
        """
        return (self.leading_curve or self.current).forecast(future, self.confidence)


def trend_test(growth: Growth) -> TestResult:
    """Return MIL-HDBK-189's test in the least striking reading of beta, so that it agrees with ``beta_interval``."""
    assert growth.fit and growth.levelled_fit
    readings = _readings(growth.fit, growth.levelled_fit, growth.current.longer, growth.rhythm.levelled)
    return max((reading.trend_test() for reading in readings), key=lambda test: test.p_value)


def bad_start(growth: Growth) -> Timeline | None:
    """Return the first month, if it is too high for the rest and a verdict of improvement needs it.

    Beta hangs on the first weeks, and a log is often begun because of a bad month.
    """
    levelled, confidence = growth.rhythm.levelled, growth.confidence
    if growth.trend != "improving" or levelled.origin is None:
        return None
    periods = levelled.by_calendar()
    first, rest = periods.part(0, 1), levelled.part(int(np.searchsorted(levelled.edges, periods.edges[1])))
    if not (first.total and rest.total):
        return None
    comparison = compare_at(periods, periods.edges[1])
    if comparison.ratio > 1 or not significant(comparison.p_value, (1 - confidence) / QUESTION_MARGIN):
        return None
    try:
        fit = replace(fit_timeline(rest), dispersion=estimate_dispersion(rest).allowance(confidence))
    except NoFitError:
        return None
    return None if _verdict(fit.beta_interval(confidence)) == "improving" else first


def _readings(fit: PowerLaw, levelled_fit: PowerLaw, timeline: Timeline, levelled: Timeline) -> list[PowerLaw]:
    """Return the fit on the plain clock, and the two that allow for a weekly or yearly rhythm."""
    return [fit, levelled_fit, _thinned(fit, timeline, levelled)]


def _verdict(interval: Interval | None) -> str:
    if interval is None or interval.low <= 1 <= interval.high:
        return "no clear trend"
    return "improving" if interval.high < 1 else "worsening"


@checked()
def assess_growth(
    timeline: Timeline, confidence: float = 0.95, seed: int = 0, by_event: tuple[bool, bool] = (False, False)
) -> Growth:
    """Fit the power law and search for cusps.

    Parameters
    ----------
    timeline
        The record.
    confidence
        The level of the intervals. Trends and cusps are tested at 1 - ``confidence``.
    seed
        Of the random draws, so that a run can be repeated.
    by_event
        Whether the window opens at the first event, and whether it closes at the last.
    """
    rhythm = find_rhythm(timeline)
    levelled = rhythm.levelled
    try:
        fit = fit_timeline(timeline, *by_event)
        levelled_fit = fit if levelled is timeline else fit_timeline(levelled, *by_event)
    except NoFitError as error:
        return _without_fit(timeline, rhythm, str(error), confidence)
    fitted = fitted_timeline(levelled, levelled_fit.beta)
    dispersion = estimate_dispersion(fitted)
    cusps = _find_cusps(levelled, dispersion, confidence, seed)
    fit = replace(fit, dispersion=dispersion.allowance(confidence))
    levelled_fit = replace(levelled_fit, dispersion=fit.dispersion)
    readings = _readings(fit, levelled_fit, timeline, levelled)
    interval = reduce(Interval.spanning, [reading.beta_interval(confidence) for reading in readings])
    curve = levelled_fit if levelled_fit.events >= LEAST_FOR_CURVE else None
    if cusps:
        curve, fitted = _piecewise(levelled, cusps, dispersion, confidence)
    return Growth(
        fit=fit,
        even=levelled_fit,
        why_no_fit="",
        beta_interval=interval,
        trend=_verdict(interval),
        dispersion=dispersion,
        rhythm=rhythm,
        cusps=cusps,
        current=Regime(latest_stretch(levelled, cusps), timeline, dispersion),
        curve=curve,
        fitted=fitted,
        confidence=confidence,
    )


def _find_cusps(levelled: Timeline, dispersion: Dispersion, confidence: float, seed: int) -> list[Change]:
    """Find the breaks in the power law. One that `assess_poisson` also finds is given the same dates."""
    cusps = find_changes(levelled, confidence, dispersion, smooth=True, seed=seed)
    if not cusps or levelled.origin is None:
        return cusps
    steps = find_changes(levelled, confidence, estimate_dispersion(levelled), seed=seed)
    dated = {}
    for cusp in cusps:
        low, high = cusp.interval
        same = [step for step in steps if step.interval.low <= high and low <= step.interval.high]
        step = min(same, key=lambda step: abs(step.edge - cusp.edge), default=cusp)
        dated[step.edge] = replace(step, p_value=cusp.p_value)
    return [dated[edge] for edge in sorted(dated)]


def _without_fit(timeline: Timeline, rhythm: Rhythm, reason: str, confidence: float) -> Growth:
    """Describe a record that has no slope by one steady rate."""
    return Growth(
        fit=None,
        even=None,
        why_no_fit=reason,
        beta_interval=None,
        trend=_verdict(None),
        dispersion=Dispersion(),
        rhythm=rhythm,
        cusps=[],
        current=Regime(timeline, timeline, Dispersion()),
        curve=None,
        fitted=stepped(timeline, []),
        confidence=confidence,
    )


def _piecewise(
    timeline: Timeline, cusps: list[Change], dispersion: Dispersion, confidence: float
) -> tuple[PowerLaw | None, Timeline]:
    """Fit each stretch between the cusps. Return the last one's curve, and the counts that they all expect."""
    expected = []
    for stretch in regimes(timeline, cusps):
        curve = _own_trend(stretch, dispersion, confidence)
        expected.append(fitted_timeline(stretch, curve.beta if curve else 1).exposure)
    return curve, timeline.weighted(np.concatenate(expected))


def _thinned(fit: PowerLaw, timeline: Timeline, levelled: Timeline) -> PowerLaw:
    """Correct beta, by one Newton step, for a power law on the plain clock whose events a rhythm thins out.

    Beta hangs on the first days, so it matters whether they were a weekend.
    """
    if levelled is timeline:
        return fit
    weights = levelled.exposure / np.maximum(timeline.exposure, TINY)
    curve = (timeline.clock / timeline.total) ** fit.beta
    pull = weights @ np.diff(special.xlogy(curve, curve)) / (weights @ np.diff(curve))
    return replace(fit, beta=float(fit.beta * np.exp(-pull)))


def _own_trend(stretch: Timeline, dispersion: Dispersion, confidence: float) -> PowerLaw | None:
    """Fit the stretch between two cusps on a clock that starts with it, if it clearly has a trend.

    Laplace's test decides, because beta hangs on the first few weeks, and a cusp's date is never that sure.
    """
    trend = laplace_test(stretch, dispersion)
    if stretch.events < LEAST_FOR_CURVE or not trend or trend.p_value > (1 - confidence) / _TREND_MARGIN:
        return None
    try:
        return replace(fit_timeline(stretch), dispersion=dispersion.allowance(confidence))
    except NoFitError:
        return None


@checked()
def back_test(timeline: Timeline, horizon: float, confidence: float = 0.95, seed: int = 0) -> pd.DataFrame:
    """Forecast each of the last ten stretches of length ``horizon`` from the record before it alone.

    A forecast is made only where the record before it is at least as long as the horizon. It is the reports' own
    forecast, seasons included, for the exposure that the stretch really had.

    Parameters
    ----------
    timeline
        The record.
    horizon
        On the scale of the timeline's edges: days, or operating hours.
    confidence
        The level of the intervals.
    seed
        Of the random draws, so that a run can be repeated.

    Returns
    -------
    pandas.DataFrame
        ``first`` and ``last`` edge, ``forecast``, ``low``, ``high``, ``actual`` and ``inside``.
    """
    rows: list[tuple] = []
    last = len(timeline)
    while len(rows) < _MOST_BACK_TESTS:
        distances = np.abs(timeline.edges[last] - timeline.edges - horizon)
        first = min(int(first_largest(-distances)), last - 1)
        past = timeline.part(0, first)
        coming = timeline.part(first, last)
        if not first or past.span < _NEARLY * horizon or past.events < LEAST_FOR_CURVE or not coming.total:
            break
        if timeline.origin is None:
            forecast = assess_growth(past, confidence, seed).forecast(coming.total)
        else:
            forecast = fit_moving_rate(past).forecast(coming.span, confidence, coming.total)
        low, high = forecast.interval
        rows.insert(0, (first, last, forecast.expected, low, high, coming.events, low <= coming.events <= high))
        last = first
    return pd.DataFrame(rows, columns=["first", "last", "forecast", "low", "high", "actual", "inside"])

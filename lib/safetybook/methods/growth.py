"""Is a record getting better or worse, since when, and what comes next? The Crow-AMSAA analysis as a whole."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd
from scipy import special

from safetybook.methods.changes import Change, find_changes, regimes, stepped
from safetybook.methods.poisson import Regime
from safetybook.methods.powerlaw import NoFitError, PowerLaw, fit_timeline, fitted_timeline
from safetybook.methods.rates import Forecast, Interval, Rate
from safetybook.methods.rhythm import Rhythm, find_rhythm
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion, estimate_dispersion, laplace_test

__all__ = ["Growth", "assess_growth", "back_test"]

LEAST_FOR_CURVE = 5


@dataclass(frozen=True)
class Growth:
    """A record's trend, cusps and outlook.

    Attributes
    ----------
    fit
        The power law over the whole window, or None, with the reason in ``why_no_fit``.
    even
        The same on the clock of ``rhythm.levelled``.
    beta_interval
        Beta's interval, widened for overdispersion and for a weekly or yearly rhythm.
    trend
        "improving" or "worsening" when that interval excludes 1, and otherwise "no clear trend".
    current, curve
        The stretch since the last cusp, and the power law that the forecast follows through it. There is
        no curve when the stretch has under five events, or follows a cusp and has no trend of its own.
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

    def periods(self, timeline: Timeline | None = None) -> Timeline:
        """Return ``fitted``, or another timeline of the record, by month. Operating hours give 24 blocks."""
        timeline = timeline or self.fitted
        if timeline.origin is not None:
            return timeline.by_calendar()
        return timeline if timeline.times is None else timeline.merged(np.linspace(0, len(timeline), 25).astype(int))

    def band(self, timeline: Timeline, at: np.ndarray | float) -> Interval:
        """Return the band of ``fit`` for the expected running count, widened for a rhythm as beta's interval is."""
        assert self.fit
        fits = self.fit, _thinned(self.fit, timeline, self.rhythm.levelled)
        low, high = zip(*(fit.band(at, self.confidence) for fit in fits), strict=True)
        return Interval(np.minimum(*low), np.maximum(*high))

    @property
    def _models(self) -> list[PowerLaw | Regime]:
        """The model of the present, followed by those that the record cannot rule out."""
        if not self.cusps:
            return [self.curve or self.current]
        no_cusp = self.even if self.cusps[-1].doubtful(self.confidence) and len(self.cusps) == 1 else None
        return [model for model in (self.curve, self.current, no_cusp) if model]

    def current_rate(self) -> Rate:
        """Return the rate at the end of the record, per unit of exposure."""
        rates = [model.rate(self.confidence) for model in self._models]
        return Rate(rates[0].value, reduce(Interval.spanning, [rate.interval for rate in rates]))

    def forecast(self, future: float) -> Forecast:
        """Forecast the count in the next ``future`` units of exposure."""
        forecasts = [model.forecast(future, self.confidence) for model in self._models]
        return Forecast(forecasts[0].expected, reduce(Interval.spanning, [each.interval for each in forecasts]))


def _verdict(interval: Interval | None) -> str:
    if interval is None or interval.low <= 1 <= interval.high:
        return "no clear trend"
    return "improving" if interval.high < 1 else "worsening"


def assess_growth(
    timeline: Timeline, confidence: float = 0.95, seed: int = 0, by_event: tuple[bool, bool] = (False, False)
) -> Growth:
    """Fit the power law, search for cusps and choose the basis of a forecast.

    ``by_event`` says whether the window opens at the first event and whether it closes at the last.
    """
    rhythm = find_rhythm(timeline)
    levelled = rhythm.levelled
    try:
        fit = fit_timeline(timeline, *by_event)
        even = fit if levelled is timeline else fit_timeline(levelled, *by_event)
    except NoFitError as error:
        steady = Regime(timeline, timeline, Dispersion())
        return Growth(
            None,
            None,
            str(error),
            None,
            _verdict(None),
            Dispersion(),
            rhythm,
            [],
            steady,
            None,
            stepped(timeline, []),
            confidence,
        )
    fitted = fitted_timeline(levelled, even.beta)
    dispersion = estimate_dispersion(fitted)
    cusps = find_changes(levelled, confidence, dispersion, smooth=True, seed=seed)
    allowance = dispersion.allowance(confidence)
    fit, even = replace(fit, dispersion=allowance), replace(even, dispersion=allowance)
    readings = (fit, even, _thinned(fit, timeline, levelled))
    interval = reduce(Interval.spanning, [reading.beta_interval(confidence) for reading in readings])
    curve = even if even.events >= LEAST_FOR_CURVE else None
    if cusps:
        expected = []
        for stretch in regimes(levelled, cusps):
            curve = _own_trend(stretch, dispersion, confidence)
            expected.append(fitted_timeline(stretch, curve.beta if curve else 1).exposure)
        fitted = levelled.weighted(np.concatenate(expected))
    current = Regime.after(cusps, levelled, dispersion, confidence)
    return Growth(
        fit, even, "", interval, _verdict(interval), dispersion, rhythm, cusps, current, curve, fitted, confidence
    )


def _thinned(fit: PowerLaw, timeline: Timeline, levelled: Timeline) -> PowerLaw:
    """Correct beta, by one Newton step, for a power law on the plain clock whose events a rhythm thins out.

    Beta hangs on the first days, so it matters whether they were a weekend.
    """
    if levelled is timeline:
        return fit
    weights = levelled.exposure / np.maximum(timeline.exposure, 1e-300)
    curve = (timeline.clock / timeline.total) ** fit.beta
    pull = weights @ np.diff(special.xlogy(curve, curve)) / (weights @ np.diff(curve))
    return replace(fit, beta=float(fit.beta * np.exp(-pull)))


def _own_trend(stretch: Timeline, dispersion: Dispersion, confidence: float) -> PowerLaw | None:
    """Fit the stretch between two cusps on a clock that starts with it, if it clearly has a trend.

    Laplace's test decides, because beta hangs on the first few weeks, and a cusp's date is never that sure.
    """
    trend = laplace_test(stretch, dispersion)
    if stretch.events < LEAST_FOR_CURVE or not trend or trend.p_value > (1 - confidence) / 5:
        return None
    try:
        return replace(fit_timeline(stretch), dispersion=dispersion.allowance(confidence))
    except NoFitError:
        return None


def back_test(timeline: Timeline, horizon: float, confidence: float = 0.95, seed: int = 0) -> pd.DataFrame:
    """Forecast each of the last ten stretches of length ``horizon`` from the record before it alone.

    A forecast is made only where the record before it is at least as long as the horizon.

    Returns
    -------
    pandas.DataFrame
        ``first`` and ``last`` edge, ``forecast``, ``low``, ``high``, ``actual`` and ``inside``.
    """
    rows: list[tuple] = []
    last = len(timeline)
    while len(rows) < 10:
        first = min(int(abs(timeline.edges - (timeline.edges[last] - horizon)).argmin()), last - 1)
        past, coming = timeline.part(0, first), timeline.part(first, last)
        if not first or past.span < 0.99 * horizon or past.events < LEAST_FOR_CURVE or not coming.total:
            break
        forecast = assess_growth(past, confidence, seed).forecast(coming.total)
        low, high = forecast.interval
        rows.insert(0, (first, last, forecast.expected, low, high, coming.events, low <= coming.events <= high))
        last = first
    return pd.DataFrame(rows, columns=["first", "last", "forecast", "low", "high", "actual", "inside"])

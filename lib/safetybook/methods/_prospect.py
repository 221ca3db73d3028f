"""A log's average rate, its rate now and its coming count. Both chapters on logs take them from here."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from safetybook._brief import brief
from safetybook._rounding import exceeds
from safetybook.methods._spells import Spell, find_lulls, without
from safetybook.methods.drift import MovingRate, fit_moving_rate
from safetybook.methods.poisson import Regime
from safetybook.methods.powerlaw import PowerLaw
from safetybook.methods.rates import Forecast, Rate
from safetybook.methods.rhythm import Rhythm
from safetybook.methods.timeline import Timeline

_RARELY = 0.1  # with ten forecasts or fewer, a stricter limit would let most poor records pass


@brief
@dataclass(frozen=True)
class Prospect:
    """Rates are per unit of the record's exposure.

    Attributes
    ----------
    curve
        The power law, where that and not ``model`` gives ``now`` and ``forecast``.
    lulls
        The stretches with so few events that the record may be incomplete.
    forecast_without_lulls
        What the forecast would be had nobody watched during them. None if there are none.
    """

    model: MovingRate
    curve: PowerLaw | None
    now: Rate
    horizon: float
    forecast: Forecast
    lulls: list[Spell]
    forecast_without_lulls: Forecast | None
    confidence: float

    @cached_property
    def average(self) -> Rate:
        return self.model.average_rate(self.confidence)


def look_ahead(
    current: Regime, rhythm: Rhythm, horizon: float, confidence: float, curve: PowerLaw | None = None
) -> Prospect:
    """Forecast the next ``horizon`` days, or operating hours, at the latest year's pace of work."""
    timeline, model = current.longer, current.model
    exposure = horizon * timeline.pace
    if curve is None:
        now, forecast = model.rate(confidence), model.forecast(horizon, confidence, exposure)
    else:
        now, forecast = curve.rate(confidence), curve.forecast(exposure, confidence)
    lulls = find_lulls(rhythm.levelled, confidence)
    other = None
    if lulls:
        other = fit_moving_rate(_cut_short(without(timeline, lulls), lulls)).forecast(horizon, confidence, exposure)
    return Prospect(model, curve, now, horizon, forecast, lulls, other, confidence)


def _cut_short(timeline: Timeline, lulls: list[Spell]) -> Timeline:
    """Drop a lull at either end altogether, as setting ``start`` or ``end`` would."""
    first, last = 0, len(timeline)
    if lulls[0].start == timeline.edges[0]:
        first = int(np.searchsorted(timeline.edges, lulls[0].end))
    if lulls[-1].end == timeline.edges[-1]:
        last = int(np.searchsorted(timeline.edges, lulls[-1].start))
    return timeline.part(first, last)


def class_rate(timeline: Timeline, model: MovingRate, cases: np.ndarray, confidence: float) -> Rate:
    """Return the average rate of some cases, given for each bin of the timeline that ``model`` was fitted to.

    A share of the events takes that share of their extra scatter. Cases that outnumber the events, as when one
    accident hurts many, have a scatter of their own.
    """
    if (cases > timeline.counts).any():
        return fit_moving_rate(replace(timeline, counts=cases, times=None)).average_rate(confidence)
    total = int(cases.sum())
    return model.past_rate(total, timeline.total, confidence, total / timeline.events if total else 0)


def missed_too_often(inside: np.ndarray, confidence: float) -> bool:
    """Say whether honest intervals would miss this often in at most one back-test in ten."""
    misses = int(np.sum(~inside))
    return misses > 0 and not exceeds(special.bdtrc(misses - 1, len(inside), 1 - confidence), _RARELY)

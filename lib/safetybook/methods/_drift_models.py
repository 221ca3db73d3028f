"""The candidate models of a moving rate, and the weights that each has before the record is scored.

A model is one choice each of movement, scatter and seasons. The rate stays put, wanders, or follows a slope.

There are two sets of weights. Estimates and forecasts favour the plain choices, far enough to keep the forecast of
a truly steady rate within about a third of the exact interval's width. A forecast can afford that, as its interval
need only hold over all the records that there are. A rate's interval should also hold at the very site whose rate
is climbing or whose counts scatter, so its wary weights give those choices much better odds.
"""

from dataclasses import dataclass, fields

import numpy as np

from safetybook.methods._calendar import YEAR

#: The chances that the rate stays put, wanders, and follows a slope.
_MOVEMENT_WEIGHTS = np.array([0.4, 0.4, 0.2])
_WARY_MOVEMENT_WEIGHTS = np.array([1, 1, 1]) / 3
#: Half-lives, in months, double from 1 until they pass the record's length. A short record cannot rule out the
#: longer ones, so they always reach this far.
_LEAST_LONGEST_HALF_LIFE = 32
#: A weighted average lags behind a rate that keeps going one way. These are the changes in the rate's logarithm from
#: end to end. They stop near a factor of three, which keeps the forecast sane.
_LOG_GROWTHS = np.outer([-1, 1], [0.2, 0.4, 0.6, 0.8, 1.0, 1.2]).ravel()
#: A rate that falls in a straight line ends well below any steady percentage fall that fits it, so such falls are
#: further models, each as likely as one of those. These are the rate at the start over that at the end.
_STRAIGHT_FALLS = np.array([1.5, 2, 3, 4, 6, 10])
#: In a short record those changes make steep slopes. One of 0.4, a rise by half each year, has its chance halved.
_STEEP_YEARLY_SLOPE = 0.4
#: Variance over mean. Plain Poisson counts get six chances in seven, and each further level a quarter of the last.
_SCATTERS = np.array([1, 1.5, 2, 3, 5, 10, 20, 50, 150, 500])
_SCATTER_WEIGHTS = np.concatenate([[2], 0.25 ** np.arange(1, len(_SCATTERS))])
#: The wary weights stay level up to 5. Then they fall fast, or a few counts would leave any rate possible.
_WARY_SCATTER_WEIGHTS = np.concatenate([[2], np.minimum(1, 5 / _SCATTERS[1:]) ** 2])
#: How far a typical month stands from the average: not at all, by 15%, or by half. Each is half as likely as the last.
_SEASONS = np.array([0, 0.15, 0.5])
_SEASON_WEIGHTS = np.array([4, 2, 1])


@dataclass(frozen=True)
class Models:
    """Each field has one entry a model.

    Attributes
    ----------
    fading
        An event of age ``t`` counts for ``exp(-fading * t)``.
    scatter
        The variance of a count over its mean, given the rate.
    season
        The standard deviation of the monthly factors, before any are seen.
    slope
        The change in the rate's logarithm in a unit of time, at the record's end.
    straight
        Whether the rate has changed by a steady amount, and not by a steady percentage.
    weight
        The model's chance in estimates and forecasts, up to a common factor.
    wary_weight
        Its chance in the interval of a rate.
    """

    fading: np.ndarray
    scatter: np.ndarray
    season: np.ndarray
    slope: np.ndarray
    straight: np.ndarray
    weight: np.ndarray
    wary_weight: np.ndarray

    def reweighted(self, likelihood: np.ndarray, kept: np.ndarray) -> "Models":
        """Return the kept models, with each set of weights multiplied by the likelihood and scaled to add up to 1."""
        columns = {column.name: getattr(self, column.name)[kept] for column in fields(self)}
        for name in ("weight", "wary_weight"):
            product = columns[name] * likelihood[kept]
            columns[name] = product / product.sum()
        return Models(**columns)


def candidates(counts: np.ndarray, span: float, year: float = YEAR, seasonal: bool = False) -> Models:
    """Return the models for a record with these counts and this length, given the length of a year."""
    scatters = _possible_scatters(counts)
    seasons = _SEASONS if seasonal else _SEASONS[:1]
    doublings = int(np.log2(max(round(12 * span / year), _LEAST_LONGEST_HALF_LIFE)))
    yearly_fadings = 12 * np.log(2) / 2.0 ** np.arange(doublings + 1)
    wandering = _wandering_shares(yearly_fadings, scatters, yearly_events=(counts.sum() + 0.5) * year / span)

    # One row for each way to move: the steady rate, then the half-lives, then the slopes.
    growths = np.concatenate([_LOG_GROWTHS, 1 - _STRAIGHT_FALLS])
    kinds = np.repeat([0, 1, 2], [1, len(yearly_fadings), len(growths)])
    straight = np.arange(len(kinds)) >= len(kinds) - len(_STRAIGHT_FALLS)
    fadings, slopes = np.zeros((2, len(kinds)))
    fadings[kinds == 1] = yearly_fadings / year
    slopes[kinds == 2] = growths / max(span, year)
    shares = np.ones((len(kinds), len(scatters)))
    shares[kinds == 1] = wandering
    shares[kinds == 2] = 1 / len(_LOG_GROWTHS)

    movement, scatter, season = np.indices((len(kinds), len(scatters), len(seasons))).reshape(3, -1)
    common = shares[movement, scatter] * _SEASON_WEIGHTS[season]
    gentleness = 1 / (1 + (slopes[movement] * year / _STEEP_YEARLY_SLOPE) ** 2)
    return Models(
        fadings[movement],
        scatters[scatter],
        seasons[season],
        slopes[movement],
        straight[movement],
        weight=common * gentleness * _MOVEMENT_WEIGHTS[kinds[movement]] * _SCATTER_WEIGHTS[scatter],
        wary_weight=common * _WARY_MOVEMENT_WEIGHTS[kinds[movement]] * _WARY_SCATTER_WEIGHTS[scatter],
    )


def _possible_scatters(counts: np.ndarray) -> np.ndarray:
    """Scatter is events coming in bunches, so leave out bunches over twice the largest count, or over the total."""
    largest_bunch = min(2 * counts.max(), counts.sum())
    return _SCATTERS[max(largest_bunch, 1) >= _SCATTERS]


def _wandering_shares(yearly_fadings: np.ndarray, scatters: np.ndarray, yearly_events: float) -> np.ndarray:
    """Share the chance of wandering among the half-lives (rows), at each level of scatter (columns).

    They share it equally, but a short memory of rare events implies a rate that swings wildly. Such models are marked
    down, by half where the variance of the rate's logarithm would grow by 1 a year, a factor of 2.7 either way.
    """
    yearly_variance = np.outer(yearly_fadings**2, scatters) / yearly_events
    return 1 / (1 + yearly_variance) / len(yearly_fadings)

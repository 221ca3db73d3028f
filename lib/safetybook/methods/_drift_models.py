"""The candidate models of a moving rate, and the weight that each has before the record is scored.

A model is one choice each of memory, scatter, seasons and slope. The weights favour the plain choice in each, far
enough to keep the forecast of a truly steady rate within about a third of the exact interval's width.
"""

from dataclasses import dataclass, fields

import numpy as np

from safetybook.methods._seasons import YEAR

#: Half-lives, in months, double from 1 until they pass the record's length. A short record cannot rule out the
#: longer ones, so they always reach this far.
_LEAST_LONGEST_HALF_LIFE = 32
#: The prior chance that nothing need be forgotten: even odds. The half-lives share the rest equally.
_CHANCE_OF_NO_FORGETTING = 0.5
#: Variance over mean. Plain Poisson counts get two chances in three, and each further level half of what is left.
_SCATTERS = np.array([1, 1.5, 2, 3, 5, 10, 20, 50, 150, 500])
_SCATTER_WEIGHTS = np.concatenate([[2], 0.5 ** np.arange(1, len(_SCATTERS))])
#: How far a typical month stands from the average: not at all, by 15%, or by half. Each is half as likely as the last.
_SEASONS = {0.0: 4, 0.15: 2, 0.5: 1}
#: A weighted average lags behind a rate that keeps going one way. So one record in five is taken to have halved or
#: doubled from end to end, on top of its wandering. No steeper slope is offered, which keeps the forecast sane.
_GROWTHS = {0.5: 0.1, 1.0: 0.8, 2.0: 0.1}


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
        The steady change in the rate's logarithm in a unit of time.
    weight
        The model's chance, up to a common factor.
    """

    fading: np.ndarray
    scatter: np.ndarray
    season: np.ndarray
    slope: np.ndarray
    weight: np.ndarray

    def reweighted(self, weight: np.ndarray, kept: np.ndarray) -> "Models":
        """Return the kept models, with these weights scaled to add up to 1."""
        columns = {column.name: getattr(self, column.name)[kept] for column in fields(self)}
        return Models(**columns | {"weight": weight[kept] / weight[kept].sum()})


def candidates(counts: np.ndarray, span: float, year: float = YEAR, seasonal: bool = False) -> Models:
    """Return the models for a record with these counts and this length, given the length of a year."""
    seasons = _SEASONS if seasonal else {0.0: 1}
    choices = _fadings(span, year), _scatters(counts), seasons, _GROWTHS
    fading, scatter, season, growth = (grid.ravel() for grid in np.meshgrid(*map(list, choices)))
    weight = np.prod(np.meshgrid(*(list(choice.values()) for choice in choices)), axis=0).ravel()
    # A short memory of rare events implies a rate that swings wildly. Such models are marked down, by half where
    # the variance of the rate's logarithm would grow by 1 a year, which is a factor of 2.7 either way.
    yearly_variance = scatter * (fading * year) ** 2 / ((counts.sum() + 0.5) * year / span)
    return Models(fading, scatter, season, np.log(growth) / max(span, year), weight / (1 + yearly_variance))


def _fadings(span: float, year: float) -> dict[float, float]:
    month = year / 12
    doublings = int(np.log2(max(round(span / month), _LEAST_LONGEST_HALF_LIFE)))
    half_lives = month * 2.0 ** np.arange(doublings + 1)
    each = (1 - _CHANCE_OF_NO_FORGETTING) / len(half_lives)
    return {0.0: _CHANCE_OF_NO_FORGETTING} | dict.fromkeys(np.log(2) / half_lives, each)


def _scatters(counts: np.ndarray) -> dict[float, float]:
    """Scatter is events coming in bunches, so leave out bunches over twice the size of any count on record."""
    possible = max(2 * counts.max(), 1) >= _SCATTERS
    return dict(zip(_SCATTERS[possible], _SCATTER_WEIGHTS[possible], strict=True))

"""Are some workers more prone to accidents than others, and how many will a workforce have?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from safetybook.methods.rates import Forecast, Interval, estimate_rate, forecast_count
from safetybook.methods.shrinkage import GammaPoisson, fit_gamma_poisson, heterogeneity_test
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, pearson_test

__all__ = ["Outlook", "assess_workforce"]


@dataclass(frozen=True)
class Outlook:
    """A workforce's record, and what follows from it.

    Attributes
    ----------
    accidents, years, active
        For each worker: the count, the time watched, and whether they are still at work.
    model
        The gamma-Poisson fit, or None when there was no accident.
    test, prone
        The test of one common rate, and its verdict. None with fewer than two accidents or workers.
    """

    accidents: np.ndarray
    years: np.ndarray
    active: np.ndarray
    model: GammaPoisson | None
    test: TestResult | None
    prone: bool | None
    confidence: float

    def individuals(self, horizon: float) -> pd.DataFrame:
        """Return each worker's ``expected`` accidents in ``horizon`` years of work, with ``low`` and ``high``."""
        if self.model:
            rate = self.model.estimate(self.accidents, self.years, self.confidence).per(horizon)
        else:
            rate = estimate_rate(self.accidents, self.years.sum(), self.confidence).per(horizon)
        return pd.DataFrame({"expected": rate.value, "low": rate.interval.low, "high": rate.interval.high})

    def forecast(self, horizon: float, workers: float | None = None, reduction: float = 0) -> Forecast:
        """Forecast the total of the active workers, allowing for chance and for the uncertainty of the fit.

        Parameters
        ----------
        workers
            Another head count. Those who go are picked at random, and those who come are like any other.
        reduction
            The share by which everyone's rate falls.
        """
        present, horizon = int(self.active.sum()), horizon * (1 - reduction)
        workers = present if workers is None else workers
        if not workers or not horizon:
            return Forecast(0.0, Interval(0, 0))
        if not self.model:
            return forecast_count(0, self.years.sum(), workers * horizon, self.confidence)
        pairs, times = np.unique(self.accidents[self.active] + 1j * self.years[self.active], return_counts=True)
        kept = min(1, workers / present) if present else 0
        counts, years, times = (
            np.append(pairs.real, 0),
            np.append(pairs.imag, 0),
            np.append(kept * times, max(0, workers - present)),
        )
        mean, own, shared = self.model.moments(counts, years)
        totals, weights = mean @ times, self.model.weights
        variance = weights @ (own @ times + (shared @ times) ** 2 + (totals - weights @ totals) ** 2)
        expected = float(self.model.shrunk(counts, years) @ times)
        worth = expected**2 / variance  # the count that would fix a single rate as well
        return forecast_count(worth, 1, horizon * expected / worth, self.confidence)

    def frequencies(self) -> pd.DataFrame:
        """Return the workers ``observed`` with each count, and as many as each model expects.

        The last row is for that count or more.
        """
        top = int(min(self.accidents.max(), 60))
        table = pd.DataFrame(
            {"accidents": np.arange(top + 1), "observed": np.bincount(np.minimum(self.accidents, top))}
        )
        years, times = np.unique(self.years, return_counts=True)
        models = {"poisson": stats.poisson(years * self.accidents.sum() / self.years.sum())}
        if self.model and np.isfinite(self.model.size):
            models["negative_binomial"] = stats.nbinom(
                self.model.size, self.model.size / (self.model.size + self.model.rate * years)
            )
        for name, model in models.items():
            table[name] = -np.diff(model.sf(np.arange(-1, top)[:, None]) @ times, append=0)
        return table

    def fit_test(self, name: str) -> TestResult | None:
        """Test a column of `frequencies` by chi-squared, with rare counts pooled until each expects five."""
        table, cuts, pending = self.frequencies(), [], 0.0
        for count, expected in table[name].items():
            pending += expected
            if pending >= 5 and table[name][count + 1 :].sum() >= 5:
                cuts.append(count + 1)
                pending = 0
        cells = Timeline(np.arange(len(table) + 1), table["observed"].to_numpy(), table[name].to_numpy())
        # The size was fitted to the unpooled counts, so among few cells it takes up next to no degree of freedom.
        return pearson_test(cells.merged(cuts), fitted=2 if name != "poisson" and len(cuts) >= 5 else 1)


def assess_workforce(workers: pd.DataFrame, confidence: float = 0.95, seed: int = 0) -> Outlook:
    """Fit and test a table with each worker's ``accidents`` and ``years``, and perhaps ``active``."""
    accidents, years = workers["accidents"].to_numpy(int), workers["years"].to_numpy(float)
    active = workers["active"].to_numpy(bool) if "active" in workers else np.ones(len(workers), bool)
    model = fit_gamma_poisson(accidents, years) if accidents.any() else None
    test = (
        heterogeneity_test(accidents, years, seed, 1 - confidence, model)
        if min(accidents.sum(), len(accidents)) > 1
        else None
    )
    return Outlook(accidents, years, active, model, test, test and test.p_value < 1 - confidence, confidence)

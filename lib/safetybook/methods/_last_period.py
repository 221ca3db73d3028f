"""A back-test for a workforce: its last period, forecast from the record before it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook.methods.rates import Forecast
from safetybook.methods.shrinkage import fit_gamma_poisson
from safetybook.methods.workforce import Outlook

WAYS = ("own", "shrunken", "common")  # to forecast a worker: by their own rate, by the shrunken one, or by everyone's


@dataclass(frozen=True)
class Trial:
    """The last period's total as it would have been forecast, and each worker's share of what it turned out to be.

    ``workers`` holds those with exposure in the last period: their ``earlier`` accidents, their ``earlier_rate``,
    the ``actual`` count, and a column for each of `WAYS`. Each of those adds up to the actual total, so that a change
    in everyone's rate counts against none of them.
    """

    forecast: Forecast
    workers: pd.DataFrame

    @property
    def actual(self) -> int:
        return int(self.workers["actual"].sum())

    @property
    def held(self) -> bool:
        return bool(self.forecast.interval.low <= self.actual <= self.forecast.interval.high)

    @property
    def misses(self) -> dict[str, float]:
        """The root mean square of each way's errors."""
        return {way: float(np.sqrt(np.mean((self.workers[way] - self.workers["actual"]) ** 2))) for way in WAYS}


def try_last_period(periods: pd.DataFrame, confidence: float) -> Trial | None:
    """Forecast the last period of those who worked in it and before it, if they had any accident before it.

    ``periods`` has each worker's ``earlier_accidents``, ``earlier_exposure``, ``last_accidents`` and ``last_exposure``.
    """
    periods = periods[periods["earlier_exposure"] > 0]
    accidents, exposure = periods["earlier_accidents"].to_numpy(int), periods["earlier_exposure"].to_numpy()
    coming = periods["last_exposure"].to_numpy()
    stayed = coming > 0
    if stayed.sum() < 2 or not accidents[stayed].any():
        return None
    model = fit_gamma_poisson(accidents, exposure)
    earlier = Outlook(accidents, exposure, stayed, model, None, None, confidence, pace=coming)
    workers = pd.DataFrame(
        {"earlier": accidents, "earlier_rate": accidents / exposure, "actual": periods["last_accidents"].to_numpy(int)}
    )
    for way, rates in zip(WAYS, (accidents / exposure, model.shrunk(accidents, exposure), 1.0), strict=True):
        workers[way] = rates * coming / np.sum(rates * coming) * workers["actual"].sum()
    return Trial(earlier.forecast(1), workers[stayed])

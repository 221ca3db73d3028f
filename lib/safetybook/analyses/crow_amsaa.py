"""Is it getting better or worse? The trend of a log, its cusps, and what comes next."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._logs import screened_groups
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods.changes import compare_at
from safetybook.methods.growth import assess_growth, back_test
from safetybook.methods.powerlaw import chi_squared_test, cramer_von_mises_test
from safetybook.methods.rhythm import find_spikes
from safetybook.methods.trend import TestResult, laplace_test
from safetybook.present import groups, growth, logs
from safetybook.present._log_plots import places
from safetybook.present.growth_plots import plot_rate_over_time
from safetybook.records import Log


@with_parameters_of("crow-amsaa")
def crow_amsaa(data: Any = None, **parameters: Any) -> Result:
    """Say whether a log is getting better or worse, since when, and what to expect next.

    A DataFrame serves wherever a parameter names a file.

    Returns
    -------
    Result
        Its plot is the rate over time.

    Examples
    --------
    >>> import pandas as pd
    >>> hours = pd.DataFrame({"hours": [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]})
    >>> crow_amsaa(hours, end=1500).results["trend"]
    'improving'
    """
    return analyse(CrowAmsaa, data, parameters)


class CrowAmsaa(Result):
    chapter = "crow-amsaa"

    def __init__(self, log: Log, parameters: dict[str, Any]) -> None:
        super().__init__(log, parameters)
        self.log = log
        self.confidence = confidence = parameters["confidence"]
        self.seed = parameters["seed"]
        self.dated = log.timeline.origin is not None
        self.growth = assess_growth(log.basis, confidence, self.seed, log.inferred)
        self.clock = self.growth.rhythm.levelled  # time at risk, with weekends and seasons evened out

        self.horizon = parameters["horizon_days"]
        if not self.dated:
            self.horizon = parameters["horizon_hours"] or self.clock.span / 5
        self.forecast = self.growth.forecast(self.growth.rhythm.ahead(self.horizon) * log.pace)

        self.position = self.comparison = None
        if parameters["change_date"]:
            self.position = log.position(parameters["change_date"])
            allowance = self.growth.dispersion.allowance(confidence)
            self.comparison = compare_at(self.clock, self.position, confidence, allowance)

        self.laplace = laplace_test(self.clock, self.growth.dispersion)
        self.spikes = find_spikes(self.growth.periods(), confidence)
        self.groups = screened_groups(log, confidence, flag_trends=True)

    @cached_property
    def tests(self) -> dict[str, TestResult | None]:
        fit = self.growth.even
        if fit is None:
            return {}
        return {
            "MIL-HDBK-189 trend": fit.trend_test(),
            "Laplace trend": self.laplace,
            "Cramér-von Mises fit": cramer_von_mises_test(self.clock, fit, self.seed),
            "Chi-squared fit": chi_squared_test(self.clock, fit),
        }

    @cached_property
    def trials(self) -> pd.DataFrame:
        return back_test(self.log.basis, self.horizon, self.confidence, self.seed)

    def _findings(self) -> list[str]:
        return growth.findings(
            self.log,
            self.growth,
            self.laplace,
            self.forecast,
            self.horizon,
            self.comparison,
            self.position,
            self.spikes,
            self.groups,
        )

    def _numbers(self) -> dict[str, Any]:
        edges, cusps = places(self.clock), self.growth.cusps
        now = self.growth.current_rate()
        return {
            "events": self.log.timeline.events,
            "start": edges[0],
            "end": self._closing(edges[-1]),
            **self._fit_numbers(),
            "clock": self._clock_name(),
            "trend": self.growth.trend,
            "tests": {name: None if test is None else test._asdict() for name, test in self.tests.items()},
            "dispersion": self.growth.dispersion.factor,
            "change_points": [edges[cusp.edge] for cusp in cusps],
            "change_intervals": [edges[list(cusp.interval)] for cusp in cusps],
            "change_p_values": [cusp.p_value for cusp in cusps],
            **self._ratio_numbers(),
            "current_rate": now.value,
            "current_rate_interval": now.interval,
            "unusual_months": places(self.growth.periods())[self.spikes["bin"]],
            "forecast": self.forecast.expected,
            "forecast_interval": self.forecast.interval,
        }

    def _fit_numbers(self) -> dict[str, Any]:
        names, fit = ["beta", "beta_interval", "beta_unbiased", "lambda"], self.growth.fit
        if fit is None:
            return dict.fromkeys(names)
        return dict(zip(names, [fit.beta, self.growth.beta_interval, fit.unbiased_beta, fit.scale], strict=True))

    def _ratio_numbers(self) -> dict[str, Any]:
        names, found = ["rate_ratio", "rate_ratio_interval", "rate_ratio_p_value"], self.comparison
        if found is None:
            return dict.fromkeys(names)
        return dict(zip(names, [found.ratio, found.interval, found.p_value], strict=True))

    def _clock_name(self) -> str:
        if self.log.worked:
            return "hours worked"
        return "days" if self.dated else "operating hours"

    def _closing(self, edges: np.ndarray) -> np.ndarray:
        """A period of days is named by its last day, which is the one before its edge."""
        return edges - 1 if self.dated else edges

    def _back_test_table(self) -> pd.DataFrame:
        edges = places(self.clock)
        first, last = (edges[self.trials[name].astype(int)] for name in ("first", "last"))
        return self.trials.assign(first=first, last=self._closing(last))

    def _tables(self) -> Tables:
        tables: Tables = {"events": self.log.table.copy, "back_test": self._back_test_table}
        if self.groups is not None:
            tables["groups"] = self.groups.copy
        return tables

    def _sections(self) -> Sections:
        log, found = self.log, self.growth
        return {
            "trend": lambda: growth.trend(log, found, self.tests),
            "cusps": lambda: growth.cusps(log, found),
            "named_date": lambda: growth.named_date(log, found, self.comparison, self.position),
            "unusual_months": lambda: growth.unusual_months(found, self.spikes),
            "forecast": lambda: growth.outlook(log, found, self.forecast, self.horizon, self.trials),
            "groups": lambda: groups.screening(log, self.groups, self.confidence),
        }

    def _draw(self, ax: Axes) -> None:
        plot_rate_over_time(ax, self.log.basis, self.growth, logs.unit_of(self.log))

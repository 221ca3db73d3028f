"""Is it getting better or worse? The trend of a log, its cusps, and what comes next."""

from functools import cached_property
from typing import Any

import pandas as pd

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._fleet_result import HORIZONS_IN_A_RECORD, FleetResult, between_numbers
from safetybook.analyses._log_result import LogResult
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods._prospect import look_ahead
from safetybook.methods._review import Review
from safetybook.methods._spells import find_bad_spell
from safetybook.methods.changes import Comparison, compare_at
from safetybook.methods.growth import LEAST_FOR_CURVE, assess_growth, trend_test
from safetybook.methods.powerlaw import chi_squared_test, cramer_von_mises_test
from safetybook.methods.rates import Forecast
from safetybook.methods.rhythm import find_spikes
from safetybook.methods.timeline import Timeline, without_bounds
from safetybook.methods.trend import TestResult, laplace_test
from safetybook.present import _classes, groups, growth
from safetybook.present._control import Hindsight
from safetybook.present._fleet_findings import system_sentence
from safetybook.present._growth_findings import NamedDate
from safetybook.present._log_plots import places
from safetybook.records import Fleet, Log

_DIRECTIONS = {"worsening": "rising", "improving": "falling"}


@with_parameters_of("crow-amsaa")
def crow_amsaa(data: Any = None, **parameters: Any) -> Result:
    """Say whether a log is getting better or worse, since when, and what to expect next.

    A DataFrame serves wherever a parameter names a file.

    Returns
    -------
    Result
        Its plot is the rate over time or, for a fleet, the mean count by age.

    Examples
    --------
    >>> import pandas as pd
    >>> hours = pd.DataFrame({"hours": [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]})
    >>> crow_amsaa(hours, end=1500).results["trend"]
    'improving'
    """
    return analyse(CrowAmsaa, data, parameters, {Fleet: FleetResult})


class CrowAmsaa(LogResult):
    chapter = "crow-amsaa"

    def __init__(self, log: Log, parameters: dict[str, Any]) -> None:
        super().__init__(log, parameters)
        self.growth = found = assess_growth(log.basis, self.confidence, self.seed, log.inferred)
        self.clock = found.rhythm.levelled  # time at risk, with weekends and seasons evened out
        horizon = parameters["horizon_days"]
        if not self.dated:
            horizon = parameters["horizon_hours"] or self.clock.span / HORIZONS_IN_A_RECORD
        self.prospect = look_ahead(found.current, found.rhythm, horizon, self.confidence, found.leading_curve)
        self.named = self._compare(parameters["change_date"]) if parameters["change_date"] else None
        self.review = Review(log.basis, found.rhythm, self.prospect, parameters["year_starts"])
        self.spikes = self._find_spikes(found.periods())
        self.groups = self._screened_groups(flag_trends=True)
        direction = "" if found.cusps else _DIRECTIONS.get(found.trend, "")  # one slope through steps is no trend
        bad = self.named.bad_spell if self.named else None
        self.hindsight = Hindsight(found.cusps, direction, tuple(self.spikes["bin"]), bad.spell if bad else None)

    def _find_spikes(self, periods: Timeline) -> pd.DataFrame:
        """Find the months that are too high both for the fit and for the control chart, which allows more scatter."""
        spikes = find_spikes(without_bounds(periods, *self.log.inferred), self.confidence)
        spikes = spikes.assign(events=periods.counts[spikes["bin"]])
        if spikes.empty or not self.dated or self.review.chart is None:
            return spikes
        return spikes[spikes["events"] > [self.review.chart.high_in_hindsight(period) for period in spikes["bin"]]]

    def _compare(self, date: str) -> NamedDate:
        position = self.log.position(date)
        scatter = self.growth.dispersion.allowance(self.confidence)
        comparison = compare_at(self.clock, position, self.confidence, scatter)
        return NamedDate(position, comparison, find_bad_spell(self.clock, position, self.confidence, scatter))

    @cached_property
    def tests(self) -> dict[str, TestResult | None]:
        fit = self.growth.levelled_fit
        if fit is None:
            return {}
        counted = self.clock if self.clock.times is not None else without_bounds(self.clock, *self.log.inferred)
        return {
            "MIL-HDBK-189 trend": trend_test(self.growth),
            "Laplace trend": laplace_test(self.clock, self.growth.dispersion),
            "Cramér-von Mises fit": cramer_von_mises_test(counted, fit, self.seed),
            "Chi-squared fit": chi_squared_test(self.clock, fit),
        }

    @cached_property
    def projection(self) -> Forecast | None:
        """The count that follows if one power law through the whole window goes on."""
        fit = self.growth.levelled_fit
        if fit is None or fit.events < LEAST_FOR_CURVE:
            return None
        return fit.forecast(self.growth.rhythm.ahead(self.prospect.horizon) * self.log.pace, self.confidence)

    def _findings(self) -> list[str]:
        return growth.findings(
            self.log,
            self.growth,
            self.prospect,
            self.trials,
            self.named,
            self.spikes,
            self.groups,
            [system_sentence(self.log, self.prospect), *self._monthly_findings()],
        )

    def _numbers(self) -> dict[str, Any]:
        found, projection = self.growth, self.projection
        return self._shared_numbers(found.cusps) | {
            **self._fit_numbers(),
            "clock": self._clock_name(),
            "trend": found.trend,
            "tests": {name: None if test is None else test._asdict() for name, test in self.tests.items()},
            "dispersion": found.dispersion.factor,
            "change_p_values": [cusp.p_value for cusp in found.cusps],
            **self._named_date_numbers(),
            "current_rate": self.prospect.now.value,
            "current_rate_interval": self.prospect.now.interval,
            "units": 1,
            **between_numbers(self.prospect.now, self.prospect.average),
            "unusual_months": places(found.periods())[self.spikes["bin"]],
            "projection": None if projection is None else projection.expected,
            "projection_interval": None if projection is None else projection.interval,
        }

    def _fit_numbers(self) -> dict[str, Any]:
        names, fit = ["beta", "beta_interval", "beta_unbiased", "lambda"], self.growth.fit
        if fit is None:
            return dict.fromkeys(names)
        return dict(zip(names, [fit.beta, self.growth.beta_interval, fit.unbiased_beta, fit.scale], strict=True))

    def _named_date_numbers(self) -> dict[str, Any]:
        bad = self.named.bad_spell if self.named else None
        return {
            **_ratio("rate_ratio", self.named.comparison if self.named else None),
            "bad_spell": self._first_and_last(bad.spell) if bad else None,
            **_ratio("rate_ratio_without_spell", bad.comparison if bad else None),
        }

    def _clock_name(self) -> str:
        return "days" if self.dated and not self.log.worked else self.log.terms.exposure

    def _tables(self) -> Tables:
        return {"events": self.log.table.copy, **self._shared_tables()}

    def _titles(self) -> dict[str, str]:
        return super()._titles() | {"unusual_months": f"Unusual {growth.month_or_period(self.growth.periods())}s"}

    def _sections(self) -> Sections:
        log, found, prospect = self.log, self.growth, self.prospect
        return self._shared_sections() | {
            "trend": lambda: growth.trend(log, found, prospect, self.tests),
            "cusps": lambda: growth.cusps(log, found, prospect),
            "named_date": lambda: growth.named_date(log, found, prospect, self.named),
            "unusual_months": lambda: growth.unusual_months(found, self.spikes, log.terms),
            "classes": lambda: _classes.section(log, prospect),
            "forecast": lambda: growth.outlook(log, prospect, self.projection, self.trials),
            "groups": lambda: groups.screening(log, self.groups, self.confidence),
        }


def _ratio(name: str, comparison: Comparison | None) -> dict[str, Any]:
    names = [name, f"{name}_interval", f"{name}_p_value"]
    if comparison is None:
        return dict.fromkeys(names)
    return dict(zip(names, [comparison.ratio, comparison.interval, comparison.p_value], strict=True))

"""What the Crow-AMSAA chapter says of a fleet."""

from functools import cached_property
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from safetybook import InputError
from safetybook._catalog import CHAPTERS, source_of
from safetybook._digits import to_digits
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods._fleet import assess_fleet, mean_time_between
from safetybook.methods._targets import standing
from safetybook.methods.rates import Forecast, Rate
from safetybook.methods.trend import TestResult
from safetybook.present import _fleet, _fleet_findings
from safetybook.present._blocks import Block
from safetybook.present._fleet_plots import plot_mean_cumulative
from safetybook.present._reading import framed
from safetybook.present._text import plain
from safetybook.records import Fleet
from safetybook.records.logs._terms import plural

HORIZONS_IN_A_RECORD = 5  # on a clock without dates, unless the user sets the horizon
#: What a report on one log looks for, and one on a fleet does not.
_EMPTY_LISTS = ("change_points", "change_intervals", "change_p_values", "unusual_months", "questioned")
_NOT_MADE = ("beta_unbiased", "rate_ratio", "rate_ratio_interval", "rate_ratio_p_value")


class FleetResult(Result):
    chapter = "crow-amsaa"

    def __init__(self, fleet: Fleet, parameters: dict[str, Any]) -> None:
        super().__init__(fleet, parameters)
        if parameters["change_date"]:
            raise InputError("change_date tests one record, and this is a fleet. Leave it out, or pick one with where.")
        self.fleet, self.target = fleet, parameters["target"]
        self.fit = fit = assess_fleet(fleet.histories, parameters["confidence"], parameters["seed"])
        horizon = self._horizon(parameters)
        now = fit.rate_at(fleet.histories.last_ages[fleet.running])
        forecast, by_unit = fit.forecast(fleet.running, horizon)
        if not fleet.by_age:  # wear gives a trend a reason to go on, and the calendar gives it none
            steady, _ = fit.steady().forecast(fleet.running, horizon)
            forecast = Forecast(forecast.expected, forecast.interval.spanning(steady.interval))
        self.outlook = _fleet_findings.Outlook(now, horizon, forecast, by_unit)

    def _horizon(self, parameters: dict[str, Any]) -> float:
        """Return how much further each unit is to go, on its own clock."""
        fleet = self.fleet
        if fleet.days and parameters["horizon_hours"]:
            raise InputError("This fleet is followed by dates, so give horizon_days, or its meter with hours_column.")
        if parameters["horizon_hours"]:
            return parameters["horizon_hours"]
        days_given = parameters["horizon_days"] != CHAPTERS[self.chapter].parameters["horizon_days"].default
        if fleet.days or (days_given and fleet.terms.units == "days"):
            return parameters["horizon_days"]
        return float(to_digits(fleet.histories.exposure.mean() / HORIZONS_IN_A_RECORD, 2))

    @cached_property
    def tests(self) -> dict[str, TestResult]:
        fit = self.fit
        if fit.why_no_slope:
            return {}
        names = ["Likelihood-ratio trend", "Laplace trend", "Cramér-von Mises fit"]
        tests = zip(names, [fit.trend_test, fit.laplace_test, fit.fit_test], strict=True)
        return {name: test for name, test in tests if test}

    def _findings(self) -> list[str]:
        return framed(_fleet_findings.findings(self.fleet, self.fit, self.outlook, self.target), self.fleet.readings)

    def _numbers(self) -> dict[str, Any]:
        fleet, fit, outlook, terms = self.fleet, self.fit, self.outlook, self.fleet.terms
        start, end = fleet.days or (fleet.histories.watched.start.min(), fleet.histories.watched.end.max())
        per_base, differences = fit.average.per(terms.base), fit.difference_test
        return {
            "events": fleet.events,
            "units": fleet.histories.size,
            "exposure": fleet.histories.exposure.sum(),
            "start": start,
            "end": end,
            "clock": terms.exposure,
            "event_name": terms.event,
            **self._curve_numbers(),
            "trend": fit.trend,
            "tests": {name: test._asdict() for name, test in self.tests.items()},
            "dispersion": fit.bunching.factor,
            "rate_per_base": per_base.value,
            "rate_per_base_interval": per_base.interval,
            "base": terms.base,
            "exposure_unit": terms.units,
            "current_rate": outlook.now.value,
            "current_rate_interval": outlook.now.interval,
            **between_numbers(outlook.now, fit.average),
            "horizon": outlook.horizon,
            "forecast": outlook.forecast.expected,
            "forecast_interval": outlook.forecast.interval,
            "target_verdict": None if self.target is None else standing(per_base, self.target),
            "units_differ": None if differences is None else fit.units_differ,
            "units_differ_p_value": None if differences is None else differences.p_value,
            "units_standing_out": self._units.query("stands_out")["unit"].tolist(),
            **{name: [] for name in _EMPTY_LISTS},
            **dict.fromkeys(_NOT_MADE),
        }

    def _curve_numbers(self) -> dict[str, Any]:
        names = ["beta", "beta_interval", "lambda", "projection", "projection_interval"]
        fit, forecast = self.fit, self.outlook.forecast
        if fit.why_no_slope:
            return dict.fromkeys(names)
        values = [fit.curve.beta, fit.beta_interval, fit.curve.scale, forecast.expected, forecast.interval]
        return dict(zip(names, values, strict=True))

    @cached_property
    def _units(self) -> pd.DataFrame:
        fleet = self.fleet
        units = _fleet_findings.standing_out(fleet, self.fit)
        own = {
            "unit": fleet.names,
            "exposure": fleet.histories.exposure,
            "last_age": fleet.histories.last_ages,
            "in_service": fleet.running,
            "forecast": self.outlook.by_unit,
            "bounding_events": fleet.bounding,
        }
        return pd.DataFrame(own).join(units.drop(columns="unit")).loc[units.index]

    def _tables(self) -> Tables:
        tables: Tables = {"events": self.fleet.table.copy, "units": lambda: self._units.copy()}
        if self.fit.has_ages:
            tables["mean_cumulative"] = lambda: self.fit.mean_cumulative.copy()
        return tables

    def _sections(self) -> Sections:
        fleet, fit, outlook = self.fleet, self.fit, self.outlook
        return {
            "rate": lambda: _fleet.mean_cumulative(fleet, fit),
            "trend": lambda: _fleet.trend(fleet, fit, outlook, self.tests),
            "forecast": lambda: _fleet.forecast(fleet, fit, outlook),
            "target": lambda: _fleet.target(fleet, fit, outlook, self.target),
            "groups": lambda: _fleet.units(fleet, fit, outlook),
        }

    def _titles(self) -> dict[str, str]:
        return {
            "rate": f"{plain(self.fleet.terms.heading)} {_fleet_findings.with_what(self.fleet)}",
            "groups": f"Do the {plain(plural(self.fleet.noun))} differ?",
        }

    def _section(self, name: str) -> list[Block]:
        """The chapter's other sections are about one log, and have nothing to show."""
        in_chapter = any(f'show("{name}")' in source_of(cell) for cell in CHAPTERS[self.chapter].notebook["cells"])
        if in_chapter and name not in ("findings", "reading", *self._sections()):
            return []
        return super()._section(name)

    def _draw(self, ax: Axes) -> None:
        plot_mean_cumulative(ax, self.fleet, self.fit)


def between_numbers(now: Rate, average: Rate) -> dict[str, Any]:
    """Return the mean time between failures, now and over the whole record, as ``results.json`` has them."""
    numbers: dict[str, Any] = {}
    for name, rate in [("mtbf", now), ("cumulative_mtbf", average)]:
        mean = mean_time_between(rate)
        numbers |= {name: mean.value, f"{name}_interval": mean.interval}
    return numbers

"""How safe is this site? The rate of an accident log, whether it is steady, and the indices that follow."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._logs import screened_groups
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods.poisson import assess_poisson
from safetybook.methods.rates import Interval, Rate, estimate_rate
from safetybook.present import groups, poisson
from safetybook.records import Log

_SAFE_DAYS = (1, 7, 30, 365)


@with_parameters_of("poisson-indices")
def poisson_indices(data: Any = None, **parameters: Any) -> Result:
    """Estimate a site's accident rate, check that it is steady, and give the chance of a day or a year without one.

    A DataFrame serves wherever a parameter names a file.

    Returns
    -------
    Result
        Its plot is the running count of accidents.

    Examples
    --------
    >>> poisson_indices(start="1980", end="1980").results["events"]
    88
    """
    return analyse(PoissonIndices, data, parameters)


class PoissonIndices(Result):
    chapter = "poisson-indices"

    def __init__(self, log: Log, parameters: dict[str, Any]) -> None:
        super().__init__(log, parameters)
        self.log = log
        self.confidence = confidence = parameters["confidence"]
        self.overall = estimate_rate(log.timeline.events, log.timeline.total, confidence)
        self.verdict = assess_poisson(log.basis, confidence, parameters["seed"])
        self.daily = self.verdict.current.rate(confidence).per(log.pace)
        self.next_year = self.verdict.current.forecast(365 * log.pace, confidence)
        self.groups = screened_groups(log, confidence)

    def _safety(self, days: int) -> Rate:
        """Return the chance of no accident in so many days. It only falls as the rate rises."""
        expected = self.daily.per(days)
        return Rate(np.exp(-expected.value), Interval(np.exp(-expected.interval.high), np.exp(-expected.interval.low)))

    def _findings(self) -> list[str]:
        return poisson.findings(
            self.log, self.overall, self.verdict, self.daily, self.next_year, self.groups, self.confidence
        )

    def _numbers(self) -> dict[str, Any]:
        timeline, verdict = self.log.timeline, self.verdict
        hours = per_hours = None
        if self.log.matched:
            events, hours = self.log.matched
            per_hours = 200_000 * events / hours
        return {
            "events": timeline.events,
            "days": int(timeline.total),
            "start": timeline.days[0],
            "end": timeline.days[-1] - 1,
            "rate_per_day": self.overall.value,
            "rate_interval": self.overall.interval,
            "mtba_days": 1 / self.overall.value if self.overall.value else None,
            "poisson_holds": verdict.holds,
            "p_value": verdict.p_value,
            "checks": verdict.checks,
            "change_points": [timeline.days[change.edge] for change in verdict.changes],
            "dispersion": verdict.current.dispersion.factor,
            "current_rate_per_day": self.daily.value,
            "current_rate_interval": self.daily.interval,
            "forecast": self.next_year.expected,
            "forecast_interval": self.next_year.interval,
            "hours": hours,
            "rate_per_200000_hours": per_hours,
        }

    def _tables(self) -> Tables:
        tables: Tables = {"accidents": self.log.table.copy}
        if self.groups is not None:
            tables["groups"] = self.groups.copy
        return tables

    def _sections(self) -> Sections:
        log, verdict, confidence = self.log, self.verdict, self.confidence
        safety = {days: self._safety(days) for days in _SAFE_DAYS}
        return {
            "checks": lambda: poisson.checks(log, verdict, confidence),
            "weekdays": lambda: poisson.weekdays(log, verdict, self.daily),
            "indices": lambda: poisson.indices(log, verdict, self.daily, safety, confidence),
            "severities": lambda: poisson.severities(log, verdict, confidence),
            "forecast": lambda: poisson.next_year(log, verdict, self.next_year, confidence),
            "groups": lambda: groups.screening(log, self.groups, confidence),
        }

    def _draw(self, ax: Axes) -> None:
        poisson.plot_running_count(ax, self.log, self.verdict)

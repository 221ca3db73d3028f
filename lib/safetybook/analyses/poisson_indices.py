"""How safe is this site? The rate of an accident log, whether it is steady, and the indices that follow."""

from typing import Any

import numpy as np

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._log_result import LogResult
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods._prospect import look_ahead
from safetybook.methods._review import Review
from safetybook.methods.poisson import assess_poisson, unseen_ratio
from safetybook.methods.rates import Interval, Rate
from safetybook.present import _classes, _prospect, groups, poisson
from safetybook.present._blocks import Blocks
from safetybook.present._control import Hindsight
from safetybook.present._poisson_findings import daily_average
from safetybook.records import Log

_SAFE_DAYS = (1, 7, 30, 365)


@with_parameters_of("poisson-indices")
def poisson_indices(data: Any = None, **parameters: Any) -> Result:
    """Estimate a site's accident rate, check that it is steady, and give the chance of a day or a year without one.

    A DataFrame serves wherever a parameter names a file.

    Returns
    -------
    Result
        Its plot is the rate over time.

    Examples
    --------
    >>> poisson_indices(start="1980", end="1980").results["events"]
    88
    """
    return analyse(PoissonIndices, data, parameters)


class PoissonIndices(LogResult):
    chapter = "poisson-indices"

    def __init__(self, log: Log, parameters: dict[str, Any]) -> None:
        super().__init__(log, parameters)
        self.verdict = assess_poisson(log.basis, self.confidence, self.seed)
        self.prospect = look_ahead(self.verdict.current, self.verdict.rhythm, poisson.HORIZON, self.confidence)
        self.daily = self.prospect.now.per(log.pace)
        self.groups = self._screened_groups()
        self.review = Review(log.basis, self.verdict.rhythm, self.prospect, parameters["year_starts"])
        self.hindsight = Hindsight(self.verdict.changes, self._direction())

    def _direction(self) -> str:
        if not (self.verdict.drifting and self.verdict.trend):
            return ""
        return "rising" if self.verdict.trend.statistic > 0 else "falling"

    def _safety(self, days: int) -> Rate:
        """Return the chance of no accident in so many days. It only falls as the rate rises."""
        expected = self.daily.per(days)
        return Rate(np.exp(-expected.value), Interval(np.exp(-expected.interval.high), np.exp(-expected.interval.low)))

    def _findings(self) -> list[str]:
        return poisson.findings(
            self.log, self.verdict, self.prospect, self.trials, self.groups, self._monthly_findings()
        )

    def _numbers(self) -> dict[str, Any]:
        timeline, verdict = self.log.timeline, self.verdict
        average = daily_average(self.log, self.prospect)
        hours = per_hours = None
        if self.log.matched and self.log.terms.in_hours:
            events, hours = self.log.matched
            per_hours = 200_000 * events / hours
        return self._shared_numbers(verdict.changes) | {
            "days": int(timeline.total),
            "rate_per_day": average.value,
            "rate_interval": average.interval,
            "mtba_days": 1 / average.value if average.value else None,
            "poisson_holds": verdict.holds,
            "p_value": verdict.p_value,
            "checks": verdict.checks,
            "unseen_change": unseen_ratio(timeline.events, verdict.current.dispersion, self.confidence),
            "dispersion": verdict.current.dispersion.factor,
            "current_rate_per_day": self.daily.value,
            "current_rate_interval": self.daily.interval,
            "hours": hours,
            "rate_per_200000_hours": per_hours,
        }

    def _tables(self) -> Tables:
        return {"accidents": self.log.table.copy, **self._shared_tables()}

    def _outlook(self) -> Blocks:
        yield from _prospect.forecast_section(self.log, self.prospect)
        yield from _prospect.back_test_section(self.log, self.trials, self.confidence)

    def _sections(self) -> Sections:
        log, verdict, confidence = self.log, self.verdict, self.confidence
        safety = {days: self._safety(days) for days in _SAFE_DAYS}
        return self._shared_sections() | {
            "checks": lambda: poisson.checks(log, verdict, self.prospect),
            "weekdays": lambda: poisson.weekdays(log, verdict, self.daily),
            "indices": lambda: [
                *poisson.average(log, self.prospect),
                *poisson.indices(log, verdict, self.daily, safety, confidence),
            ],
            "classes": lambda: _classes.section(log, self.prospect),
            "severities": lambda: poisson.severities(log, verdict, confidence),
            "forecast": self._outlook,
            "groups": lambda: groups.screening(log, self.groups, confidence),
        }

"""What the two analyses of accident logs share: the rate now, the forecast and its back-test."""

import hashlib
from functools import cached_property
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from safetybook._paths import data_file
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods._common_seasons import common_seasons
from safetybook.methods._prospect import Prospect
from safetybook.methods._review import Review
from safetybook.methods._spells import Spell
from safetybook.methods.changes import Change
from safetybook.methods.growth import back_test
from safetybook.methods.screening import SHARE_FOR_TWO_FLAGS, screen
from safetybook.present import _classes, _control, _prospect, _targets, _years, logs
from safetybook.present._blocks import Block, as_simulated, mark_simulated
from safetybook.present._half_page import Aside
from safetybook.present._log_plots import places
from safetybook.present._period_names import noun
from safetybook.present._rate_figure import plot_rate, rate_figure
from safetybook.present._text import sentences
from safetybook.records import Log

_COMPANY = "company/simulated-injuries.csv"
_INVENTED = "**These records are simulated.** They show the method and describe no real company."


def _is_the_company(log: Log) -> bool:
    """Know the book's invented log by its contents, so that a copy is labelled too, and a namesake is not."""
    checksum = hashlib.sha256(data_file(_COMPANY).read_bytes()).hexdigest()
    return any(reading.sha256 == checksum for reading in log.readings)


class LogResult(Result):
    prospect: Prospect
    groups: pd.DataFrame | None
    review: Review
    hindsight: _control.Hindsight

    def __init__(self, log: Log, parameters: dict[str, Any]) -> None:
        super().__init__(log, parameters)
        self.log = log
        self.confidence = parameters["confidence"]
        self.seed = parameters["seed"]
        self.target = parameters["target"]
        self.dated = log.timeline.origin is not None
        self.simulated = _is_the_company(log)

    @cached_property
    def _marked_findings(self) -> list[str]:
        if self.simulated:
            return [_INVENTED, *self._findings()]
        return self._findings()

    def _section(self, name: str) -> list[Block]:
        blocks = super()._section(name)
        if self.simulated:
            return [as_simulated(block) for block in blocks]
        return blocks

    @cached_property
    def trials(self) -> pd.DataFrame:
        return back_test(self.log.basis, self.prospect.horizon, self.confidence, self.seed)

    def _screened_groups(self, flag_trends: bool = False) -> pd.DataFrame | None:
        """Both chapters give a group the same verdicts. They differ only in whether a trend is reason for a flag."""
        groups = self.log.groups
        if groups is None:
            return None
        events = groups.events
        if groups.together is not None:
            events = events.assign(season=common_seasons(groups.together)[events["position"]])
        return groups.complete(screen(events, groups.exposure, self.confidence, flag_trends, SHARE_FOR_TWO_FLAGS))

    def _doubts(self) -> list[str]:
        return _prospect.doubts(self.log, self.prospect, self.groups)

    def _monthly_findings(self) -> list[str | Aside]:
        """Say what a monthly meeting asks: of the latest month, of this year, and of the target."""
        log, review = self.log, self.review
        target = _targets.target_finding(log, review, self.target)
        if not self.dated:
            return [target]
        latest = _control.latest_finding(log, review, self.hindsight)
        year = _years.year_finding(log, review, self.hindsight)
        return [Aside(sentences(latest, _control.run_finding(log, review), year), 1, brief=latest), target]

    def _shared_sections(self) -> Sections:
        log, review = self.log, self.review
        return {
            "rate": lambda: [rate_figure(log, self.prospect)],
            "control": lambda: _control.section(log, review, self.hindsight, self.seed),
            "years": lambda: _years.section(log, review, self.hindsight, self.target),
            "target": lambda: _targets.target_section(log, review, self.target),
            "watching": lambda: _targets.watching_section(log, review),
        }

    def _titles(self) -> dict[str, str]:
        if not self.dated or self.review.chart is None:
            return {}
        return {"control": f"Should I react to this {noun(self.review.periods)}?"}

    def _shared_numbers(self, changes: list[Change]) -> dict[str, Any]:
        timeline, classes, prospect = self.log.timeline, self.log.classes, self.prospect
        edges, other = places(timeline), prospect.forecast_without_lulls
        return {
            "simulated": self.simulated,
            "events": timeline.events,
            "start": edges[0],
            "end": self._closing(edges[-1]),
            "change_points": [edges[change.edge] for change in changes],
            "change_intervals": [edges[list(change.interval)] for change in changes],
            "forecast": prospect.forecast.expected,
            "forecast_interval": prospect.forecast.interval,
            "questioned": [self._first_and_last(lull) for lull in prospect.lulls],
            "forecast_without_questioned": None if other is None else other.expected,
            "forecast_without_questioned_interval": None if other is None else other.interval,
            "event_name": self.log.terms.event,
            **self._exposure_numbers(),
            "injury_rates": self._injury_rates().set_index("name").to_dict("index") if classes else None,
            "injury_classes": classes.mapping().to_dict("records") if classes else None,
            "days_since_last_event": self._days_since_last_event(),
            "target_verdict": self._target_verdict(),
        }

    def _days_since_last_event(self) -> int | None:
        timeline = self.log.timeline
        if not timeline.daily or not timeline.events or self.log.inferred[1]:
            return None
        return int(timeline.counts[::-1].nonzero()[0][0])

    def _target_verdict(self) -> str | None:
        if self.target is None:
            return None
        return _targets.stretches(self.log, self.review, self.target)[0].verdict

    def _exposure_numbers(self) -> dict[str, Any]:
        names = ["rate_per_base", "rate_per_base_interval", "base", "exposure_unit"]
        rate, terms = logs.rate_per_base(self.log, self.prospect), self.log.terms
        if rate is None:
            return dict.fromkeys(names)
        return dict(zip(names, [rate.value, rate.interval, terms.base, terms.units], strict=True))

    def _injury_rates(self) -> pd.DataFrame:
        assert self.log.classes
        cases, unit = self.log.classes.rates, logs.unit_of(self.log)
        rows = [
            (name, cases[name].sure.sum(), cases[name].unsure, rate.value, *rate.interval, unit.name)
            for name, rate in _classes.class_rates(self.log, self.prospect).items()
        ]
        return pd.DataFrame(rows, columns=["name", "cases", "unclear", "rate", "rate_low", "rate_high", "rate_unit"])

    def _closing(self, edges: Any) -> Any:
        """Return where periods end: with dates, on the day before the closing edge."""
        return edges - 1 if self.dated else edges

    def _first_and_last(self, spell: Spell) -> list[Any]:
        origin = self.log.timeline.origin
        if origin is None:
            return [spell.start, spell.end]
        return [origin + int(spell.start), origin + int(spell.end) - 1]

    def _back_test_table(self) -> pd.DataFrame:
        edges = places(self.log.timeline)
        first, last = (edges[self.trials[name].astype(int)] for name in ("first", "last"))
        return self.trials.assign(first=first, last=self._closing(last))

    def _shared_tables(self) -> Tables:
        tables: Tables = {"back_test": self._back_test_table}
        if self.dated:
            tables["periods"] = lambda: _years.periods_table(self.log, self.review)
        if self.groups is not None:
            tables["groups"] = self.groups.copy
        if self.log.classes:
            tables |= {"injury_rates": self._injury_rates, "injury_classes": self.log.classes.mapping}
        return tables

    def _draw(self, ax: Axes) -> None:
        plot_rate(ax, self.log, self.prospect)
        if self.simulated:
            mark_simulated(ax)

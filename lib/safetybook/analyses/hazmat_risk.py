"""How likely is a disaster? What incidents are like, what goes with the grave ones, and their F-N curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods._calendar import YEAR
from safetybook.methods._disasters import Outlook, least_recorded, moving_outlook, steady_outlook, with_fitted_line
from safetybook.methods._gaps import find_gaps
from safetybook.methods._spells import Spell
from safetybook.methods.causes import find_causes
from safetybook.methods.regions import cluster_regions
from safetybook.methods.severity import assess_severity, severity_by_group
from safetybook.present import _disasters, incidents, severity, trees
from safetybook.present._blocks import mark_simulated
from safetybook.present._incident_findings import findings
from safetybook.records import Incidents

_SAME_LENGTH = 0.01  # years = 10 stands for a window of 3,652 days


@with_parameters_of("hazmat-risk")
def hazmat_risk(data: Any = None, **parameters: Any) -> Result:
    """Describe incidents, find what goes with the grave ones, and give their F-N curve and the chance of a disaster.

    A DataFrame serves wherever a parameter names a file.

    Returns
    -------
    Result
        Its plot is the F-N curve or, where nobody was killed, the incidents by level.

    Examples
    --------
    >>> import pandas as pd
    >>> hazmat_risk(pd.DataFrame({"deaths": [0, 1, 1, 2, 6]}), years=4).results["deaths_per_year"]
    2.5
    """
    return analyse(HazmatRisk, data, parameters)


class HazmatRisk(Result):
    chapter = "hazmat-risk"

    def __init__(self, records: Incidents, parameters: dict[str, Any]) -> None:
        super().__init__(records, parameters)
        self.incidents = records
        self.confidence = confidence = parameters["confidence"]
        table, seed = records.table, parameters["seed"]
        self.causes = find_causes(records.cases, table["level"][records.cases.index], confidence, seed)
        self.clustering = self.severity = self.groups = self.outlook = None
        self.gaps: list[Spell] = []
        if records.regions is not None:
            self.clustering = cluster_regions(records.regions, records.region_accidents, confidence, seed)
        if "deaths" in table:
            years, criterion, least = records.years, records.criterion, parameters["least_deaths"]
            self.severity = assess_severity(table["deaths"], years, criterion, least, confidence, records.elapsed)
            if "group" in table and len(table):
                self.groups = severity_by_group(table["deaths"], table["group"], years, criterion, least, confidence)
            if years:
                self.outlook = with_fitted_line(self._look_ahead(years, parameters), self.severity.tail)

    def _look_ahead(self, years: float, parameters: dict[str, Any]) -> Outlook:
        """Follow the rate through time, if there are dates and ``years`` is the window's length."""
        records = self.incidents
        deaths, record, days = records.table["deaths"].to_numpy(int), records.timeline, records.days
        least, horizon = parameters["least_deaths"] or least_recorded(deaths), parameters["horizon_years"]
        if (
            not records.window
            or record is None
            or days is None
            or not np.isclose(record.span / YEAR, years, rtol=_SAME_LENGTH)
        ):
            return steady_outlook(deaths, years, least, horizon, self.confidence)
        if not parameters["years"] and record.events:
            self.gaps = find_gaps(record, self.confidence)
        return moving_outlook(deaths, days, record, self.gaps, records.window.inferred, least, horizon, self.confidence)

    def _doubts(self) -> list[str]:
        return _disasters.gap_doubts(self.incidents, self.gaps)

    def _findings(self) -> list[str]:
        return findings(self.incidents, self.severity, self.causes, self.clustering, self.outlook, self._doubts())

    def _numbers(self) -> dict[str, Any]:
        table = self.incidents.table
        numbers = {
            "accidents": len(table),
            "simulated": self.incidents.simulated,
            "years": self.incidents.years,
            "levels": table["level"].value_counts(sort=False).to_dict(),
            **self._toll_numbers(),
            **self._outlook_numbers(),
            "predictors": [],
            "tree_beats_guess": False,
            "tree_splits": [],
            "accuracy": None,
            "clusters": None,
        }
        if self.causes:
            numbers |= {
                "predictors": list(self.incidents.cases.columns),
                "tree_beats_guess": self.causes.beats_guess,
                "tree_splits": self.causes.tree.splits_,
                "accuracy": self.causes.scores["accuracy"].to_dict(),
            }
        if self.clustering:
            numbers["clusters"] = self.clustering.k
        return numbers

    def _toll_numbers(self) -> dict[str, Any]:
        names = ["fatal_accidents", "deaths", "deaths_per_year", "slope", "slope_interval", "least_deaths"]
        numbers: dict[str, Any] = dict.fromkeys([*names, "power_law_p_value", "least_squares_slope"])
        found = self.severity
        if found is None:
            return numbers
        numbers |= {"fatal_accidents": found.fatal, "deaths": found.deaths}
        if found.years:
            numbers["deaths_per_year"] = found.deaths / found.years
        if found.tail:
            numbers |= {
                "slope": found.tail.slope,
                "slope_interval": found.tail.interval,
                "least_deaths": found.tail.least,
            }
        if found.tail and found.tail.fit_test:
            numbers["power_law_p_value"] = found.tail.fit_test.p_value
        if found.least_squares:
            numbers["least_squares_slope"] = found.least_squares.slope
        return numbers

    def _outlook_numbers(self) -> dict[str, Any]:
        numbers: dict[str, Any] = dict.fromkeys(["outlook", "trend", "change_per_year", "change_per_year_interval"])
        if self.outlook:
            numbers["outlook"] = self.outlook.table.to_dict("records")
        if self.outlook and (trend := self.outlook.trend):
            numbers |= {
                "trend": trend.verdict,
                "change_per_year": trend.change,
                "change_per_year_interval": trend.interval,
            }
        return numbers

    def _tables(self) -> Tables:
        tables: Tables = {"incident_levels": self.incidents.table.copy}
        if self.severity:
            tables["fn"] = self.severity.curve.copy
        if self.outlook:
            tables["outlook"] = self.outlook.table.copy
        if self.groups:
            _, curves = self.groups
            tables["fn_groups"] = curves.copy
        if causes := self.causes:
            tables["rules"] = lambda: trees.rules(causes.tree)
        if self.clustering:
            tables["clusters"] = self.clustering.regions.reset_index
        return tables

    def _sections(self) -> Sections:
        records = self.incidents
        return {
            "characteristics": lambda: incidents.characteristics(records),
            "regions": lambda: incidents.clusters(
                self.clustering, records.regions, records.region_accidents, self.confidence
            ),
            "causes": lambda: trees.tree_and_rules(self.causes, records.simulated),
            "curve": lambda: severity.curve(records, self.severity),
            "criterion": lambda: severity.zones(records, self.severity),
            "outlook": lambda: _disasters.coming_years(records, self.outlook),
            "groups": lambda: severity.groups_compared(records, self.groups),
        }

    def _draw(self, ax: Axes) -> None:
        if self.severity and self.severity.fatal:
            measure = "per_year" if self.severity.years else "probability"
            severity.plot_curve(ax, self.severity, self.incidents.criterion, measure)
        else:
            incidents.plot_levels(ax, self.incidents)
        if self.incidents.simulated:
            mark_simulated(ax)

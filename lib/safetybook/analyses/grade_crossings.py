"""Which crossings first? An inventory ranked by the DOT formula, and the best use of a budget."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods._crossing_doubt import certainty, change_in_ranking, check_later, leaders
from safetybook.methods.crossings import DEVICES, back_test, explain, predict, recalibrate
from safetybook.methods.upgrades import choose_remedies, fall_on_rescoring, standard_remedies
from safetybook.present import _crossing_doubts as doubts
from safetybook.present import _crossing_plan as spending
from safetybook.present import _crossing_plots as plots
from safetybook.present import crossings
from safetybook.present._blocks import Blocks, mark_simulated, paragraph
from safetybook.present._crossing_findings import TOP_FIFTH, coverage, findings
from safetybook.records import Inventory
from safetybook.records.crossings import written

_FIRST_COLUMNS = ["crossing_id", "rank", "accidents", "fatal_accidents", "casualty_accidents", "cci"]


@with_parameters_of("grade-crossings")
def grade_crossings(data: Any = None, **parameters: Any) -> Result:
    """Rank an inventory of highway-rail crossings by their predicted accidents, and choose upgrades within a budget.

    A DataFrame serves wherever a parameter names a file.

    Returns
    -------
    Result
        Its plot is the top of the ranking.

    Examples
    --------
    >>> grade_crossings().tables["crossings"]["rank"].head(3).tolist()
    [1, 2, 3]
    """
    return analyse(GradeCrossings, data, parameters)


class GradeCrossings(Result):
    chapter = "grade-crossings"

    def __init__(self, inventory: Inventory, parameters: dict[str, Any]) -> None:
        super().__init__(inventory, parameters)
        self.inventory = inventory
        self.fatality_weight = parameters["fatality_weight"]
        self.constants = pd.Series(inventory.constants, DEVICES)
        self.recalibrated = None
        if inventory.constants_name == "recalibrate":
            self.recalibrated = recalibrate(inventory.table, inventory.holdout)
            self.constants = self.recalibrated["constant"].fillna(self.constants)
        self.scores = predict(inventory.table, self.constants, self.fatality_weight)
        self.confidence = parameters["confidence"]
        self.budget = inventory.budget or 0
        self.remedies = [
            *(standard_remedies(inventory.table["device"], inventory.costs) if inventory.costs else []),
            *inventory.remedies,
        ]

    @cached_property
    def ranked(self) -> pd.DataFrame:
        table = self.inventory.table
        return table.join([self.scores, certainty(table, self.scores, self.confidence)]).sort_values("rank")

    @cached_property
    def plan(self) -> pd.DataFrame | None:
        if not self.remedies:
            return None
        plan = self._best_upgrades(self.budget)
        return plan.assign(fall_on_rescoring=fall_on_rescoring(self.inventory.table, plan["upgrade"], self.constants))

    @cached_property
    def doubts(self) -> doubts.Doubts:
        table, holdout = self.inventory.table, self.inventory.holdout
        later = None if holdout is None else check_later(table, holdout, self.constants, self.confidence)
        return doubts.Doubts(self.confidence, later, self._other_defaults())

    def _other_defaults(self) -> pd.DataFrame:
        """Score the inventory again with each other value of each default."""
        table, rows = self.inventory.table, []
        for assumed in self.inventory.assumptions:
            about = {"input": assumed.name, "default": written(assumed.value), "crossings": assumed.crossings}
            for value in assumed.alternatives:
                other = predict(table.assign(**assumed.instead(value).loc[table.index]), self.constants)
                rows.append(about | {"instead": written(value)} | change_in_ranking(self.scores, other))
        return pd.DataFrame(rows)

    @cached_property
    def reasons(self) -> pd.DataFrame:
        return explain(self.inventory.table, self.scores)

    @cached_property
    def shares(self) -> pd.DataFrame | None:
        if self.inventory.holdout is None:
            return None
        return back_test(self.inventory.table, self.inventory.holdout, self.constants)

    def _best_upgrades(self, budget: float) -> pd.DataFrame:
        return choose_remedies(self.ranked["accidents"], self.remedies, budget)

    def _benefits(self) -> dict[float, float]:
        """Return the accidents that budgets from nothing to twice this one would prevent."""
        if self.plan is None:
            return {}
        budgets = np.linspace(0, 2 * self.budget, 9)
        return {budget: self._best_upgrades(budget)["prevented"].sum() for budget in budgets}

    def _findings(self) -> list[str]:
        return findings(self.inventory, self.ranked, self.reasons, self.shares, self.plan, self.doubts)

    def _numbers(self) -> dict[str, Any]:
        inventory, ranked, plan = self.inventory, self.ranked, self.plan
        return {
            "crossings": len(ranked),
            "left_out": len(inventory.left_out),
            "simulated": inventory.simulated,
            "constants": self.constants.to_dict(),
            "predicted_accidents": ranked["accidents"].sum(),
            "predicted_fatal_accidents": ranked["fatal_accidents"].sum(),
            "predicted_casualty_accidents": ranked["casualty_accidents"].sum(),
            "back_test_top_fifth": None if self.shares is None else self.shares.iloc[TOP_FIFTH].to_dict(),
            "upgrade_cost": None if plan is None else plan["cost"].sum(),
            "accidents_prevented": None if plan is None else plan["prevented"].sum(),
            "top": leaders(len(ranked)),
            "top_expected_to_belong": doubts.expected_to_belong(ranked),
            "defaults": {assumed.name: assumed.value for assumed in inventory.assumptions},
            **inventory.joined,
        }

    def _tables(self) -> Tables:
        ranked = self.ranked
        tables: Tables = {
            "crossings": lambda: ranked[[*_FIRST_COLUMNS, *ranked.columns.drop(_FIRST_COLUMNS)]],
            "left_out": self.inventory.left_out.copy,
        }
        if self.plan is not None:
            tables["upgrades"] = lambda: spending.upgrade_table(ranked, self.plan)
        if self.inventory.assumptions:
            tables["defaults"] = lambda: self.doubts.defaults.copy()
        if "group" in ranked:
            tables["groups"] = lambda: crossings.totals(ranked, "group")
        return tables

    def _maps(self) -> dict[str, Callable[[], Any]]:
        if plots.with_coordinates(self.ranked).empty:
            return {}
        return {"crossings.geojson": lambda: crossings.geojson(self.ranked, self.inventory.simulated)}

    def _how_it_was_read(self) -> Blocks:
        yield from super()._how_it_was_read()
        yield paragraph(coverage(self.inventory, self.ranked))
        yield from crossings.left_out(self.inventory)

    def _sections(self) -> Sections:
        inventory, ranked = self.inventory, self.ranked
        return {
            "ranking": lambda: crossings.ranking(inventory, ranked, self.fatality_weight, self.confidence),
            "certainty": lambda: doubts.places(inventory, ranked, self.doubts),
            "defaults": lambda: doubts.defaults(inventory, self.doubts),
            "reasons": lambda: crossings.factors(inventory, ranked, self.reasons),
            "totals": lambda: crossings.sums(inventory, ranked, self.constants, self.recalibrated),
            "back_test": lambda: crossings.back_test(inventory, self.shares, ranked),
            "upgrades": lambda: spending.upgrades(inventory, ranked, self.plan, self._benefits()),
            "rescoring": lambda: spending.rescoring(ranked, self.plan, self.constants),
        }

    def _draw(self, ax: Axes) -> None:
        plots.plot_ranking(ax, self.ranked)
        if self.inventory.simulated:
            mark_simulated(ax)

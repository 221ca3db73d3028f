"""Which crossings first? An inventory ranked by the DOT formula, and the best use of a budget."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook.analyses._entry import analyse, with_parameters_of
from safetybook.analyses._result import Result, Sections, Tables
from safetybook.methods.crossings import DEVICES, back_test, explain, predict, recalibrate
from safetybook.methods.upgrades import choose_upgrades
from safetybook.present import _crossing_plots as plots
from safetybook.present import crossings
from safetybook.present._blocks import Blocks, mark_simulated
from safetybook.records import Inventory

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
        self.ranked = inventory.table.join(self.scores).sort_values("rank")
        self.costs, self.budget = inventory.costs or (), inventory.budget or 0
        self.plan = self._best_upgrades(self.budget) if self.costs else None

    @cached_property
    def reasons(self) -> pd.DataFrame:
        return explain(self.inventory.table, self.scores)

    @cached_property
    def shares(self) -> pd.DataFrame | None:
        if self.inventory.holdout is None:
            return None
        return back_test(self.inventory.table, self.inventory.holdout, self.constants)

    def _best_upgrades(self, budget: float) -> pd.DataFrame:
        return choose_upgrades(self.ranked["device"], self.ranked["accidents"], self.costs, budget)

    def _benefits(self) -> dict[float, float]:
        """Return the accidents that budgets from nothing to twice this one would prevent."""
        if self.plan is None:
            return {}
        budgets = np.linspace(0, 2 * self.budget, 9)
        return {budget: self._best_upgrades(budget)["prevented"].sum() for budget in budgets}

    def _findings(self) -> list[str]:
        return crossings.findings(self.inventory, self.ranked, self.reasons, self.shares, self.plan)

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
            "back_test_top_fifth": None if self.shares is None else self.shares.iloc[crossings.TOP_FIFTH].to_dict(),
            "upgrade_cost": None if plan is None else plan["cost"].sum(),
            "accidents_prevented": None if plan is None else plan["prevented"].sum(),
            **inventory.joined,
        }

    def _tables(self) -> Tables:
        ranked = self.ranked
        tables: Tables = {
            "crossings": lambda: ranked[[*_FIRST_COLUMNS, *ranked.columns.drop(_FIRST_COLUMNS)]],
            "left_out": self.inventory.left_out.copy,
        }
        if self.plan is not None:
            tables["upgrades"] = lambda: crossings.upgrade_table(ranked, self.plan)
        if "group" in ranked:
            tables["groups"] = lambda: crossings.totals(ranked, "group")
        return tables

    def _maps(self) -> dict[str, Callable[[], Any]]:
        if plots.with_coordinates(self.ranked).empty:
            return {}
        return {"crossings.geojson": lambda: crossings.geojson(self.ranked, self.inventory.simulated)}

    def _how_it_was_read(self) -> Blocks:
        yield from super()._how_it_was_read()
        yield from crossings.left_out(self.inventory)

    def _sections(self) -> Sections:
        inventory, ranked = self.inventory, self.ranked
        return {
            "ranking": lambda: crossings.ranking(inventory, ranked, self.fatality_weight),
            "reasons": lambda: crossings.factors(inventory, ranked, self.reasons),
            "totals": lambda: crossings.sums(inventory, ranked, self.constants, self.recalibrated),
            "back_test": lambda: crossings.back_test(inventory, self.shares),
            "upgrades": lambda: crossings.upgrades(inventory, ranked, self.plan, self._benefits()),
        }

    def _draw(self, ax: Axes) -> None:
        plots.plot_ranking(ax, self.ranked)
        if self.inventory.simulated:
            mark_simulated(ax)

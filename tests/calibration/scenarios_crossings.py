"""A ranking of crossings, as the report has it. The inventory is made in memory, since reading it is slow."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from safetybook._catalog import CHAPTERS
from safetybook._parameters import settle
from safetybook.analyses.grade_crossings import GradeCrossings
from safetybook.methods._crossing_doubt import leaders
from safetybook.methods.crossings import formula_years, predict
from safetybook.records import read_crossings
from safetybook.records.crossings import LEAST_FOR_BACK_TEST
from tests.calibration.scenario import Scenario, covers, fires

EARLIER, LATER = 3, 2  # years
AS_THE_BLEND = "rates spread as the blend implies"
MILDER = "rates spread as in the example county"
RESHUFFLED = "hazards change before the last two years"
SMALL = 30  # crossings, too few for a check on later accidents
PARAMETERS = settle(CHAPTERS["grade-crossings"], {})


@cache
def county():
    """Return the example's inventory with constants of 1, and its crossings' basic predictions."""
    inventory = replace(read_crossings(), constants=(1, 1, 1), costs=None, budget=None)
    return inventory, predict(inventory.table, inventory.constants)["basic_prediction"].to_numpy()


def true_rates(rng, basic, truth):
    shape = 1.5 if truth == MILDER else basic * formula_years(basic)
    return rng.gamma(shape, basic / shape)


def ranking(rng, crossings, truth):
    inventory, basic = county()
    chosen = rng.integers(len(basic), size=crossings)
    rates = true_rates(rng, basic[chosen], truth)
    earlier = rng.poisson(EARLIER * (true_rates(rng, basic[chosen], truth) if truth == RESHUFFLED else rates))
    later = rng.poisson(LATER * rates)
    table = inventory.table.iloc[chosen].reset_index(drop=True).assign(past_accidents=earlier + later)
    holdout = pd.DataFrame({"earlier": earlier, "earlier_years": EARLIER, "later": later, "later_years": LATER})
    result = GradeCrossings(replace(inventory, table=table, holdout=holdout), PARAMETERS)
    if crossings > SMALL and later.sum() >= LEAST_FOR_BACK_TEST:
        yield fires("Later accidents disagree with the top", result.doubts.later.top_misses, effect=truth == RESHUFFLED)
    if truth == RESHUFFLED:
        return
    places = np.argsort(np.argsort(-rates)) + 1
    for which, among in [("a top crossing", leaders(crossings)), ("any crossing", crossings)]:
        row = result.ranked.iloc[rng.integers(among)]
        rate, place = rates[row.name], places[row.name]
        yield covers(f"Rate of {which}", (row["accidents_low"], row["accidents_high"]), rate, row["accidents"])
        yield covers(f"Place of {which}", (row["rank_low"], row["rank_high"]), place, crossings)


def scenario(crossings, events, truth, quick=False):
    return Scenario(
        "grade-crossings",
        events,
        f"{crossings} crossings",
        truth,
        partial(ranking, crossings=crossings, truth=truth),
        quick,
    )


SCENARIOS = [
    scenario(SMALL, 10, AS_THE_BLEND, quick=True),
    scenario(400, 100, AS_THE_BLEND),
    scenario(400, 100, MILDER),
    scenario(3000, 1000, RESHUFFLED),
]

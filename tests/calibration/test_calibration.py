import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook import data_file
from tests.calibration.run import FIRST_RUNS, REPEATED, RUNS, SCENARIOS, measure, simulate, summarise
from tests.calibration.scenario import Scenario, covers, fires

STORED = pd.read_csv(data_file("calibration/results.csv"))
KEYS = ["chapter", "truth", "records", "events"]
CELL = [*KEYS, "claim", "method", "kind"]
QUICK = [scenario for scenario in SCENARIOS if scenario.quick]


def first_runs(scenario):
    return summarise(scenario, simulate(scenario, REPEATED))


def changed(cells, stored):
    """Return the claims that the same simulated records now treat otherwise. Chance has no part in a difference."""
    table = cells.merge(stored, "left", on=CELL, suffixes=("", "_stored"))
    same = np.isclose(table[["runs", "rate", "width"]], table.filter(like="_stored"), atol=1e-4, equal_nan=True)
    return table["claim"][~same.all(axis=1)].tolist()


@pytest.mark.parametrize("scenario", QUICK, ids=lambda scenario: scenario.name)
def test_the_code_repeats_the_first_runs_of_the_stored_calibration_and_keeps_its_promises(scenario):
    cells = first_runs(scenario)
    assert not changed(cells, pd.read_csv(FIRST_RUNS)), "if the change is meant, run make calibrate"
    table = cells.query("method == 'ours'").merge(STORED, on=CELL, suffixes=("", "_stored"))
    assert len(table)
    for cell in table.itertuples():
        share, stored = cell.rate, cell.rate_stored
        if cell.kind != "false alarms":
            share, stored = 1 - share, 1 - stored
        allowed = min(stored + 0.005, 1) if cell.kind == "power" else max(0.05, stored)
        assert stats.binom.sf(round(cell.runs * share) - 1, cell.runs, allowed) >= 0.001, cell


@pytest.mark.parametrize("events", range(20))  # each gives the scenario another seed
def test_the_quick_test_fails_a_90_per_cent_interval_and_passes_a_95(events):
    def interval(confidence):
        limits = np.array(stats.norm.interval(confidence))
        return Scenario("a chapter", events, "dates", "steady", lambda rng: [covers("Mean", rng.normal(1) + limits, 1)])

    stored = first_runs(interval(0.95)).round(4)
    assert changed(first_runs(interval(0.90)), stored) == ["Mean"]
    assert not changed(first_runs(interval(0.95)), stored)


def test_every_chapter_has_a_quick_scenario():
    assert {scenario.chapter for scenario in QUICK} == set(STORED["chapter"])


def test_a_kept_scenario_is_used_again_only_if_the_code_repeats_it(tmp_path):
    draws = []

    def scenario(limit):
        def simulate(rng):
            draws.append(rng.random())
            yield fires("A test", draws[-1] < limit, effect=False)

        return Scenario("a chapter", 10, "dates", "steady", simulate)

    first = measure(scenario(0.05), 300, tmp_path)[0]
    assert measure(scenario(0.05), 300, tmp_path)[0].equals(first)
    assert len(draws) == 300 + REPEATED
    assert measure(scenario(0.5), 300, tmp_path)[0]["rate"].item() > 0.3


def test_the_stored_table_is_whole():
    cells = STORED.groupby(KEYS)["runs"].max()
    assert set(cells.index) == {(s.chapter, s.truth, s.records, s.events) for s in SCENARIOS}
    assert cells.min() > 0.9 * RUNS  # a few simulated records are too thin to be fitted
    assert STORED.query("kind == 'power' and events == 1000 and method == 'ours'")["rate"].min() > 0.7

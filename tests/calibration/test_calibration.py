import pandas as pd
import pytest
from scipy import stats

from safetybook import data_file
from tests.calibration.run import RUNS, SCENARIOS, measure, misses

QUICK_RUNS = 200
STORED = pd.read_csv(data_file("calibration/results.csv"))
KEYS = ["chapter", "truth", "records", "events"]


@pytest.mark.parametrize(
    "scenario", [scenario for scenario in SCENARIOS if scenario.quick], ids=lambda scenario: scenario.name
)
def test_a_quick_run_keeps_the_promises_and_the_power(scenario):
    """With so few runs a cell fails only if its result would have a chance of under 1 in 1,000."""
    table = measure(scenario, QUICK_RUNS).merge(STORED, on=[*KEYS, "claim", "method", "kind"], suffixes=("", "_stored"))
    assert len(table)
    for cell in table[table["promised"]].itertuples():
        errors = round(cell.runs * (cell.rate if cell.kind == "false alarms" else 1 - cell.rate))
        allowed = 1 - cell.rate_stored + 0.005 if cell.kind == "power" else 0.05
        assert stats.binom.sf(errors - 1, cell.runs, min(allowed, 1)) > 0.001, cell


def test_the_stored_table_is_whole_and_within_its_limits():
    cells = STORED.groupby(KEYS)["runs"].max()
    assert set(cells.index) == {(s.chapter, s.truth, s.records, s.events) for s in SCENARIOS}
    assert cells.min() > 0.9 * RUNS  # a few simulated records are too thin to be fitted
    assert misses(STORED).empty
    assert STORED.query("kind == 'power' and events == 1000 and method == 'ours'")["rate"].min() > 0.7

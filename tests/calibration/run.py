"""Run the calibration and write data/calibration/results.csv.

Usage: python -m tests.calibration.run [--runs 2000] [--only TEXT]
With --only, the other stored cells are kept. With fewer runs, nothing is stored.
"""

import argparse
import importlib
import re
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from safetybook import data_file

RUNS, LEAST_COVERAGE, MOST_ALARMS = 2000, 0.935, 0.065
SCENARIOS = [
    scenario
    for path in sorted(Path(__file__).parent.glob("scenarios_*.py"))
    for scenario in importlib.import_module(f"tests.calibration.{path.stem}").SCENARIOS
]


def measure(scenario, runs):
    """Summarise a scenario's outcomes. Its seed is a checksum of its name, so nobody chooses it."""
    rng = np.random.default_rng(zlib.crc32(scenario.name.encode()))
    outcomes = pd.DataFrame([outcome for _ in range(runs) for outcome in scenario.simulate(rng)])
    table = outcomes.groupby(["claim", "method", "kind", "promised"], sort=False).agg(
        runs=("hit", "size"), rate=("hit", "mean"), width=("width", "median")
    )
    table = table.reset_index().assign(
        chapter=scenario.chapter, truth=scenario.truth, records=scenario.records, events=scenario.events
    )
    return table[
        ["chapter", "claim", "method", "kind", "truth", "records", "events", "runs", "rate", "width", "promised"]
    ]


def misses(table):
    short = (table["kind"] == "coverage") & (table["rate"] < LEAST_COVERAGE)
    return table[table["promised"] & (short | (table["kind"] == "false alarms") & (table["rate"] > MOST_ALARMS))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=RUNS)
    parser.add_argument("--only", default="", help="a regular expression for the scenarios' names")
    arguments = parser.parse_args()
    chosen = [scenario for scenario in SCENARIOS if re.search(arguments.only, scenario.name)]
    jobs = Parallel(-1, return_as="generator")(delayed(measure)(scenario, arguments.runs) for scenario in chosen)
    table = pd.concat(tqdm(jobs, total=len(chosen), disable=None), ignore_index=True).round(4)
    path = data_file("calibration/results.csv")
    if arguments.runs >= RUNS:
        cell = ["chapter", "truth", "records", "events", "claim"]
        stored = pd.read_csv(path) if arguments.only and path.exists() else table[:0]
        kept = stored[~stored.set_index(cell).index.isin(table.set_index(cell).index)]
        whole = pd.concat([kept, table]).sort_values(
            ["chapter", "claim", "method", "kind", "truth", "records", "events"]
        )
        whole.to_csv(path, index=False, lineterminator="\n")
    print(
        table.pivot_table("rate", ["chapter", "claim", "method", "kind", "truth", "records"], "events")
        .round(3)
        .to_csv(sep="\t")
    )
    print(f"{len(misses(table))} cells miss their limit\n{misses(table).to_string() if len(misses(table)) else ''}")
    return int(len(misses(table)) > 0)


if __name__ == "__main__":
    raise SystemExit(main())

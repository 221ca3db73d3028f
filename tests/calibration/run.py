"""Run the calibration and write data/calibration/results.csv.

Usage: python -m tests.calibration.run [--runs 2000] [--only TEXT] [--resume DIR]
Only a whole run is stored. With --resume, each scenario is kept in DIR as it finishes, and not run again.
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
from safetybook.present.calibration import judged, misses

RUNS = 2000
SCENARIOS = [
    scenario
    for path in sorted(Path(__file__).parent.glob("scenarios_*.py"))
    for scenario in importlib.import_module(f"tests.calibration.{path.stem}").SCENARIOS
]


def measure(scenario, runs):
    """Summarise a scenario's outcomes. Its seed is a checksum of its name, so nobody chooses it."""
    rng = np.random.default_rng(zlib.crc32(scenario.name.encode()))
    outcomes = pd.DataFrame([outcome for _ in range(runs) for outcome in scenario.simulate(rng)])
    table = outcomes.groupby(["claim", "method", "kind"], sort=False).agg(
        runs=("hit", "size"), rate=("hit", "mean"), width=("width", "median")
    )
    table = table.reset_index().assign(
        chapter=scenario.chapter, truth=scenario.truth, records=scenario.records, events=scenario.events
    )
    return table[["chapter", "claim", "method", "kind", "truth", "records", "events", "runs", "rate", "width"]]


def measure_once(scenario, runs, folder):
    if folder is None:
        return measure(scenario, runs)
    path = folder / f"{re.sub(r'[^0-9A-Za-z]+', '-', scenario.name)}-{runs}.csv"
    if not path.exists():
        measure(scenario, runs).to_csv(path, index=False)
    return pd.read_csv(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=RUNS)
    parser.add_argument("--only", default="", help="a regular expression for the scenarios' names")
    parser.add_argument("--resume", type=Path, help="a folder for the scenarios that are finished")
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default: one for each core)")
    arguments = parser.parse_args()
    if arguments.resume:
        arguments.resume.mkdir(parents=True, exist_ok=True)
    chosen = [scenario for scenario in SCENARIOS if re.search(arguments.only, scenario.name)]
    work = (delayed(measure_once)(scenario, arguments.runs, arguments.resume) for scenario in chosen)
    jobs = Parallel(arguments.jobs, return_as="generator")(work)
    table = pd.concat(tqdm(jobs, total=len(chosen), disable=None), ignore_index=True).round(4)
    table = table.sort_values(["chapter", "claim", "method", "kind", "truth", "records", "events"])
    if arguments.runs >= RUNS and not arguments.only:
        table.to_csv(data_file("calibration/results.csv"), index=False, lineterminator="\n")
    print(f"{len(misses(table))} of {len(judged(table))} cells miss their limit")
    print(misses(table).drop(columns=["method", "width"]).to_string(index=False))


if __name__ == "__main__":
    main()

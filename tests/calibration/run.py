"""Run the calibration. Write data/calibration/results.csv, and first_runs.csv for the quick test.

Usage: python -m tests.calibration.run [--runs 2000] [--only TEXT] [--resume DIR]
Only a whole run is stored. With --resume, each scenario is kept in DIR as it finishes. It is used again only if
the present code repeats its first hundred runs exactly.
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
REPEATED = 100
FIRST_RUNS = Path(__file__).with_name("first_runs.csv")
SCENARIOS = [
    scenario
    for path in sorted(Path(__file__).parent.glob("scenarios_*.py"))
    for scenario in importlib.import_module(f"tests.calibration.{path.stem}").SCENARIOS
]


def simulate(scenario, runs):
    """Return a scenario's outcomes, indexed by run. Its seed is a checksum of its name, so nobody chooses it."""
    rng = np.random.default_rng(zlib.crc32(scenario.name.encode()))
    rows = [{"run": run, **outcome._asdict()} for run in range(runs) for outcome in scenario.simulate(rng)]
    return pd.DataFrame(rows).set_index("run")


def resume(scenario, runs, folder):
    path = folder / f"{re.sub(r'[^0-9A-Za-z.]+', '-', scenario.name)}-{runs}.parquet"
    if path.exists():
        kept = pd.read_parquet(path)
        if kept[kept.index < REPEATED].equals(simulate(scenario, min(REPEATED, runs))):
            return kept
    outcomes = simulate(scenario, runs)
    outcomes.to_parquet(path)
    return outcomes


def measure(scenario, runs, folder=None):
    """Return the scenario's cells from all the runs, and from the first hundred."""
    outcomes = resume(scenario, runs, folder) if folder else simulate(scenario, runs)
    return summarise(scenario, outcomes), summarise(scenario, outcomes[outcomes.index < REPEATED])


def summarise(scenario, outcomes):
    table = outcomes.groupby(["claim", "method", "kind"], sort=False).agg(
        runs=("hit", "size"), rate=("hit", "mean"), width=("width", "median")
    )
    table = table.reset_index().assign(
        chapter=scenario.chapter, truth=scenario.truth, records=scenario.records, events=scenario.events
    )
    return table[["chapter", "claim", "method", "kind", "truth", "records", "events", "runs", "rate", "width"]]


def in_order(tables):
    table = pd.concat(tables, ignore_index=True).round(4)
    return table.sort_values(["chapter", "claim", "method", "kind", "truth", "records", "events"])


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
    work = (delayed(measure)(scenario, arguments.runs, arguments.resume) for scenario in chosen)
    jobs = Parallel(arguments.jobs, return_as="generator")(work)
    wholes, firsts = zip(*tqdm(jobs, total=len(chosen), disable=None), strict=True)
    table = in_order(wholes)
    if arguments.runs >= RUNS and not arguments.only:
        table.to_csv(data_file("calibration/results.csv"), index=False, lineterminator="\n")
        quick = [first for scenario, first in zip(chosen, firsts, strict=True) if scenario.quick]
        in_order(quick).to_csv(FIRST_RUNS, index=False, lineterminator="\n")
    print(f"{len(misses(table))} of {len(judged(table))} cells miss their limit")
    print(misses(table).drop(columns=["method", "width"]).to_string(index=False))


if __name__ == "__main__":
    main()

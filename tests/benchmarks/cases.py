"""The work that is timed. Each case takes a scratch folder and a share of the full size, and returns a `Race`."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import nbformat
import numpy as np
import pandas as pd
from scipy import stats

from safetybook._catalog import CHAPTERS
from safetybook._commands.kernel import own_kernel
from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.changes import find_changes
from safetybook.methods.crossings import predict
from safetybook.methods.powerlaw import fit_power_law
from safetybook.methods.screening import screen_groups
from safetybook.methods.simulation import Crew, simulate_histories
from safetybook.methods.timeline import Timeline
from safetybook.records import read_crossings, read_log
from tests.benchmarks.files import write_accidents, write_groups, write_inventory, write_roster

WINDOW = ["-p", "start", "2015", "-p", "end", "2024"]


class Race(NamedTuple):
    """Our work and the peers'. Where ``fixed`` is given, ours counts as what it takes beyond that, per piece."""

    ours: Callable
    peers: dict[str, Callable]
    fixed: Callable | None = None
    pieces: int = 1


class Case(NamedTuple):
    """``target`` is the most that our time may be, as a multiple of the quickest peer's."""

    prepare: Callable[..., Race]
    target: float
    scales: bool = False


def crow(folder, share):
    from reliability.Repairable_systems import reliability_growth
    from surpyval.recurrent import CrowAMSAA

    times = np.sort(1e6 * np.random.default_rng(0).random(int(1e6 * share)) ** 1.3)
    peers = {
        "reliability": lambda: reliability_growth(times, model="Crow-AMSAA", show_plot=False, print_results=False),
        "surpyval": lambda: CrowAMSAA.fit(times),
    }
    return Race(lambda: fit_power_law(times).beta_interval(), peers)


def cusp(folder, share):
    from surpyval.recurrent import ChangePoint, CrowAMSAA

    rng = np.random.default_rng(0)
    times = np.sort(np.append(rng.uniform(0, 500, 25), rng.uniform(500, 1000, 75)))
    peers = {"surpyval (fit only, no p-value)": lambda: ChangePoint(CrowAMSAA).fit([*times, 1000], c=[0] * 100 + [1])}
    return Race(lambda: find_changes(Timeline.from_times(times, 1000), smooth=True), peers)


def renewal(folder, share):
    import surpyval
    from surpyval.recurrent import GeneralizedOneRenewal

    workers = int(1e5 * share)
    model = GeneralizedOneRenewal.from_params([1, 1.5], 0, dist=surpyval.Weibull)
    peers = {"surpyval": lambda: model.time_terminated_simulation_data(5.7, items=workers)}
    return Race(lambda: simulate_histories([Crew(workers, stats.weibull_min(1.5))], 5.7), peers)


def chaid(folder, share):
    from CHAID import Tree

    rng = np.random.default_rng(0)
    rows = int(2e5 * share)
    table = pd.DataFrame({f"x{size}": rng.choice([f"kind {n}" for n in range(size)], rows) for size in range(3, 9)})
    risk = 0.1 + sum(0.1 * (table[name] < "kind 2") for name in table.columns[:4])
    whole = table.assign(y=np.where(rng.random(rows) < risk, "grave", "slight"))
    peers = {
        "CHAID": lambda: Tree.from_pandas_df(whole, dict.fromkeys(table, "nominal"), "y", max_depth=3).build_tree()
    }
    return Race(lambda: ChaidClassifier(min_child=30).fit(table, whole["y"]), peers)


def inventory(folder, share):
    path = folder / "inventory.csv"
    needed = write_inventory(path, int(440_000 * share))

    def ours():
        read = read_crossings(path)
        return predict(read.table, read.constants)

    return Race(ours, {"pandas.read_csv": lambda: pd.read_csv(path, usecols=needed)})


def screening(folder, share):
    path = folder / "accidents.txt"
    needed = write_accidents(path, int(275_000 * share), int(10_000 * share))

    def ours():
        groups = read_log(path, by="MINE_ID").groups
        return groups.complete(screen_groups(groups.events, groups.exposure))

    return Race(ours, {"pandas.read_csv": lambda: pd.read_csv(path, sep="|", usecols=needed)})


def python(*words, **options):
    subprocess.run([sys.executable, "-P", *words], check=True, capture_output=True, **options)


def run(folder, *words):
    """Write a report into a new folder, so that --each finds nothing to resume."""
    python("-m", "safetybook", "run", *words, "--out", tempfile.mkdtemp(dir=folder), cwd=folder)


def bare_papermill(folder):
    cell = nbformat.v4.new_code_cell("import numpy, scipy.stats, pandas, matplotlib.pyplot")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "bare.ipynb")

    def papermill():
        with own_kernel() as jupyter:
            words = ["bare.ipynb", "out.ipynb", "-k", "python3", "-l", "python"]
            python("-m", "papermill", *words, cwd=folder, env=os.environ | jupyter)

    return {"papermill on bare imports": papermill}


def report(chapter, folder, share):
    return Race(partial(run, folder, chapter), bare_papermill(folder))


def further_sites(chapter, folder, share):
    """Both runs start two workers, so their difference is the cost of the further sites alone."""
    further = int(40 * share)
    write_groups(folder / "few.csv", 2, per_group=200)
    write_groups(folder / "many.csv", 2 + further, per_group=200)
    each = partial(run, folder, chapter, "--each", "site", "--jobs", "2", *WINDOW)
    return Race(partial(each, "many.csv"), bare_papermill(folder), partial(each, "few.csv"), further)


def many_groups(chapter, folder, share):
    write_groups(folder / "groups.csv", int(5000 * share))
    words = [chapter, "groups.csv", *WINDOW]
    if chapter == "worker-renewal":
        write_roster(folder / "roster.csv", int(5000 * share))
        words += ["-p", "workers", "roster.csv"]
    whole = partial(run, folder, *words)
    return Race(partial(whole, "-p", "by", "site"), {"the run without it": whole})


def quick(word, folder, share):
    return Race(partial(python, "-m", "safetybook", word), {"import pandas": partial(python, "-c", "import pandas")})


CASES = {
    "Crow-AMSAA fit, 1,000,000 times": Case(crow, 1 / 10, scales=True),
    "Cusp search with its p-value, 100 events": Case(cusp, 1 / 30),
    "100,000 Weibull renewal histories": Case(renewal, 1 / 25, scales=True),
    "CHAID, 200,000 rows, 6 text predictors": Case(chaid, 1 / 10, scales=True),
    "Read and score 440,000 crossings, 150 columns": Case(inventory, 1.5, scales=True),
    "Read and screen 275,000 accidents at 10,000 mines": Case(screening, 3, scales=True),
    **{f"`run {chapter}`": Case(partial(report, chapter), 0.9) for chapter in CHAPTERS},
    **{
        f"Each further site of `run {chapter} --each --jobs 2`": Case(partial(further_sites, chapter), 0.12)
        for chapter in ("poisson-indices", "crow-amsaa")
    },
    **{
        f"`by` with 5,000 groups in {chapter}": Case(partial(many_groups, chapter), 2)
        for chapter in ("hazmat-risk", "worker-renewal")
    },
    "`--help`": Case(partial(quick, "--help"), 1),
    "`list`": Case(partial(quick, "list"), 1),
}

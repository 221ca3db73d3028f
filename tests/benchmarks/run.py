"""Time each piece of work beside its peer, and print the tables of docs/speed.md. Run with `make benchmark`.

Usage: python -m tests.benchmarks.run [WORD...]   (only the work whose name has one of the words)
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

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
from tests.benchmarks.files import write_accidents, write_inventory

BIN = Path(sys.executable).parent


def seconds(work):
    """The best of five runs, or of two when a run takes over ten seconds."""
    times = []
    while len(times) < (5 if min(times, default=0) < 10 else 2):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


# Each case takes a scratch folder and a share of the full size, and returns our work and the peers'.
def crow(folder, share):
    from reliability.Repairable_systems import reliability_growth
    from surpyval.recurrent import CrowAMSAA

    times = np.sort(1e6 * np.random.default_rng(0).random(int(1e6 * share)) ** 1.3)
    return lambda: fit_power_law(times).beta_interval(), {
        "reliability": lambda: reliability_growth(times, model="Crow-AMSAA", show_plot=False, print_results=False),
        "surpyval": lambda: CrowAMSAA.fit(times),
    }


def cusp(folder, share):
    from surpyval.recurrent import ChangePoint, CrowAMSAA

    rng = np.random.default_rng(0)
    times = np.sort(np.append(rng.uniform(0, 500, 25), rng.uniform(500, 1000, 75)))
    return lambda: find_changes(Timeline.from_times(times, 1000), smooth=True), {
        "surpyval (fit only, no p-value)": lambda: ChangePoint(CrowAMSAA).fit([*times, 1000], c=[0] * 100 + [1])
    }


def renewal(folder, share):
    import surpyval
    from surpyval.recurrent import GeneralizedOneRenewal

    workers, model = int(1e5 * share), GeneralizedOneRenewal.from_params([1, 1.5], 0, dist=surpyval.Weibull)
    return lambda: simulate_histories([Crew(workers, stats.weibull_min(1.5))], 5.7), {
        "surpyval": lambda: model.time_terminated_simulation_data(5.7, items=workers)
    }


def chaid(folder, share):
    from CHAID import Tree

    rng, rows = np.random.default_rng(0), int(2e5 * share)
    table = pd.DataFrame({f"x{size}": rng.choice([f"kind {n}" for n in range(size)], rows) for size in range(3, 9)})
    risk = 0.1 + sum(0.1 * (table[name] < "kind 2") for name in table.columns[:4])
    whole = table.assign(y=np.where(rng.random(rows) < risk, "grave", "slight"))
    return lambda: ChaidClassifier(min_child=30).fit(table, whole["y"]), {
        "CHAID": lambda: Tree.from_pandas_df(whole, dict.fromkeys(table, "nominal"), "y", max_depth=3).build_tree()
    }


def inventory(folder, share):
    needed = write_inventory(path := folder / "inventory.csv", int(440_000 * share))

    def ours():
        read = read_crossings(path)
        return predict(read.table, read.constants)

    return ours, {"pandas.read_csv": lambda: pd.read_csv(path, usecols=needed)}


def screening(folder, share):
    needed = write_accidents(path := folder / "accidents.txt", int(275_000 * share), int(10_000 * share))

    def ours():
        groups = read_log(path, by="MINE_ID").groups
        return groups.complete(screen_groups(groups.events, groups.exposure))

    return ours, {"pandas.read_csv": lambda: pd.read_csv(path, sep="|", usecols=needed)}


def command(*words, **options):
    return lambda: subprocess.run([BIN / words[0], *words[1:]], check=True, capture_output=True, **options)


def report(chapter):
    def case(folder, share):
        cell = nbformat.v4.new_code_cell("import numpy, scipy.stats, pandas, matplotlib.pyplot")
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "bare.ipynb")

        def papermill():
            with own_kernel() as jupyter:
                command(
                    "papermill",
                    "bare.ipynb",
                    "out.ipynb",
                    "-k",
                    "python3",
                    "-l",
                    "python",
                    cwd=folder,
                    env=os.environ | jupyter,
                )()

        return command("safetybook", "run", chapter, "--out", chapter, cwd=folder), {
            "papermill on bare imports": papermill
        }

    return case


def quick(*words):
    return lambda folder, share: (
        command("safetybook", *words),
        {"import pandas": command("python", "-c", "import pandas")},
    )


# The target is the most that our time may be, as a multiple of the peer's.
CASES = {
    "Crow-AMSAA fit, 1,000,000 times": (crow, 1 / 10),
    "Cusp search with its p-value, 100 events": (cusp, 1 / 30),
    "100,000 Weibull renewal histories": (renewal, 1 / 25),
    "CHAID, 200,000 rows, 6 text predictors": (chaid, 1 / 10),
    "Read and score 440,000 crossings, 150 columns": (inventory, 2),
    "Read and screen 275,000 accidents at 10,000 mines": (screening, 3),
    **{f"`run {chapter}`": (report(chapter), 2) for chapter in CHAPTERS},
    "`--help`": (quick("--help"), 1),
    "`list`": (quick("list"), 1),
}


def ratio(multiple):
    return f"{1 / multiple:.3g}× faster" if multiple < 1 else f"{multiple:.2g}× the time"


def main(words):
    warnings.simplefilter("ignore")
    growth = []
    print("| Work | Ours | Peer | Result | Target | Met |\n|---|---|---|---|---|---|")
    for name, (case, target) in CASES.items():
        if words and not any(word in name for word in words):
            continue
        with tempfile.TemporaryDirectory() as folder:
            ours, peers = case(Path(folder), 1)
            own, (theirs, peer) = seconds(ours), min((seconds(work), peer) for peer, work in peers.items())
            met = "yes" if own / theirs <= target else "**no**"
            print(
                f"| {name} | {own:.3g} s | {peer}, {theirs:.3g} s | {ratio(own / theirs)} | {ratio(target)} | {met} |",
                flush=True,
            )
            if case in (crow, renewal, chaid, inventory, screening):
                peak, small = peak_bytes(ours), case(Path(folder), 0.1)[0]
                growth.append(
                    f"| {name} | {own / seconds(small):.1f}× | {peak / peak_bytes(small):.1f}× | {peak / 1e6:,.0f} MB |"
                )
    print(
        "\n| Work, against a tenth of it | Time | Peak memory | Peak at full size |\n|---|---|---|---|",
        *growth,
        sep="\n",
    )


if __name__ == "__main__":
    main(sys.argv[1:])

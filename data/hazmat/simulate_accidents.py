"""Write simulated-accidents.csv, a stand-in for the unpublished 371 records.

Usage: python simulate_accidents.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from safetybook.methods.levels import consequence_levels

HERE = Path(__file__).parent
TYPES = {"rear-end": 92, "head-on": 51, "rollover": 85, "run-off-road": 37}  # these follow from the text's shares
HOURS = {"early morning": (0, 6), "forenoon": (6, 12), "afternoon": (12, 19), "evening": (19, 24)}


def share_out(cases: pd.Series, total: int) -> np.ndarray:
    """Return ``total`` labels in the proportions of ``cases``."""
    counts = np.diff(np.round(cases.cumsum() / cases.sum() * total), prepend=0).astype(int)
    return np.repeat(cases.index.to_numpy(), counts)


def main(folder: Path) -> None:
    rng = np.random.default_rng(0)
    margins = {
        name: rows.set_index("value")["cases"] for name, rows in pd.read_csv(HERE / "table-2.csv").groupby("variable")
    }
    tolls = pd.read_csv(HERE / "table-4-counts.csv", index_col="deaths")["accidents"]
    tolls[5] += 1  # the correction that makes Table 4 add up
    deaths = np.repeat(tolls.index.to_numpy(), tolls)
    total = len(deaths)
    # Eight accidents rise a level or more by their injuries, to reach the paper's 280 at Level II.
    injuries = np.minimum(rng.poisson(0.8 * deaths), np.where(deaths < 3, 9, 49))
    injuries[np.flatnonzero(deaths == 2)[:4]] = rng.integers(10, 30, 4)
    injuries[np.flatnonzero(deaths == 12)] = rng.integers(100, 130, 4)
    injuries[np.flatnonzero(deaths >= 7)[:4]] = rng.integers(50, 80, 4)
    level = consequence_levels(deaths, injuries)

    others = margins["type"].drop(list(TYPES))
    collisions = share_out(others[:5], 214 - TYPES["rear-end"] - TYPES["head-on"])
    types = [*np.repeat(list(TYPES), list(TYPES.values())), *collisions]
    types += list(share_out(others[5:], total - len(types)))
    # One link is planted for the tree to find: equipment and management failures lean to the worse levels.
    causes = share_out(margins["cause"][["driver error", "environment", "equipment", "management"]], total)
    cause = causes[np.argsort(np.argsort(level.codes + rng.normal(0, 1, total)))]

    # Table 2's 569 cases: every accident has one class, and those of each level share out its further ones.
    wanted = np.ones(total, int)
    for name, cases in margins["level"].items():
        rows = rng.permutation(np.flatnonzero(level == name))
        np.add.at(wanted, np.resize(rows, cases - len(rows)), 1)
    classes: list[list[str]] = [[] for _ in range(total)]
    for name, cases in margins["class"].sort_values(ascending=False).items():
        for row in np.argsort(-wanted - rng.random(total))[:cases]:
            classes[row].append(name)
            wanted[row] -= 1

    hours = [rng.integers(*HOURS[part]) for part in rng.permutation(share_out(margins["time"], total))]
    days = pd.date_range("2004-01-01", "2018-12-31")
    table = pd.DataFrame(
        {
            "date": days[rng.integers(len(days), size=total)],
            "time": [f"{hour:02}:{rng.integers(60):02}" for hour in hours],
            "deaths": deaths,
            "serious injuries": injuries,
            "hazard class": ["+".join(sorted(names)) for names in classes],
            "accident type": rng.permutation(types),
            "cause": cause,
            "road": rng.permutation(share_out(margins["road"], total)),
        }
    ).sort_values(["date", "time"])
    table.insert(0, "accident id", [f"SIM-{number:03}" for number in range(1, total + 1)])
    table.to_csv(folder / "simulated-accidents.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)

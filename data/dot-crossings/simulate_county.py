"""Write simulated-county.csv, an invented inventory. Usage: python simulate_county.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from safetybook.methods.crossings import CONSTANTS, DEVICES, predict

CROSSINGS = 400
# Three lines: trains a day, speed, main tracks, and the two ends as (longitude, latitude).
LINES = [
    (34, 60, 2, (-98.5, 40.05), (-97.5, 40.45)),
    (14, 45, 1, (-98.2, 40.6), (-97.8, 39.9)),
    (3, 25, 1, (-98.0, 40.25), (-97.45, 40.0)),
]


def invent(count: int, rng: np.random.Generator) -> pd.DataFrame:
    line, along = rng.choice(3, count, p=[0.45, 0.35, 0.2]), rng.random(count)
    trains, speed, tracks, first, last = (np.array(values)[line] for values in zip(*LINES, strict=True))
    place = first + along[:, None] * (last - first) + 0.02 * np.sin(9 * along)[:, None]
    urban = np.hypot(*(place - (-98.0, 40.25)).T) < rng.uniform(0.05, 0.22, count)
    vehicles = np.ceil(rng.lognormal(np.where(urban, 7.8, 5.4), 1.2)).astype(int)
    day = rng.binomial(trains, 0.55)
    table = pd.DataFrame(
        {
            "crossing_id": [f"SIM-{number:03}" for number in range(1, count + 1)],
            "device": np.array(DEVICES)[
                np.digitize(np.log(vehicles * trains) + rng.normal(0, 1.3, count), [8.8, 10.2])
            ],
            "vehicles": vehicles,
            "day_trains": day,
            "night_trains": trains - day,
            "switch_trains": rng.poisson(np.where(urban, 3, 0.3)),
            "speed": speed - 15 * urban,
            "main_tracks": tracks,
            "other_tracks": rng.poisson(np.where(urban, 0.8, 0.15)),
            "paved": (vehicles > rng.uniform(40, 250, count)).astype(int),
            "lanes": np.where(vehicles > 7000, 4, 2),
            "urban": urban.astype(int),
        }
    )
    # Each crossing also has hazards that no inventory records.
    rate = predict(table, CONSTANTS["1987"])["accidents"] * rng.gamma(1.5, 1 / 1.5, count)
    history = {f"accidents_{year}": rng.poisson(rate) for year in range(1, 6)}
    return table.assign(**history, longitude=place[:, 0].round(4), latitude=place[:, 1].round(4))


def main(folder: Path) -> None:
    invent(CROSSINGS, np.random.default_rng(0)).to_csv(
        folder / "simulated-county.csv", index=False, lineterminator="\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)

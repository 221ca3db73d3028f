"""Large simulated files in the agencies' layouts, for the benchmarks and the test of scale."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

INVENTORY_COLUMNS = 150
CREW = 8  # workers at each site


def _write(path, columns, filler, separator):
    """Write the columns, followed on every row by the same filler cells."""
    rows, options = io.BytesIO(), csv.WriteOptions(include_header=False, delimiter=separator, quoting_style="none")
    csv.write_csv(pa.Table.from_pandas(pd.DataFrame(columns)), rows, options)
    lines = rows.getvalue().decode().splitlines()
    header, tail = (separator + separator.join(part) + "\n" for part in (filler, filler.values()))
    path.write_text(separator.join(columns) + header + tail.join(lines) + tail, encoding="utf-8")
    return list(columns)


def write_inventory(path, rows):
    """An inventory in the GCIS layout, every crossing open and public. Returns the columns that a reader needs."""
    rng = np.random.default_rng(0)

    def below(limit):
        return rng.integers(limit, size=rows)

    columns = {
        "CrossingID": [f"{number // 10:06}{'ABCDEFGHJK'[number % 10]}" for number in range(rows)],
        "TypeXing": 3,
        "PosXing": 1,
        "CrossingClosed": 2,
        "WdCode": 1 + below(9),
        "Aadt": np.ceil(rng.lognormal(6, 1.5, rows)).astype(int),
        **{name: below(20) for name in ("DayThru", "NghtThru", "TotalSwt")},
        "MaxTtSpd": 5 + 5 * below(16),
        **{name: below(3) for name in ("MainTrk", "SidingTrk", "YardTrk", "TransitTrk", "IndustryTrk")},
        "HwyPved": 1 + below(2),
        "TraficLn": 1 + below(4),
        "HwyClassCD": below(2),
        "Latitude": rng.uniform(26, 48, rows).round(6),
        "Longitude": rng.uniform(-122, -70, rows).round(6),
    }
    cells = ["", "12", "Example text", "0", "2019", '"A, B"', "", "No"]
    return _write(
        path, columns, {f"Other{place}": cells[place % 8] for place in range(INVENTORY_COLUMNS - len(columns))}, ","
    )


def write_accidents(path, rows, mines):
    """Accidents in MSHA's pipe-separated layout of 57 columns. Returns the columns that a reader needs."""
    rng = np.random.default_rng(0)
    sizes = rng.lognormal(0, 1.2, mines)
    days = pd.date_range("2000-01-01", "2024-12-31").strftime("%m/%d/%Y")
    columns = {
        "MINE_ID": (100_000 + 37 * np.arange(mines))[
            np.append(np.arange(mines), rng.choice(mines, rows - mines, p=sizes / sizes.sum()))
        ],
        "ACCIDENT_DT": days[rng.integers(len(days), size=rows)],
        "ACCIDENT_TIME": 100 * rng.integers(24, size=rows) + 15 * rng.integers(4, size=rows),
        "DEGREE_INJURY": rng.choice(["DAYS AWAY FROM WORK ONLY", "DAYS RESTRICTED ACTIVITY ONLY", "FATALITY"], rows),
    }
    cells = ['"12"', '"EXAMPLE DESCRIPTION"', "2019", '"?"']
    filler = {f"OTHER_{place}": cells[place % 4] for place in range(52)}
    return _write(path, columns, filler | {"NARRATIVE": '"' + "An invented account of what happened. " * 6 + '"'}, "|")


def write_groups(path, groups, per_group=20):
    """A row per accident, with a date, a worker and a toll, at many sites. Any of the dated chapters can read it."""
    rng, rows = np.random.default_rng(0), groups * per_group
    sites = np.append(np.arange(groups), rng.integers(groups, size=rows - groups))
    columns = {
        "date": np.datetime64("2015-01-01") + rng.integers(3652, size=rows),
        "site": [f"S{site}" for site in sites],
        "worker": [f"W{worker}" for worker in CREW * sites + rng.integers(CREW, size=rows)],
        "deaths": np.minimum(rng.zipf(2.2, rows) - 1, 500),
    }
    pd.DataFrame(columns).sort_values("date").to_csv(path, index=False)


def write_roster(path, groups):
    """The workers of `write_groups`."""
    path.write_text("worker,site\n" + "".join(f"W{worker},S{worker // CREW}\n" for worker in range(groups * CREW)))

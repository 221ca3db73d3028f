"""Write log.csv: Table A-1 with its corrections, as a dated log. Usage: python make_log.py [FOLDER]"""

import sys
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent
DEGREES = [
    "No injury",
    "Fatality",
    "Permanent disability",
    "Days off",
    "Days off and restricted",
    "Restricted work",
    "No lost time",
    "Occupational illness",
]


def main(folder: Path) -> None:
    records = pd.read_csv(HERE / "table-a1.csv")
    for fix in pd.read_csv(HERE / "corrections.csv").itertuples():
        records.loc[fix.line - 1, fix.column] = fix.corrected
    month = pd.to_datetime(records[["year", "month"]].assign(day=1))
    # The report's program added HHMM / 2400 to the day, so the code 9999 for "unknown" added 4.17 days.
    unknown = records["day"] >= month.dt.days_in_month + 1
    day, hundredths = divmod((100 * records["day"]).round().astype(int) - 417 * unknown, 100)
    minutes = (hundredths * 14.4).round().astype(int)
    log = pd.DataFrame(
        {
            "record": records["record"],
            "date": month + pd.to_timedelta(day - 1, unit="D"),
            "time": minutes.map(lambda count: f"{count // 60:02}:{count % 60:02}").mask(unknown, ""),
            "severity": records["degree"].map(lambda degree: f"{degree} {DEGREES[degree]}"),
        }
    )
    log.to_csv(folder / "log.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)

"""Forecast real records a year ahead by each method, and store how they did: ``python -m tests.backtest.run``.

It needs statsmodels (the ``peers`` extra), and the agency files in the folder that SAFETYBOOK_REAL_DATA names.
"""

import importlib.util
import os
from pathlib import Path

import numpy as np
import pandas as pd

from safetybook._rounding import denoised
from tests.backtest.forecasters import CONFIDENCE, FORECASTERS
from tests.backtest.series import real_sets

RESULTS = Path(__file__).parents[2] / "data" / "calibration" / "backtest.csv"


def interval_score(low, high, actual):
    """Return the interval's width, plus 40 times (at 95%) the distance by which it missed. Lower is better."""
    miss = np.maximum(low - actual, 0) + np.maximum(actual - high, 0)
    return high - low + 2 / (1 - CONFIDENCE) * miss


def judge(forecaster, cases):
    low, high = np.transpose([forecaster(case.past, case.days, case.exposure) for case in cases])
    actual = np.array([case.actual for case in cases])
    return {
        "forecasts": len(cases),
        "held": round(np.mean((low <= actual) & (actual <= high)), 4),
        "interval_score": round(denoised(interval_score(low, high, actual).mean()), 2),
    }


def main():
    folder = os.environ.get("SAFETYBOOK_REAL_DATA")
    if not folder:
        raise SystemExit("Set SAFETYBOOK_REAL_DATA to the folder of real agency files.")
    if not importlib.util.find_spec("statsmodels"):
        raise SystemExit("statsmodels is missing. Install the peers extra.")
    table = pd.DataFrame(
        {"set": name, "method": method} | judge(forecaster, cases)
        for name, cases in real_sets(Path(folder)).items()
        for method, forecaster in FORECASTERS.items()
    )
    table.to_csv(RESULTS, index=False, lineterminator="\n")
    print(table.to_string(index=False))


if __name__ == "__main__":
    main()

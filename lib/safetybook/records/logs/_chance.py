"""Whether rows share a date with a time or a place by chance, or because they tell of one accident."""

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.repeats import group_numbers
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import as_days

_LEAST_ROWS = 10  # fewer coincidences say too little of their cause
_TELLING_SHARE = 0.05  # of the rows: fewer move a rate by much less than its interval
_BEYOND_CHANCE = 5  # times the odds that chance gives: a bad week at one site gives less
_LEAST_EXCESS = 0.2  # of the pairs: where one site has nearly all the rows, the odds are too unsteady alone
_PILE = 20  # rows on one date, and
_PILE_OVER_NEXT = 5  # times those of the next fullest date


def _agreement(days: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """Return the share of one day's pairs of rows that have the same label, and the share that chance would give.

    Chance is measured between neighbouring days, so that it follows a mix of labels that changes over the years.
    """
    _, ranks, per_day = np.unique(days, return_inverse=True, return_counts=True)
    width = labels.max() + 1
    cells, per_cell = np.unique(ranks * width + labels, return_counts=True)
    _, earlier, later = np.intersect1d(cells + width, cells, assume_unique=True, return_indices=True)
    agreement = (per_cell[earlier] @ per_cell[later]) / max(int(per_day[:-1] @ per_day[1:]), 1)
    return int(per_cell @ (per_cell - 1)) / max(int(per_day @ (per_day - 1)), 1), float(agreement)


def merged_by_chance(keys: pd.DataFrame, merged: pd.Series) -> bool:
    """Say whether chance explains most of the rows that share their ``first`` day and all their other keys."""
    if merged.sum() < max(_LEAST_ROWS, _TELLING_SHARE * len(merged)):
        return False
    seen, expected = _agreement(as_days(keys["first"]), group_numbers(keys.drop(columns="first")))
    return bool(expected > seen / 2)


def share_dates(days: np.ndarray) -> bool:
    """Say whether enough rows repeat a date to matter."""
    return len(days) - len(np.unique(days)) >= max(_LEAST_ROWS, _TELLING_SHARE * len(days))


def check_pile(table: Table, days: np.ndarray) -> None:
    """Warn of one date that has far more rows than any other."""
    dates, rows = np.unique(days, return_counts=True)
    if len(dates) < _LEAST_ROWS:
        return
    next_most, most = np.sort(rows)[-2:]
    if most >= max(_PILE, _PILE_OVER_NEXT * next_most, _TELLING_SHARE * len(days)):
        table.warn(
            f"{most:,} rows are dated {dates[rows.argmax()]}, and no other date has more than {next_most:,}. Each was "
            "counted as one accident. If they are the people in one accident, name its ID with id_column. If the date "
            "stands for unknown, correct it."
        )


def check_shared_places(table: Table, days: np.ndarray, date: list[str], places: dict[str, pd.Series]) -> bool:
    """Warn if the rows of one date share a place or a story far too often to be separate accidents. Say if they do."""
    labels = group_numbers(pd.DataFrame(places))
    seen, expected = _agreement(days, labels)
    repeats = int(pd.DataFrame({"day": days, "place": labels}).duplicated().sum())
    beyond_chance = seen * (1 - expected) > _BEYOND_CHANCE * expected * (1 - seen) and seen - expected > _LEAST_EXCESS
    if not beyond_chance or repeats < max(_LEAST_ROWS, _TELLING_SHARE * len(days)):
        return False
    table.warn(
        f"{counted(repeats, 'row')} have the date and {listed(map(quoted, places))} of an earlier one, far more "
        f"than chance would give, so a row may be a person and no accident. Each was counted. To count the "
        f"{len(days) - repeats:,} that remain, set id_column to {quoted(','.join([*date, *places]), 200)}."
    )
    return True

"""Running totals, such as the year to date, turned into each period's own number."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.survey import unused_words
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.senses import any_of, is_running

RUNNING_TOTAL = "running total"
_ROLLING = any_of(
    "rolling, moving (annual|total|sum), trailing, r12m?, ltm, ttm, (12|twelve) ?(m|mths?|months?), 52 ?weeks?"
)
_LEAST_RISES = 7  # counts that vary by chance are in order so many times running less than once in 10,000 records
_GENTLE_GROWTH = 0.75  # numbers that begin at more than this share of their end are a level, and no total
_MOST_CORRECTIONS = 0.1  # falls for each rise, in a total from which a case is now and then withdrawn
_EVEN_STEPS = 1  # steps with a smaller variance may be those of a smooth curve, such as a worked example's
_MOST_KEPT = 2  # times the fall, of a total that starts again
_FEWEST_IN_A_YEAR = 4  # periods, for a fall once a year to be a pattern


def running_totals(table: Table, columns: list[str], first: pd.Series, apart: list[str | None]) -> dict[str, pd.Series]:
    """Return each period's own number, for those of the columns that are running totals.

    ``first`` holds the rows' first days, and each label in the columns ``apart`` has a total of its own.
    """
    found = {}
    for column in columns:
        values = table.floats(column, whole=True)
        if not (table.options.running_total or is_running(column) or _mostly_rises(values, first)):
            continue
        rises = _rises(table, column, values, first, list(filter(None, apart)))
        if rises is not None:
            table.use(RUNNING_TOTAL, column)
            found[column] = rises
    return found


def check_not_rolling(table: Table, count: list[str], unit: str) -> None:
    """Refuse a sum over the last twelve months, in which each event would count twelve times."""
    rolling = [name for name in count if _ROLLING.search(words_of(name))]
    if rolling and unit != "year" and table.options.running_total is not False:
        raise InputError(
            f"{quoted(rolling[0])} of {table.name} is named like a rolling total, in which every event counts many "
            f"times. Give each {unit}'s own number or, if this is that, set running_total to false."
        )


def _mostly_rises(values: pd.Series, first: pd.Series) -> bool:
    """Say, at little cost, whether the sum over each period's rows rises far more often than it falls."""
    steps = np.diff(np.bincount(np.unique(first.to_numpy(), return_inverse=True)[1], np.nan_to_num(values.to_numpy())))
    return bool(np.count_nonzero(steps > 0) >= max(_LEAST_RISES, 2.5 * np.count_nonzero(steps < 0)))


def _rises(table: Table, column: str, values: pd.Series, first: pd.Series, apart: list[str]) -> pd.Series | None:
    frame = pd.DataFrame({"value": values, "first": first}).dropna()
    frame["series"] = _series(table, frame["first"], apart)
    if frame.duplicated(["series", "first"]).any():
        if is_running(column) or (table.options.running_total and table.has_role(column, "count")):
            raise InputError(
                f"{quoted(column)} of {table.name} is a running total, but a period has several rows. Keep one "
                "total with where, or give each period's own number."
            )
        return None
    frame = frame.sort_values(["series", "first"])
    steps = frame.groupby("series")["value"].diff()
    months = frame["first"].dt.year * 12 + frame["first"].dt.month - 1
    restarts = _yearly_restarts(months % 12, steps, frame["value"])
    year = (months - restarts[0]) // 12 if restarts else months * 0
    within = frame.groupby(["series", year])["value"].diff()
    if not _is_running(table, column, frame["value"], within, bool(restarts)):
        return None
    rises = within.fillna(frame["value"])
    opening = steps.isna()
    beyond_later_rises = rises > 3 * within.max() + 3
    carried_over = months % 12 != restarts[0] if restarts else beyond_later_rises
    unknown = opening & carried_over
    if unknown.any():
        table.note(
            f"Counted as not watched, since {quoted(column)} there takes in earlier periods too: row "
            f"{listed(frame.index[unknown])}."
        )
    return rises.mask(unknown).reindex(values.index)


def _yearly_restarts(month: pd.Series, steps: pd.Series, values: pd.Series) -> list[int]:
    """Return the months of the year in which the totals fall, unless most years carry on through the first of them."""
    falls = steps < 0
    if (values > -_MOST_KEPT * steps)[falls].all():  # such small falls are corrections
        return []
    restarts = list(month[falls].unique())
    if falls[(month == restarts[0]) & (month != month.shift()) & (values > steps)].mean() < 0.5:
        return []
    return restarts


def _series(table: Table, first: pd.Series, apart: list[str]) -> pd.Series | int:
    """Number the sites, or whatever else gives a period several rows."""
    if first.is_unique:
        return 0
    labels = pd.DataFrame({name: table.labels(name) for name in [*apart, *unused_words(table)]}, first.index)
    for width in range(1, labels.shape[1] + 1):
        numbers = labels.groupby(list(labels.columns[:width]), observed=True).ngroup()
        if not pd.DataFrame({"series": numbers, "first": first}).duplicated().any():
            return numbers
    return 0


def _is_running(table: Table, column: str, values: pd.Series, within: pd.Series, restarts: bool) -> bool:
    """Judge a column by its name and by its steps ``within`` each year, and say what was decided."""
    name, answer = quoted(column), table.options.running_total
    is_count = table.has_role(column, "count")
    falls, rises = within.index[within < 0], int((within > 0).sum())
    hardly_falls = len(falls) <= _MOST_CORRECTIONS * rises
    if is_running(column) or (answer and hardly_falls and (is_count or rises > within.count() / 2)):
        if len(falls):
            raise InputError(
                f"{name} of {table.name} is {'named' if is_running(column) else 'given'} as a running total, but falls "
                f"in the course of a year (row {listed(falls)}). Correct it, or give each period's own number "
                "under a plain name."
            )
        table.note(f"{name} is a running total, so each period's number is its rise.")
        return True
    if answer and is_count:
        table.warn(f"{name} often falls, so it was read as each period's own number, though running_total is true.")
    if answer is not None or not hardly_falls or rises < _LEAST_RISES:
        return False
    grows = values.min() < values.max() * _GENTLE_GROWTH
    if grows and restarts and not len(falls) and within.isna().mean() <= 1.5 / _FEWEST_IN_A_YEAR:
        table.warn(
            f"{name} rises through each year and then starts again, so it was read as the year to date, and each "
            "period's number is its rise."
        )
        return True
    from_nothing = grows and values.min() <= 3 * within.max()  # hours may well grow steadily, but not from nothing
    too_smooth = within.var() < values.mean() / 2  # chance gives the steps between counts a variance of twice the mean
    if from_nothing or (is_count and (too_smooth or (grows and not len(falls)))):
        _question(table, column, within, is_likely=is_count and too_smooth)
    return False


def _question(table: Table, column: str, within: pd.Series, is_likely: bool) -> None:
    """Ask about a column that hardly falls. One with a usual name, and no steps like counts, gets only a warning."""
    falls = (within < 0).any()
    like_counts = not falls and within.var() >= _EVEN_STEPS
    doubt = f"{quoted(column)} {'hardly ever' if falls else 'never'} falls"
    remedy = "Set running_total to true if it is the total so far, or to false if it is each period's own number."
    if not (is_named(column, "hours_worked") or (is_named(column, "count") and not like_counts)):
        raise asking("running_total", ["true", "false"] if is_likely else [], f"In {table.name}, {doubt}. {remedy}")
    table.warn(f"{doubt}, but was read as each period's own number. {remedy}")

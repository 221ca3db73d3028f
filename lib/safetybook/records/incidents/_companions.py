"""The two tables that may come with an incident table: its regions, and its freight by month."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.dating.when import DATE_NAMES, find_date, read_dates
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_id_name, is_value, label_key, words_of
from safetybook.records._tables.text.month_names import month_or_number
from safetybook.records.incidents._sums import drop_sums

_FEW_UNMATCHED = 0.1  # of the accidents; more suggests that the two files spell the regions differently


def read_regions(
    incidents: Table, path: File, places: pd.Series | None
) -> tuple[pd.DataFrame, pd.Series | None, Reading]:
    """Return the regions' numeric features, and their accidents: from a column, or counted from ``places``."""
    table = incidents.companion(path, names("region"), "regions")
    numeric = [column for column in table.columns if table.mostly(column, is_value)]
    codes = [column for column in numeric if is_id_name(column) or re.search(r"\b(code|fips|rank)\b", words_of(column))]
    name = table.find(names("region")) or next((column for column in table.columns if column not in numeric), None)
    if not name:
        raise InputError(f"{table.name} has no column of region names. Call it 'region'. {table.describe()}")
    numeric = [column for column in numeric if column not in codes]
    table.load(name, *numeric)
    table.drop_totals()
    if codes:
        table.note(f"Not used because they label a region and measure nothing: {listed(map(quoted, codes))}.")
    features = pd.DataFrame(
        {column: table.numbers(column, optional=True, signed=True) for column in numeric if column != name}, table.rows
    )
    drop_sums(table, name, table.kept(features))
    keys = table.mapped(name, label_key)
    table.reject(keys.duplicated() | (keys == ""), name, "does not name a region of its own")
    features = features.loc[table.rows].set_axis(pd.Index(table.text(name), name="region"))
    features, accidents = _complete(table, features), None
    if (own := table.find(names("region_accidents"))) in features:
        table.use("accidents", own)
        accidents = features.pop(own).rename("accidents")
    elif places is not None:
        accidents = _accidents_in(table, features.index, places)
    table.use("region", name)
    table.use("feature", *features.columns)
    table.each_row_is(f"one region, named in {name}")
    return features, accidents, table.reading()


def _complete(table: Table, features: pd.DataFrame) -> pd.DataFrame:
    """Leave out the features that many regions lack, and then the regions that lack any other."""
    if patchy := list(features.columns[features.isna().mean() > 1 / 10]):
        table.note(f"Not used because over a tenth of their values are missing: {listed(map(quoted, patchy))}.")
    features = features.drop(columns=patchy)
    if lacking := list(features.index[features.isna().any(axis=1)]):
        table.note(f"Not clustered because a value is missing: {listed(map(quoted, lacking))}.")
    return features.dropna()


def _accidents_in(table: Table, regions: pd.Index, places: pd.Series) -> pd.Series | None:
    """Count the accidents' ``places`` by region, unless none of them is one."""
    counts, keys = places.map(label_key).value_counts(), regions.map(label_key)
    unmatched = counts[~counts.index.isin(keys)].sum()
    accidents = None
    if unmatched < counts.sum():
        accidents = pd.Series(counts.reindex(keys, fill_value=0).to_numpy(), regions, name="accidents")
    if unmatched:
        note = f"No region here matches the place of {counted(unmatched, 'accident')}."
        if accidents is None:
            note += " The regions are clustered without accidents."
        table.note_or_warn(note, serious=unmatched > _FEW_UNMATCHED * counts.sum())
    return accidents


def read_freight(incidents: Table, path: File, window: Window | None) -> tuple[np.ndarray, str, Reading]:
    """Return the freight in each month of the year, summed over the window, and the name of its column."""
    table = incidents.companion(path, [*names("freight"), *DATE_NAMES], "freight")
    amount, date = table.require(names("freight"), None, "", "freight"), find_date(table, None)
    table.load(amount, *date)
    named = table.mapped(date[-1], month_or_number, float)
    if len(date) == 1 and named.between(1, 12).all():
        months = named
        table.note("Each row was taken as that month's total over all the years of the incident table.")
    else:
        days, _, unit = read_dates(table, date)
        if unit in ("quarter", "half-year", "year"):
            raise InputError(f"{table.name} gives freight by {unit}. Give it by month.")
        if window:
            wanted = np.arange(window.start, window.end + 1).astype("datetime64[M]")
            held = days.to_numpy().astype("datetime64[M]")
            if len(absent := np.setdiff1d(wanted, held)):
                raise InputError(f"{table.name} has no freight for {listed(absent, 4)}. Add it, or set start and end.")
            table.drop(days.index[~np.isin(held, wanted)])
        months = days.dt.month
    volumes = table.numbers(amount)
    table.use("date", *date)
    table.use("freight", amount)
    table.each_row_is(f"the freight of one month or day, in {amount}")
    return np.bincount(months[volumes.index].astype(int) - 1, volumes, 12), amount, table.reading()

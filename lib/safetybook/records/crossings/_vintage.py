"""The years that an inventory and its accident histories are of."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.table import Table
from safetybook.records.crossings._counts import YEARS, named_years
from safetybook.records.crossings._history import AccidentFile


class Years(NamedTuple):
    first: int
    median: int
    last: int


class Source(NamedTuple):
    """Where the history of some crossings comes from. ``stretch`` is empty if nothing says which years it covers."""

    name: str
    crossings: int
    stretch: str


@dataclass(frozen=True)
class Vintage:
    """When the scored crossings' rows were last revised, and their road traffic counted; and their histories."""

    revised: Years | None = None
    traffic: Years | None = None
    histories: tuple[Source, ...] = ()


def find_vintage(
    table: Table,
    extras: Mapping[str, str],
    revised: pd.Series | None,
    counts: list[str],
    match: AccidentFile | None,
    history: pd.DataFrame,
    kept: np.ndarray,
) -> Vintage:
    dated = extras.get("revised") or extras.get("edited")
    years = _years_in(table, dated) if revised is None else revised[table.rows].dt.year.to_numpy()
    rows = _spread(years[kept]) if dated else None
    traffic = _spread(_years_in(table, extras["vehicles_year"])[kept]) if "vehicles_year" in extras else None
    sources = []
    own = kept & (history["history_years"] > 0).to_numpy()
    if match:
        joined = history.index.isin(match.history.index)
        sources.append(Source(match.reading.name, int(np.sum(joined & kept)), match.stretch))
        own &= ~joined
        if dated and rows:
            _compare(table, dated, rows, match)
    if own.any():
        made = _years_in(table, extras.get("history_made"))[own]
        stretch = _own_stretch(counts, made)
        if not stretch and len(counts) == 1 and "history_years" not in extras:
            stretch = f"not dated, and taken to be {counted(int(history['history_years'][own].max()), 'year')}"
        sources.append(Source("the inventory's own counts", int(own.sum()), stretch))
    return Vintage(rows, traffic, tuple(source for source in sources if source.crossings))


def _year(text: str) -> float:
    found = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)
    return float(found[0]) if found else np.nan


def _years_in(table: Table, column: str | None) -> np.ndarray:
    return table.mapped(column, _year, float).to_numpy() if column else np.full(len(table), np.nan)


def _spread(years: np.ndarray) -> Years | None:
    known = years[~np.isnan(years)]
    return Years(*map(int, np.quantile(known, [0, 0.5, 1], method="lower"))) if len(known) else None


def _own_stretch(counts: list[str], made: np.ndarray) -> str:
    """Write the years of an inventory's counts, from their names or from the years in which they were ``made``."""
    if years := named_years(counts):
        is_run = len(years) > 1 and years[-1] - years[0] == len(years) - 1
        return f"{years[0]} to {years[-1]}" if is_run else listed(years)
    if np.isnan(made).all():
        return ""
    usual = int(pd.Series(made).mode()[0])
    stretch = f"{usual - YEARS} to {usual - 1}"
    if others := np.sum(made != usual):
        stretch += f", but other or unknown years at {counted(others, 'crossing')}"
    return stretch


def _compare(table: Table, column: str, rows: Years, match: AccidentFile) -> None:
    """Warn if the inventory and the accident file describe different times."""
    first, last = match.span
    if rows.last + 1 < first:
        table.warn(
            f"By {quoted(column)}, no crossing's row was revised after {rows.last}, but the accidents are of "
            f"{match.stretch}. Devices and traffic may have changed since, so use a newer inventory if you can."
        )
    elif rows.median > last + YEARS:
        table.warn(
            f"By {quoted(column)}, half the crossings' rows were revised in {rows.median} or later, but the accidents "
            f"are of {match.stretch}. Use a newer accident file."
        )

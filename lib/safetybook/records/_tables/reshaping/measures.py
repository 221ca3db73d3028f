"""A table with a row for each period and measure, such as injuries and hours, given a column for each measure."""

import numpy as np
import pandas as pd

from safetybook._words import listed, quoted
from safetybook.records._tables.finding.ditto import holds_amounts, holds_periods
from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.tidy import Rebuilt, Tidy, Wanted, places, whole
from safetybook.records._tables.finding.units import HOURS, converted
from safetybook.records._tables.repeats import group_numbers
from safetybook.records._tables.reshaping.side import MEASURE_HEADING, typical_size
from safetybook.records._tables.text.cells import name_key
from safetybook.records._tables.text.column import column_of, picked, stacked, texts_of
from safetybook.records._tables.text.senses import names_a_count

_MOST_MEASURES = 30
_MOST_ROWS = 20_000
_MOST_COLUMNS = 8
_EXPOSURE_SCALE = 50  # times: hours or miles outnumber events by more


def with_measures_spread(source: Source, wanted: Wanted) -> Tidy:
    """Spread the only column of amounts, if some of its rows are an exposure and ``where`` does not choose the rows."""
    is_small = len(source.columns) <= _MOST_COLUMNS and source.size <= _MOST_ROWS
    if not (is_small and any(map(holds_periods, source.samples.values()))):
        return source
    amounts = [name for name, cells in source.samples.items() if holds_amounts(name, cells)]
    naming = [name for name, cells in source.samples.items() if _may_name_measures(name, set(cells))]
    if len(amounts) != 1 or not naming or wanted.filtered & set(map(name_key, [*naming, *amounts])):
        return source
    return _spread(source, naming[0], amounts[0])


def _may_name_measures(name: str, labels: set[str]) -> bool:
    if MEASURE_HEADING.search(name):
        return True
    return len(labels) <= _MOST_MEASURES and any(HOURS.search(text) or names_a_count(text) for text in labels)


def _spread(source: Source, naming: str, amount: str) -> Tidy:
    records, columns = whole(source)
    labels, cells = texts_of(columns[naming]), texts_of(columns[amount])
    measures = list(dict.fromkeys(labels))
    if not 1 < len(measures) <= _MOST_MEASURES or {"", *columns} & set(measures) or records.misshapen:
        return source
    sizes = {measure: typical_size(cells[labels == measure]) for measure in measures}
    largest = max(sizes, key=sizes.__getitem__)
    if names_a_count(largest) or sizes[largest] < _EXPOSURE_SCALE * min(sizes.values()):
        return source
    captions = [name for name in columns if len(columns[name].texts) > 1 and columns[name].describes(columns[naming])]
    keys = [name for name in columns if name not in (naming, amount, *captions)]
    if not keys:
        return source
    record = group_numbers(pd.DataFrame({name: columns[name].codes for name in keys}))
    firsts = np.unique(record, return_index=True)[1]
    if pd.MultiIndex.from_arrays([record, labels]).has_duplicates or np.median(np.bincount(record)) < 2:
        return source
    spread = {name: picked(columns[name], firsts) for name in keys}
    notes = [f"Each of {listed(map(quoted, measures))} in {quoted(naming)} was read as a column."]
    values = stacked([columns[amount], column_of([""])])
    for measure in measures:
        rows = np.flatnonzero(labels == measure)
        at = np.full(len(firsts), len(labels))
        at[record[rows]] = rows
        unit = " ".join(texts_of(columns[name])[rows[0]] for name in captions if name != naming)
        spread[measure], remarks = converted(measure, unit, picked(values, at))
        notes += remarks
    origins = places(pd.Series(records.rows.astype(str)).groupby(record).agg("/".join))
    return Rebuilt(source, records, spread, notes, origins)

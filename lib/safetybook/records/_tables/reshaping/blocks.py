"""A table that is kept in blocks side by side, each under the same column names."""

import numpy as np

from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.tidy import Rebuilt, Tidy, places
from safetybook.records._tables.reshaping.sections import SECTION
from safetybook.records._tables.text.across import is_year
from safetybook.records._tables.text.column import column_of, picked, stacked


def with_blocks_stacked(source: Source) -> Tidy:
    """Put the blocks end to end, if all the column names come round again. A heading above each is a column."""
    names = {
        column: source.levels[column][1] if source.levels else name
        for column, name in zip(source.columns, source.header, strict=True)
    }
    columns = [column for column in names if names[column] or source.samples[column]]
    own = list(dict.fromkeys(names[column] for column in columns))
    if "" in own or not 1 < len(own) < len(columns):
        return source
    if [names[column] for column in columns] != own * (len(columns) // len(own)):
        return source
    records, cells = source.records(columns), source.read(columns)
    records.refuse_misshapen(source.name)
    first = source.number(source.first)
    rows = records.rows - first
    blocks = [columns[start : start + len(own)] for start in range(0, len(columns), len(own))]
    filled = [rows[~np.all([cells[name].blank_rows[rows] for name in block], axis=0)] for block in blocks]
    whole = {
        name: stacked([picked(cells[block[place]], kept) for block, kept in zip(blocks, filled, strict=True)])
        for place, name in enumerate(own)
    }
    if source.levels:
        above = [source.levels[block[0]][0] for block in blocks]
        whole["Year" if all(map(is_year, above)) else SECTION] = column_of(np.repeat(above, list(map(len, filled))))
    note = f"The {len(blocks)} blocks that stand side by side were read as one table."
    origins = places(f"{row + first} (block {number})" for number, kept in enumerate(filled, 1) for row in kept)
    return Rebuilt(source, records, whole, [note], origins)

"""A dated log in sections, each under a name on a row of its own."""

import numpy as np

from safetybook._words import listed, quoted
from safetybook.records._tables import layout
from safetybook.records._tables.cells import is_date, is_value
from safetybook.records._tables.ditto import from_above
from safetybook.records._tables.source import Source
from safetybook.records._tables.tidy import Rebuilt, Tidy, picked, texts_of, whole

SECTION = "Section"


def with_sections(source: Source) -> Tidy:
    """Make a column of the names, if the table opens with one and its records have numbers or nothing below it."""
    if not _opens_with_a_name(source):
        return source
    records, columns = whole(source)
    leading, *others = columns.values()
    texts = texts_of(leading)
    alone = np.all([column.blank[column.codes] for column in others], axis=0)
    heads = alone & np.array([bool(text) and not is_value(text) for text in texts], bool)
    numbered = all(any(map(str.isdigit, text)) for text in texts[~heads] if text)
    if not (numbered and heads[:1].any()):
        return source
    kept = np.flatnonzero(~heads)
    columns[SECTION] = from_above(leading, ~heads)
    note = (
        f"A name on a row of its own was read as the {quoted(SECTION)} of the rows below it "
        f"(row {listed(records.rows[heads])})."
    )
    table = Rebuilt(source, records, {name: picked(column, kept) for name, column in columns.items()}, [note])
    table.rows = records.rows[kept]
    return table


def _opens_with_a_name(source: Source) -> bool:
    if len(source.columns) < 2 or SECTION in source.columns or source.first >= len(source.grid):
        return False
    row = source.grid.row(source.first)
    if not row or layout.filled(row) != [row[0]] or is_value(row[0]):
        return False
    return any(sum(map(is_date, sample)) > len(sample) / 2 for sample in source.samples.values())

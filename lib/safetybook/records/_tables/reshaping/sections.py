"""A dated table in sections, each under a name or a year on a row of its own."""

import numpy as np

from safetybook._words import listed, quoted
from safetybook.records._tables.finding import layout
from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.tidy import Rebuilt, Tidy, whole
from safetybook.records._tables.text.across import WITHOUT_YEAR, is_year, unit_of, year_in
from safetybook.records._tables.text.cells import is_date, is_value, mostly
from safetybook.records._tables.text.column import column_of, picked, texts_of

SECTION = "Section"


def with_sections(source: Source) -> Tidy:
    """Make a column of the names, if the table opens with one and its records have numbers or periods below it."""
    if len(source.columns) < 2 or SECTION in source.columns or not source.size:
        return source
    titled = _repeats_its_header(source)
    if not ((titled or _opens_with_a_name(source)) and _is_dated(source)):
        return source
    records, columns = whole(source)
    leading, *others = columns.values()
    texts = texts_of(leading)
    alone = np.all([column.blank_rows for column in others], axis=0)
    unit = _leading_unit(source)
    heads = np.array([_is_head(*row, unit) for row in zip(texts, alone, strict=True)], bool)
    numbered = unit in WITHOUT_YEAR or all(any(map(str.isdigit, text)) for text in texts[~heads] if text)
    if not (numbered and heads.any() and (titled or heads[0])):
        return source
    kept = np.flatnonzero(~heads)
    names = np.array([source.title, *texts[heads]], object)[np.cumsum(heads)[kept]]
    years = {name: year_in(name) for name in names}
    label = SECTION
    if all(years.values()) and "Year" not in columns and not any(map(unit_of, set(names) - set(years.values()))):
        label, names = "Year", np.array([years[name] for name in names], object)
    columns = {name: picked(column, kept) for name, column in columns.items()}
    if unit in WITHOUT_YEAR and source.columns[0] == "Row Labels":  # as a pivot table calls them
        columns = {unit: columns.pop("Row Labels"), **columns}
    note = (
        f"The heading of each section was read as the {quoted(label)} of its rows (row {listed(records.rows[heads])})."
    )
    return Rebuilt(source, records, columns | {label: column_of(names)}, [note], records.rows[kept])


def _is_head(text: str, alone: bool, unit: str | None) -> bool:
    """Tell a heading from a record that has nothing but its period. Among months, a year may have its total."""
    if unit and unit != "year" and is_year(text):
        return alone or unit in WITHOUT_YEAR
    return bool(alone and text and not is_value(text) and not (unit and unit_of(text) == unit))


def _leading_unit(source: Source) -> str | None:
    units = [unit_of(cell) for cell in source.samples[source.columns[0]][:7]]
    return max(units, key=units.count, default=None)


def _repeats_its_header(source: Source) -> bool:
    leading = source.columns[0]
    return bool(source.title) and leading in source.read([leading])[leading].texts


def _opens_with_a_name(source: Source) -> bool:
    row = source.grid.row(source.first)
    if not row or not row[0] or (is_value(row[0]) and not is_year(row[0])):
        return False
    alone = layout.filled(row) == [row[0]]
    return (alone or is_year(row[0])) and _is_head(row[0], alone, _leading_unit(source))


def _is_dated(source: Source) -> bool:
    dated = any(mostly(sample, is_date) for sample in source.samples.values())
    return dated or _leading_unit(source) is not None

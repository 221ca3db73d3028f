"""What stands down the side of a table whose periods run across: places, years, measures and totals."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.finding import layout, units
from safetybook.records._tables.finding.source import Records, Source
from safetybook.records._tables.finding.tidy import Doubt, sum_among
from safetybook.records._tables.reshaping.sections import SECTION
from safetybook.records._tables.text.across import read_heading, unit_of
from safetybook.records._tables.text.cells import is_value, mostly
from safetybook.records._tables.text.column import Column, picked, texts_of
from safetybook.records._tables.text.senses import is_target, may_count

MEASURE_HEADING = re.compile(r"measure|metric|\bkpi|indicat|indikator|kennzahl|\bitem|statistic|variable|指标", re.I)
_MEASURE = re.compile(
    r"\b(accidents?|incidents?|injur\w+|mishaps?|events?|failures?|crash\w*|cases?|recordables?|fatal\w+|deaths?|"
    r"near.miss\w*|first.aid|lost.time|ltis?|rates?|\w*ifr|trir|targets?|actuals?|budget|head ?count|days|"
    r"cumulative|ytd|miles|km|\w*unfälle|accidentes|acidentes|infortuni)\b|%|事故",
    re.I,
)
_ROUNDED = 0.051  # the most by which one decimal is off
_OTHER_SCALE = 300  # rows whose values differ by this factor do not count the same thing


@dataclass
class Side:
    """The rows that hold values. It stands in for the records from which it was made."""

    rows: np.ndarray
    labels: dict[str, np.ndarray]
    values: dict[str, Column]
    measures: np.ndarray  # what each row measures, or ""
    notes: list[str]
    misshapen: dict[tuple[str, str], list[int]] = field(default_factory=dict)

    def column(self, name: str) -> Column:
        return self.values[name]

    def remarks(self, name: str) -> list[str]:
        return []


def read_side(source: Source, records: Records, labels: list[str], periods: list[str]) -> Side:
    records.refuse_misshapen(source.name)
    values = {name: records.column(name) for name in periods}
    cells = np.array([texts_of(column) for column in values.values()], object).T
    texts = {name: texts_of(records.column(name)) for name in labels}
    notes = [*records.notes, *(remark for name in labels for remark in records.remarks(name))]
    heads = _section_heads(source, records, cells, periods)
    if texts and heads[:-1].any():
        texts = {SECTION: _sections(source, next(iter(texts.values())), heads, labels[0]), **texts}
        notes.append(f"A name on a row of its own was read as the {quoted(SECTION)} of the rows below it.")
    if (aside := _among_periods(texts, len(cells)) & ~heads).any():
        notes.append(f"Not read as records: the targets or other figures in row {listed(records.rows[aside])}.")
        heads = heads | aside
    totals = _totals(texts, [], len(cells))
    only_totals = totals[~heads].all()
    plain = ~heads & (~totals | only_totals)
    named = [name for name, own in texts.items() if _names_measures(name, own[plain], cells[plain])]
    kept = plain | (~heads & ~_totals(texts, named, len(cells)))
    if (targets := kept & _targets([own for name, own in texts.items() if name not in named], len(cells))).any():
        notes.append(Doubt(f"Not read as records: row {listed(records.rows[targets])}, named like a target."))
        heads, kept = heads | targets, kept & ~targets
    kinds = [own for name, own in texts.items() if name in named or all(map(unit_of, own[kept]))]
    kept &= ~_unnamed_totals(cells, kept, kinds)
    if (left_out := records.rows[~kept & ~heads]).size:
        notes.append(
            f"Not read as records: {counted(len(left_out), 'row')} of totals or averages ({listed(left_out)})."
        )
    measures = np.array([" ".join(texts[name][row] for name in named).strip() for row in np.flatnonzero(kept)], object)
    if named:
        notes.append(f"Each of {listed(map(quoted, dict.fromkeys(measures)))} was read as a column.")
    return Side(
        records.rows[kept],
        {name: own[kept] for name, own in texts.items() if name not in named and not only_totals},
        {name: picked(column, np.flatnonzero(kept)) for name, column in values.items()},
        measures,
        notes,
    )


def _among_periods(texts: dict[str, np.ndarray], size: int) -> np.ndarray:
    """Mark the rows of a target or a change, in a column whose other labels are years or months."""
    marks = np.zeros(size, bool)
    for own in texts.values():
        other = np.array([not (read_heading(text) or may_count(text)) for text in own], bool)
        rest = [text for text in own[~other] if text and not layout.speaks_of_total(text)]
        if len(rest) > 1 and all(map(unit_of, rest)):
            marks |= other
    return marks


def _targets(labels: list[np.ndarray], size: int) -> np.ndarray:
    """Mark the rows that are called a target or a limit, among others that are not."""
    marks = np.zeros(size, bool)
    for own in labels:
        named = np.array([" " not in text and is_target(text) for text in own], bool)
        marks |= named & ~named.all()
    return marks


def _is_measure(text: str) -> bool:
    return bool(_MEASURE.search(text) or units.HOURS.search(text))


def _totals(texts: dict[str, np.ndarray], measures: list[str], size: int) -> np.ndarray:
    """Mark the rows that add up others. Among measures, "Total hours" is one more."""
    marks = [
        [layout.speaks_of_total(text) and not (name in measures and _is_measure(text)) for text in own]
        for name, own in texts.items()
    ]
    return np.array(marks, int).reshape(len(texts), size).sum(axis=0) > 0


def _unnamed_totals(cells: np.ndarray, kept: np.ndarray, kinds: list[np.ndarray]) -> np.ndarray:
    """Mark the rows that add up or average the others of their measure and year, under a name such as the company's."""
    numbers = pd.DataFrame(cells).apply(pd.to_numeric, errors="coerce")
    totals = np.zeros(len(cells), bool)
    for _, rows in numbers[kept].groupby([np.zeros(kept.sum()), *(own[kept] for own in kinds)]):
        if (place := sum_among(rows.to_numpy(float))) is not None:
            totals[rows.index[place]] = True
            rows = rows.drop(rows.index[place])
        totals[rows.index[_are_averages(rows.to_numpy(float))]] = True
    return totals


def _are_averages(rows: np.ndarray) -> np.ndarray:
    """Mark the one row with fractions, if it is the mean of the others in each of several periods."""
    rows = np.nan_to_num(rows)
    fractions = (rows % 1 > 0).any(axis=1)
    if fractions.sum() == 1 and min(rows.shape) > 2:
        return fractions & np.allclose(rows[fractions], rows[~fractions].mean(axis=0), 0, _ROUNDED)
    return np.zeros(len(rows), bool)


def _section_heads(source: Source, records: Records, cells: np.ndarray, periods: list[str]) -> np.ndarray:
    """Mark the rows that open a section: the periods again, or names alone if the table starts with one."""
    again = np.array([list(row) == periods for row in cells], bool)
    bare = (cells == "").all(axis=1)
    for row, number in zip(cells[~again], records.rows[~again], strict=True):
        written = layout.filled(row)
        if len(set(written)) > 2 and all(map(unit_of, written)) and np.ptp([len(cell) for cell in written]) < 2:
            steps = np.diff([int(cell) for cell in written if cell.isdecimal()])
            if (np.abs(steps) == 1).all():
                raise InputError(
                    f"Row {number} of {source.name} begins a second table with other periods. Put it on a sheet of "
                    "its own."
                )
    if bare[:1].any() or source.title:
        return again | bare
    return again


def _sections(source: Source, labels: np.ndarray, heads: np.ndarray, corner: str) -> np.ndarray:
    """Return the name under which each row stands. The first may be the table's title or its corner."""
    current = source.title or corner
    sections = []
    for label, is_head in zip(labels, heads, strict=True):
        if is_head and label:
            current = label
        sections.append(current)
    return np.array(sections, object)


def _names_measures(name: str, labels: np.ndarray, cells: np.ndarray) -> bool:
    """Say whether a column's labels are things that were measured, which must not be added up as places are."""
    if is_named(name, "site", "place", "region") or all(map(unit_of, labels)):
        return False
    if MEASURE_HEADING.search(name) or any(map(units.HOURS.search, labels)):
        return True
    distinct = set(labels)
    if mostly(distinct, _is_measure) or any(map(_MEASURE.fullmatch, distinct)):
        return True
    sizes = [typical_size(cells[labels == label].ravel()) for label in distinct]
    return max(sizes) > _OTHER_SCALE * min(sizes)


def typical_size(cells: np.ndarray) -> float:
    digits = [re.sub(r"[.,]\d{1,2}$|[.,]\d{4,}$|\D", "", cell) for cell in cells if is_value(cell)]
    return max(1.0, float(np.median([float(number or 0) for number in digits] or [0])))

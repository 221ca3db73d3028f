"""A table with its periods across the columns, turned into one with a row for each period."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.finding import layout, units
from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.tidy import EXPOSURE, Doubt, Rebuilt, places
from safetybook.records._tables.repeats import group_numbers
from safetybook.records._tables.reshaping.blanks import settle_blanks
from safetybook.records._tables.reshaping.side import Side, read_side
from safetybook.records._tables.text.across import (
    WITHOUT_YEAR,
    YEAR,
    Heading,
    is_year,
    may_name_periods,
    read_heading,
    unit_of,
)
from safetybook.records._tables.text.cells import is_date, is_id_name, is_value, mostly
from safetybook.records._tables.text.column import column_of, picked, stacked, texts_of
from safetybook.records._tables.text.month_names import month_number
from safetybook.records._tables.text.senses import Sense, is_rate, sense_of

_FINEST_FIRST = ["day", "week", "month", "Month", "quarter", "Quarter", "half-year", "year"]
_PERIOD_NAMES = {"Month": "Month", "Quarter": "Quarter", "year": "Year"}
_YEAR_AND_MONTH = re.compile(r"\d{4}[-/](0\d|1[0-2])")  # 2011-12 alone is taken for a financial year
_SUMS = re.compile(r"total|ytd|average|\bavg\b|\bsum\b", re.I)


def periods_across(source: Source) -> dict[str, Heading]:
    """Return the columns that hold one period each, if the table is laid out so."""
    if not may_name_periods(source.columns):
        return {}
    found = {name: heading for name in source.columns if (heading := read_heading(name))}
    if len(found) < 2:
        return {}
    sizes = Counter(heading.unit for heading in found.values())
    unit = max(sizes, key=lambda unit: (sizes[unit], -_FINEST_FIRST.index(unit)))
    found = {
        name: heading._replace(unit=unit)
        for name, heading in found.items()
        if heading.unit == unit or (unit == "month" and _YEAR_AND_MONTH.fullmatch(heading.period))
    }
    cells = [cell for name in found for cell in source.samples[name]]
    if len({heading.period for heading in found.values()}) < 2 or not mostly(cells, is_value):
        return {}
    others = [source.samples[name] for name in source.columns if name not in found]
    if any(mostly(sample, is_date) for sample in [cells, *others]):
        return {}  # its rows have dates of their own
    return found


def melted(
    source: Source, across: dict[str, Heading], amount: str, year: str | None, year_starts: int | None
) -> Rebuilt:
    """Make a row of each cell. ``amount`` names the cells' column, unless the table names its own measures."""
    labels = _label_columns(source, across)
    records = source.records([*labels, *across], with_totals=True)
    side = read_side(source, records, labels, list(across))
    across, grouping = _without_groups(across)
    cells = _cells(side, across, amount)
    values = stacked([*(side.values[name] for name in across), column_of(["0", ""])])
    zero_cell, blank_cell = len(values.codes) - 2, len(values.codes) - 1
    cells["text"] = texts_of(values)[cells["cell"]]
    notes = [
        f"The periods run across the columns, from {quoted(next(iter(across)))} to {quoted(list(across)[-1])}, "
        "so each cell was read as one row.",
        *grouping,
    ]
    unit = next(iter(across.values())).unit
    keys = {name: texts[cells["row"]] for name, texts in side.labels.items()}
    _add_periods(keys, cells["period"].to_numpy(), unit)
    if year and unit in WITHOUT_YEAR and "Year" not in keys:
        keys["Year"] = np.full(len(cells), year, object)
        notes.append(f"The year {year} was taken from the name or title.")
    notes += _place_financial_months(keys, source.name, year_starts)
    left_out, zero, remarks = settle_blanks(keys, cells)
    notes += remarks
    cells.loc[zero, "cell"] = zero_cell
    cells = cells[~left_out]
    keys = {name: texts[~left_out] for name, texts in keys.items()}
    if unused := [name for name in source.columns if name not in (*across, *labels) and source.samples[name]]:
        notes.append(f"Not read, as they belong to no single period: {listed(map(quoted, unused))}.")
    cells = cells.assign(record=_record_numbers(keys, cells))
    firsts = np.unique(cells["record"], return_index=True)[1]
    columns = {name: column_of(texts[firsts]) for name, texts in keys.items()}
    captions = [source.title, *labels, *(heading.measure for heading in across.values())]
    for measure, own in cells.groupby("measure", sort=False):
        at = np.full(len(firsts), blank_cell)
        at[own["record"]] = own["cell"]
        columns[measure], remarks = units.converted(measure, _scale_of(measure, captions), picked(values, at))
        notes += remarks
    return Rebuilt(source, side, columns, notes, _origins(cells, side))


def _scale_of(measure: str, captions: list[str]) -> str:
    """Return the caption that says "in thousands" or the like, which is taken to be about the exposure alone."""
    if measure == EXPOSURE or units.HOURS.search(measure):
        return next(filter(units.states_scale, captions), "")
    return ""


def _origins(cells: pd.DataFrame, side: Side) -> np.ndarray:
    """Say where each record's cells lie."""
    rows = cells.assign(number=side.rows[cells["row"]].astype(str)).groupby("record")
    return places(
        f"{'/'.join(numbers)} (under {quoted(period)})"
        for numbers, period in zip(rows["number"].unique(), rows["period"].first(), strict=True)
    )


def _label_columns(source: Source, across: dict[str, Heading]) -> list[str]:
    """Return the columns that say whose a row is. Any other number would be multiplied by the periods."""
    first = source.columns.index(next(iter(across)))
    labels: list[str] = []
    for place, name in enumerate(source.columns):
        sample = [cell for cell in source.samples[name] if not layout.TOTAL.fullmatch(cell)]
        if name in across or not sample or (read_heading(name) and place > first):
            continue
        is_text = not mostly(sample, is_value)
        names_row = not labels or is_id_name(name) or is_named(name, "site", "month")
        is_amount = _SUMS.search(name) or units.HOURS.search(name)
        has_years = all(map(is_year, sample)) and (place < first or len(sample) > 1)
        if is_text or (not is_amount and (has_years or (place < first and names_row))):
            labels.append(name)
    return labels


def _without_groups(across: dict[str, Heading]) -> tuple[dict[str, Heading], list[str]]:
    """Drop upper headings that only group the periods, as the seasons do: no period stands under two of them."""
    groups = list(dict.fromkeys(heading.measure for heading in across.values() if heading.measure))
    repeats = len({heading.period for heading in across.values()}) < len(across)
    if len(groups) < 2 or repeats or any(sense_of(group) is not Sense.UNKNOWN for group in groups):
        return across, []
    doubt = Doubt(f"The periods under {listed(map(quoted, groups))} were read as one series. If not, set start or end.")
    return {name: heading._replace(measure="") for name, heading in across.items()}, [doubt]


def _cells(side: Side, across: dict[str, Heading], amount: str) -> pd.DataFrame:
    """Return each cell's ``row`` in the side, ``period``, ``measure`` and place among the stacked columns."""
    size = len(side.rows)
    shared = {heading.measure for heading in across.values()}
    cells = []
    for row in range(size):
        for place, heading in enumerate(across.values()):
            in_heading = heading.measure if len(shared) > 1 or not side.measures[row] else ""
            if len(shared) == 1 and not (units.HOURS.search(in_heading) or is_rate(in_heading)):
                in_heading = ""
            measure = " ".join(filter(None, [side.measures[row], in_heading])) or amount
            cells.append((row, heading.period, measure, place * size + row))
    return pd.DataFrame(cells, columns=["row", "period", "measure", "cell"]).astype({"row": int, "cell": int})


def _add_periods(keys: dict[str, np.ndarray], periods: np.ndarray, unit: str) -> None:
    """Put the periods among the labels, under names that the search for dates knows."""
    wanted = {"Month": ("year",), "Quarter": ("year",), "year": WITHOUT_YEAR}.get(unit, ())
    for label, texts in list(keys.items()):
        kinds = {unit_of(text) for text in set(texts)}
        if len(kinds) == 1 and (kind := kinds.pop()) in wanted:
            keys[_PERIOD_NAMES[kind]] = keys.pop(label)
            break
    keys[_PERIOD_NAMES.get(unit, "Period")] = periods


def _place_financial_months(keys: dict[str, np.ndarray], name: str, year_starts: int | None) -> list[str]:
    """Put months that run from April to March, say, in their calendar years. Return any doubt."""
    if "Year" not in keys or "Month" not in keys:
        return []
    months = [month_number(text) or 0 for text in keys["Month"]]
    years = [YEAR.fullmatch(text) for text in keys["Year"]]
    if not (months and all(months) and all(years)):
        return []
    opens = months[0]
    order = list(dict.fromkeys(months))
    wraps = order != sorted(order) and order == sorted(order, key=lambda month: (month - opens) % 12)
    spans = any(year and year[2] for year in years)
    if not wraps or (opens == 12 and not spans):  # from December, they may only be running backwards
        return []
    begun = [int(year[1]) for year in years if year]
    keys["Period"] = np.array(
        [f"{year + (month < opens)}-{month:02}" for year, month in zip(begun, months, strict=True)], object
    )
    first_year, first_month = keys.pop("Year")[0], keys.pop("Month")[0]
    if spans:
        return []
    doubt = (
        f"The months of {name} begin with {quoted(first_month)}, so the year {quoted(first_year)} was taken to begin "
        f"in {keys['Period'][0]}. If it ends in that year, write it as {begun[0] - 1}/{begun[0] % 100:02}."
    )
    return [doubt if year_starts == opens else Doubt(doubt)]


def _record_numbers(keys: dict[str, np.ndarray], cells: pd.DataFrame) -> np.ndarray:
    """Give one number to the cells that hold the different measures of one place and period."""
    number = group_numbers(pd.DataFrame(keys))
    turn = cells.groupby([number, cells["measure"].to_numpy()]).cumcount().to_numpy()
    return pd.factorize(number * len(cells) + turn)[0]

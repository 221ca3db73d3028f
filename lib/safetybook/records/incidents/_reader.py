"""`read_incidents`, step by step."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from safetybook._brief import brief
from safetybook.methods._calendar import YEAR
from safetybook.methods.fn import Criterion
from safetybook.methods.levels import consequence_levels
from safetybook.methods.timeline import Timeline
from safetybook.records import _limits
from safetybook.records._arguments import with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.dating.when import DATE_NAMES
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Example, Table, table_or_example
from safetybook.records._tables.text.dates import period_ends
from safetybook.records.incidents._cases import build_cases, find_candidates
from safetybook.records.incidents._casualties import casualty_candidates, check_casualties
from safetybook.records.incidents._columns import NAMES, OUTCOMES, find_columns, say_what_a_row_is
from safetybook.records.incidents._companions import read_freight, read_regions
from safetybook.records.incidents._criteria import read_criterion
from safetybook.records.incidents._dates import find_clock, find_incident_date, known_parts
from safetybook.records.incidents._layouts import find_layout
from safetybook.records.incidents._merging import number_incidents, one_row_each
from safetybook.records.incidents._rows import read_roles, read_when

_EXAMPLE = Example(
    "hazmat/simulated-accidents.csv", "simulated accidents that follow the totals published by Zhou and others (2020)"
)


@brief
@dataclass(frozen=True)
class Incidents:
    """An incident table as it was understood.

    Attributes
    ----------
    table
        A row per incident, with its ``level`` and whichever of ``date``, ``hour``, ``deaths``, ``injuries``,
        ``loss_yuan``, ``class``, ``type``, ``region`` and ``group`` the file has.
    cases
        The predictors, with a row for each hazard class of each incident, indexed like ``table``.
    sources
        The file's name for the columns behind those of ``table``.
    years
        The time that the table covers, if it is known.
    regions, region_accidents
        The regions' numeric features and their accidents.
    freight
        The volume in each month of the year.
    unit
        What a date names: a day, week, month, quarter or year.
    plain_names
        What a finding calls each predictor, which differs from its column's name where that is an agency's code.
    """

    table: pd.DataFrame
    cases: pd.DataFrame
    sources: dict[str, str]
    window: Window | None
    years: float | None
    criterion: Criterion
    regions: pd.DataFrame | None
    region_accidents: pd.Series | None
    freight: np.ndarray | None
    simulated: bool
    readings: tuple[Reading, ...]
    unit: str = "day"
    plain_names: dict[str, str] = field(default_factory=dict)

    @property
    def days(self) -> np.ndarray | None:
        """The days from the window's start to each incident, or to the start of its period, if they have dates."""
        dates = self.table.get("date", self.table.get("period"))
        if not self.window or dates is None:
            return None
        return self.window.offsets(dates)

    @property
    def timeline(self) -> Timeline | None:
        """The incidents in each month of the window, or in each longer period, if they have dates."""
        days = self.days
        if not self.window or days is None:
            return None
        start, length = self.window.start, self.window.days
        edges = np.arange(length + 1)
        if self.unit != "day":
            ends = (period_ends(start + days, self.unit) - start).astype(int)
            edges = np.unique(np.concatenate([[0, length], days, np.minimum(ends, length)]))
        return Timeline.from_counts(np.histogram(days, edges)[0], edges, start).by_calendar()

    @property
    def elapsed(self) -> pd.Series | None:
        """The share of the window that had passed at each incident, if they have dates."""
        if not self.window or "date" not in self.table:
            return None
        return ((self.table["date"] - self.window.start).dt.days + 0.5) / self.window.days


@with_text_arguments
@asking_everything
def read_incidents(
    data: File | None = None,
    *,
    deaths_column: str | None = None,
    injuries_column: str | None = None,
    loss_column: str | None = None,
    loss_to_yuan: float | None = None,
    date_column: str | None = None,
    time_column: str | None = None,
    id_column: str | None = None,
    class_column: str | None = None,
    type_column: str | None = None,
    region_column: str | None = None,
    count_column: str | None = None,
    predictors: str | None = None,
    regions: File | None = None,
    freight: File | None = None,
    criterion: str | None = None,
    start: str | None = None,
    end: str | None = None,
    years: float | None = None,
    by: str | None = None,
    blank_is_zero: bool = False,
    row_tolls: str | None = None,
    length_km: float | None = None,
    **options: Any,
) -> Incidents:
    """Read a row for each incident, or the number of incidents with each toll.

    Parameters
    ----------
    data
        A path, a DataFrame or an `OpenFile`. By default, the simulated example.
    deaths_column, injuries_column
        The deaths and the serious injuries: one column, or several with commas, which are added.
    loss_column, loss_to_yuan
        The economic loss, and the yuan in one unit of it. Without either, a loss counts only if its name says yuan.
    date_column
        The date or period, or the year, month and day with commas.
    time_column
        The time of day.
    id_column
        The ID, in one column or several with commas. Rows with the same ID and date are one incident.
    class_column, type_column, region_column
        The hazard class, the type of accident, and the region.
    count_column
        How many incidents a row stands for, or ``none``.
    predictors
        The columns to offer to the tree, with commas. By default, all that are fit.
    regions
        A file or DataFrame with each region's name and numeric features.
    freight
        A file or DataFrame with the freight in each month.
    criterion
        ``paper``, ``uk``, ``dutch``, or ``C,a`` for the line F = C / N^a a year.
    start, end
        The first and last day watched, or a month or year. By default, those of the records.
    years
        The time that the table covers, in place of the window's length.
    by
        The column whose groups are to be compared.
    blank_is_zero
        Read a blank among the deaths or injuries as none.
    row_tolls
        What an incident with several rows takes: the ``largest`` of their tolls, or their ``sum``.
    length_km
        The route's length. It makes ``dutch``, or your own line, a criterion for each kilometre.
    **options
        About the file itself: ``sheet``, ``where``, ``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``,
        ``year``, ``year_starts``.
    """
    given = {
        "deaths": deaths_column,
        "injuries": injuries_column,
        "loss": loss_column,
        "date": date_column,
        "time": time_column,
        "id": id_column,
        "class": class_column,
        "type": type_column,
        "region": region_column,
        "count": count_column,
    }
    lines = read_criterion(criterion, length_km)
    table = open_table(data, Options(start=start, end=end, **options), given.values())
    if data is None:
        start, end = start or "2004-01-01", end or "2018-12-31"
    layout = find_layout(table)
    date = find_incident_date(table, date_column, required=bool(start) != bool(end))
    time = find_clock(table, layout, time_column)
    table.use("date", *date)
    table.use("time of day", *time)
    columns = find_columns(table, layout, given, loss_to_yuan)
    if by:
        columns["group"] = [table.column(by, "by")]
    outcome = [column for role in OUTCOMES for column in columns.get(role, [])]
    used = [*date, *time, *columns.get("id", []), *columns.get("count", [])]
    candidates = find_candidates(table, layout, predictors, outcome, used)
    casualties = casualty_candidates(table)
    wanted = chain(date, time, *columns.values(), *casualties.values(), candidates.columns)
    table.load(*(name for name in wanted if name in table.columns))
    check_casualties(table, layout, columns, given, casualties)

    if not date_column:
        date = known_parts(table, date)
    times, window, unit = read_when(table, date, time, start, end, "count" in columns)
    rows = pd.DataFrame(times | read_roles(table, layout, columns, loss_to_yuan, blank_is_zero), table.rows)
    incident = number_incidents(table, layout, rows, columns, bool(id_column))
    if "seconds" in rows:
        rows = rows.assign(seconds=rows["seconds"] // 3600).rename(columns={"seconds": "hour"})
    incidents = one_row_each(table, layout, rows, incident, columns, row_tolls)
    incidents["level"] = consequence_levels(*(incidents.get(name, 0) for name in ("deaths", "injuries", "loss_yuan")))
    cases = build_cases(table, layout, incident, incidents, candidates, columns.get("class", [""])[0])
    say_what_a_row_is(table, columns, len(incidents))
    if "count" not in columns:
        table.use("predictor", *cases.columns)
    else:
        _limits.check(int(incidents["count"].sum()), _limits.ROWS, table.name, "accidents")
        incidents = incidents.loc[incidents.index.repeat(incidents.pop("count").astype(int))].reset_index(drop=True)
        cases = cases.iloc[:0, :0]
    years = _years_covered(table, years, window)
    sources = {role: " + ".join(found) for role, found in columns.items()} | {"freight": ""}
    features = counts = volumes = None
    readings = []
    if regions is not None:
        places = incidents["region"].astype(object) if "region" in incidents else None
        features, counts, reading = read_regions(table, regions, places)
        readings.append(reading)
    if freight is not None:
        volumes, sources["freight"], reading = read_freight(table, freight, window)
        readings.append(reading)

    return Incidents(
        table=incidents,
        cases=cases,
        sources=sources,
        window=window,
        years=years,
        criterion=lines,
        regions=features,
        region_accidents=counts,
        freight=volumes,
        simulated=data is None,
        readings=(table.reading(), *readings),
        unit=unit,
        plain_names={column: layout.plain_name(column) for column in cases.columns},
    )


def _years_covered(table: Table, given: float | None, window: Window | None) -> float | None:
    if not given:
        return window.days / YEAR if window else None
    if window:
        table.note(f"Frequencies use years = {given:g}, and not the length of the window.")
    return given


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*(name for usual in NAMES.values() for name in usual), *DATE_NAMES, *named]
    return table_or_example(data, options, known, _EXAMPLE)

"""`read_crossings`, step by step."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError, data_file
from safetybook._brief import brief
from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import CONSTANTS, DEVICES
from safetybook.records._agencies import names
from safetybook.records._arguments import named_numbers, with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.dates import parse_bound
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Table
from safetybook.records.crossings import _codes as layouts
from safetybook.records.crossings._counts import (
    apply_upgrades,
    check_no_history,
    find_counts,
    own_history,
    upgrade_years,
)
from safetybook.records.crossings._coverage import in_years
from safetybook.records.crossings._history import HOLDOUT, YEARS, Joined, join_accidents
from safetybook.records.crossings._inputs import (
    Exclusions,
    add_places,
    check_status,
    find_input,
    input_names,
    keep_one_row_each,
    read_inputs,
)

_EXAMPLE_COSTS, _EXAMPLE_BUDGET = "150000,300000,200000", 3_000_000
_UPGRADES = ["passive_to_lights", "passive_to_gates", "lights_to_gates"]
LEAST_FOR_BACK_TEST = 20


@brief
@dataclass(frozen=True)
class Inventory:
    """An inventory as it was understood, with the choices that go with it.

    Attributes
    ----------
    table
        The crossings to score, with the columns that `safetybook.methods.crossings` describes.
    left_out
        Every other row: ``row``, ``crossing_id``, a short ``reason``, and the ``value`` at fault.
    holdout
        The history cut in two, for a back-test. None if the later part has under 20 accidents.
    joined
        How the accident file's rows were matched, if there was one.
    constants, constants_name
        The three normalizing constants, and "1987", "2013", "own" or "recalibrate". For the last they are
        those of 2013, to fall back on.
    """

    table: pd.DataFrame
    left_out: pd.DataFrame
    holdout: pd.DataFrame | None
    joined: dict[str, float]
    constants: tuple[float, ...]
    constants_name: str
    costs: tuple[float, ...] | None
    budget: float | None
    illustrative_costs: bool
    simulated: bool
    readings: tuple[Reading, ...]


@with_text_arguments
@asking_everything
def read_crossings(
    data: File | None = None,
    *,
    accidents: File | None = None,
    start: str | None = None,
    end: str | None = None,
    constants: str | None = None,
    costs: str | None = None,
    budget: float | None = None,
    by: str | None = None,
    id_column: str | None = None,
    device_column: str | None = None,
    vehicles_column: str | None = None,
    day_trains_column: str | None = None,
    night_trains_column: str | None = None,
    switch_trains_column: str | None = None,
    speed_column: str | None = None,
    main_tracks_column: str | None = None,
    other_tracks_column: str | None = None,
    paved_column: str | None = None,
    lanes_column: str | None = None,
    urban_column: str | None = None,
    count_column: str | None = None,
    **options: Any,
) -> Inventory:
    """Read an inventory of crossings and its accident history.

    Parameters
    ----------
    data
        A path, a DataFrame or an `OpenFile`. By default, the simulated example county.
    accidents
        A file or DataFrame with a crossing's ID and a date for each accident.
    start, end
        The first and last day that it covers. By default, as its records show.
    constants
        The normalizing constants: ``1987``, ``2013``, ``recalibrate``, or three numbers with commas.
    costs
        Three amounts with commas: passive to lights, passive to gates, and lights to gates.
    budget
        The amount to spend on upgrades. It goes with ``costs``.
    by
        The column whose groups are to be compared.
    id_column, device_column
        The crossing's ID, and its warning device.
    vehicles_column, day_trains_column, night_trains_column, switch_trains_column
        The vehicles, through trains by day and by night, and switching trains in a day.
    speed_column
        The highest timetable speed, in miles an hour.
    main_tracks_column, other_tracks_column, lanes_column
        The numbers of tracks and of highway lanes.
    paved_column, urban_column
        Whether the road is paved, and whether it is urban.
    count_column
        The crossing's past accidents, or ``none``.
    **options
        About the file itself: ``sheet``, ``where``, ``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``,
        ``year``, ``year_starts``.
    """
    given = {
        "id": id_column,
        "device": device_column,
        "vehicles": vehicles_column,
        "day_trains": day_trains_column,
        "night_trains": night_trains_column,
        "switch_trains": switch_trains_column,
        "speed": speed_column,
        "main_tracks": main_tracks_column,
        "other_tracks": other_tracks_column,
        "paved": paved_column,
        "lanes": lanes_column,
        "urban": urban_column,
    }
    example = data is None
    choices = _choices(constants, costs, budget, example)
    table = open_table(data, Options(start=start, end=end, **options), [*given.values(), count_column])
    columns = {role: find_input(table, role, given[role]) for role in given}
    extras = {role: column for role in layouts.EXTRAS if (column := table.find(names(role)))}
    counts = find_counts(table, count_column)
    group = table.column(by, "by") if by else None
    table.load(*(column for found in columns.values() for column in found), *extras.values(), *counts, group)
    if not len(table):
        raise InputError(f"{table.name} has column names but no crossings. Check the export.")
    upgraded, revised = _read_dates(table, extras)
    _account_for(table, columns, extras, counts)
    if not counts and not count_column and accidents is None:
        check_no_history(table)

    rows = Exclusions(table)
    check_status(table, extras, rows)
    ids = table.text(columns["id"][0])
    rows.leave_out(table.blank(columns["id"][0]), "no crossing ID")
    frame = read_inputs(table, columns, rows)
    frame.insert(0, "crossing_id", ids)
    keys = layouts.crossing_keys(ids)
    keep_one_row_each(frame, keys, revised, rows)

    history = own_history(table, counts, extras.get("history_years"))
    today = _year_of(parse_bound(end, "end", None) + 1 if end else np.datetime64("today"))
    recent = upgraded > today - YEARS
    from_file = np.zeros(len(frame), bool)
    match = None
    if accidents is not None:
        states = table.mapped(extras["state"], label_key) if "state" in extras else ""
        crossings = pd.DataFrame({"key": keys, "state": states, "upgraded": upgraded})
        match = join_accidents(table, accidents, crossings, start, end)
        recent = match.upgraded
        from_file = _take_history(table, history, match, bool(counts))
    elif not counts:
        table.note(
            "There are no accident counts, so the predictions rest on the inventory alone. Give a file with accidents."
        )
    unknown = history["past_accidents"].isna() | history["history_years"].isna()
    rows.leave_out(unknown, "accident history missing or impossible", next(iter(counts), None))
    apply_upgrades(table, frame, history, extras, recent.where(upgraded.notna()), today - upgraded, from_file)

    frame[["past_accidents", "history_years"]] = history[["past_accidents", "history_years"]]
    add_places(table, frame, extras, rows.kept)
    if group:
        frame["group"] = table.groups(group)
    left_out = _left_out(table, rows, ids)
    holdout = history.loc[rows.kept & (history["earlier_years"] >= 1) & frame["previous_device"].isna(), HOLDOUT]
    return Inventory(
        table=frame[rows.kept],
        left_out=left_out,
        holdout=_if_enough(holdout, needed=choices["constants_name"] == "recalibrate"),
        joined=match.summary if match else {},
        **choices,
        simulated=example,
        readings=(table.reading(), match.reading) if match else (table.reading(),),
    )


def _account_for(table: Table, columns: dict[str, list[str]], extras: dict[str, str], counts: list[str]) -> None:
    """Record each column's role, and what a row is."""
    for role, found in columns.items():
        table.use("crossing ID" if role == "id" else role.replace("_", " "), *found)
    for role, column in extras.items():
        table.use(role.replace("_", " "), column)
    table.use("past accidents", *counts)
    table.each_row_is(f"one crossing, named in {columns['id'][0]}")


def _year_of(day: np.datetime64) -> float:
    return in_years(np.array([day]))[0]


def _read_dates(table: Table, extras: dict[str, str]) -> tuple[pd.Series, pd.Series | None]:
    """Return the year of each crossing's upgrade, and the day on which its row was revised."""
    upgraded = upgrade_years(table, extras.get("upgraded"))
    revised = table.dates(extras["revised"], optional=True).days if "revised" in extras else None
    upgraded = upgraded[table.rows]
    if planned := int((upgraded > _year_of(np.datetime64("today"))).sum()):
        table.warn(
            f"The upgrade date of {counted(planned, 'crossing')}, in {quoted(extras['upgraded'])}, is still to come, "
            "but the device listed was taken as in place."
        )
    return upgraded, revised


def _take_history(table: Table, history: pd.DataFrame, match: Joined, has_counts: bool) -> np.ndarray:
    """Write the accident file's history over the inventory's own, and mark the crossings that it covers."""
    covered = history.index.isin(match.history.index)
    history.loc[match.history.index] = match.history
    if not covered.all():
        fallback = "the inventory's own counts" if has_counts else "no history"
        table.note(
            f"The accident file has nothing from the states of {counted(np.sum(~covered), 'crossing')}, "
            f"which therefore use {fallback}."
        )
        history.loc[~covered, "earlier_years"] = 0
    return covered


def _left_out(table: Table, rows: Exclusions, ids: pd.Series) -> pd.DataFrame:
    left_out = rows.listed(ids)
    if len(left_out):
        table.note(
            "Not scored: "
            f"{listed((f'{count:,} ({reason})' for reason, count in left_out['reason'].value_counts().items()), 8)}."
        )
    if not rows.kept.any():
        raise InputError(
            f"No crossing in {table.name} can be scored. {table.notes[-1]} Check the columns and their codes."
        )
    return left_out


def _if_enough(holdout: pd.DataFrame, needed: bool) -> pd.DataFrame | None:
    if holdout["later"].sum() >= LEAST_FOR_BACK_TEST:
        return holdout
    if needed:
        raise InputError(
            f"Recalibrating needs a history year by year, with at least {LEAST_FOR_BACK_TEST} accidents in its "
            "last two years. Give a longer file with accidents, or set constants to 2013."
        )
    return None


def _choices(constants: str | None, costs: str | None, budget: float | None, example: bool) -> dict[str, Any]:
    name = str(constants or ("1987" if example else "2013")).lower()
    values: tuple[float, ...]
    if name.startswith("recalibrat"):
        name, values = "recalibrate", CONSTANTS["2013"]
    elif name in CONSTANTS:
        values = CONSTANTS[name]
    else:
        name, values = (
            "own",
            named_numbers(
                name, "constants", DEVICES, "1987, 2013, recalibrate, or three numbers for passive, lights and gates"
            ),
        )
    wanted = (
        "three amounts without thousands separators, for passive to lights, passive to gates and lights to "
        "gates, such as " + _EXAMPLE_COSTS
    )
    if not example and (budget is None) != (costs is None):
        raise InputError(f"budget and costs go together. As costs, give {wanted}.")
    prices = named_numbers(costs or _EXAMPLE_COSTS, "costs", _UPGRADES, wanted) if costs or example else None
    spend = _EXAMPLE_BUDGET if example and budget is None else budget
    return {
        "constants": values,
        "constants_name": name,
        "costs": prices,
        "budget": spend,
        "illustrative_costs": example and not costs,
    }


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [
        *(name for role in ("id", "device", *layouts.RANGES, "paved", "urban") for name in input_names(role)),
        *named,
    ]
    if data is not None:
        return Table(data, options, known)
    table = Table(data_file("dot-crossings/simulated-county.csv"), options, known)
    table.note("This is the example: an invented county, with simulated crossings and accidents.")
    return table

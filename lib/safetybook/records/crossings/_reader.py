"""`read_crossings`, step by step."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._brief import brief
from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import DEVICES
from safetybook.methods.upgrades import Remedy
from safetybook.records._arguments import with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Example, Table, table_or_example
from safetybook.records.crossings import _codes
from safetybook.records.crossings._choices import read_choices
from safetybook.records.crossings._columns import Columns, check_unused, find_columns, find_extras, input_names
from safetybook.records.crossings._counts import HOLDOUT, check_no_history, find_counts
from safetybook.records.crossings._coverage import year_of
from safetybook.records.crossings._defaults import (
    Assumption,
    Completion,
    all_defaults,
    assumptions,
    stated_defaults,
    written,
)
from safetybook.records.crossings._exclusions import Exclusions, account_for, check_status, keep_one_row_each
from safetybook.records.crossings._history import read_history
from safetybook.records.crossings._inputs import (
    add_places,
    check_inputs,
    find_speed_unit,
    note_speeds,
    note_trains,
    read_devices,
    read_given,
)
from safetybook.records.crossings._remedies import read_remedies
from safetybook.records.crossings._upgraded import (
    Upgrades,
    assumed_devices,
    note_upgrades,
    recorded_devices,
    upgrade_years,
    with_upgrades,
)
from safetybook.records.crossings._vintage import Vintage, find_vintage

LEAST_FOR_BACK_TEST = 20


_EXAMPLE = Example("dot-crossings/simulated-county.csv", "an invented county, with simulated crossings and accidents")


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
    assumptions
        The values that were not in the file.
    remedies
        Those of the user's table, each with the crossings that can have it.
    vintage
        The years that the inventory and its histories are of.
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
    assumptions: tuple[Assumption, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    vintage: Vintage = field(default_factory=Vintage)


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
    trains_column: str | None = None,
    tracks_column: str | None = None,
    speed_unit: str | None = None,
    defaults: str | None = None,
    devices: str | None = None,
    remedies: File | None = None,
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
        The amount to spend on upgrades. It goes with ``costs``, ``remedies`` or both.
    remedies
        A table with each further ``remedy``, the ``device`` that it is for, its ``cost`` and its ``effect``.
    by
        The column whose groups are to be compared.
    id_column, device_column
        The crossing's ID, and its warning device.
    vehicles_column, day_trains_column, night_trains_column, switch_trains_column
        The vehicles, through trains by day and by night, and switching trains in a day.
    trains_column, tracks_column
        All trains in a day, and all tracks, for a file that does not give them by kind.
    speed_column, speed_unit
        The highest timetable speed, and ``mph`` or ``km/h``. By default, as the file says, or else ``mph``.
    main_tracks_column, other_tracks_column, lanes_column
        The numbers of tracks and of highway lanes.
    paved_column, urban_column
        Whether the road is paved, and whether it is urban.
    count_column
        The crossing's past accidents, or ``none``.
    defaults
        Values for the inputs that are absent or blank, such as ``lanes=2;paved=yes``.
    devices
        What the file's own words for devices mean, such as ``FLB=lights;FLBG=gates``.
    **options
        About the file itself: ``sheet``, ``where``, ``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``,
        ``year``, ``year_starts``.
    """
    named = {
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
        "trains": trains_column,
        "tracks": tracks_column,
    }
    example = data is None
    choices = read_choices(constants, costs, budget, example, has_remedies=remedies is not None)
    stated, own_devices = stated_defaults(defaults), _codes.own_devices(devices)
    table = open_table(data, Options(start=start, end=end, **options), [*named.values(), count_column])
    columns = find_columns(table, named, stated)
    counts = find_counts(table, count_column)
    table.use("past accidents", *counts)
    extras = find_extras(table)
    group = table.column(by, "by") if by else None
    table.load(*(column for found in columns.values() for column in found), *extras.values(), *counts, group)
    if not len(table):
        raise InputError(f"{table.name} has column names but no crossings. Check the export.")
    upgraded, revised = _read_dates(table, extras)
    table.each_row_is(f"one crossing, named in {columns['id'][0]}")
    if not counts and not count_column and accidents is None:
        check_no_history(table)

    rows = Exclusions(table)
    check_status(table, extras, rows)
    ids = table.text(columns["id"][0])
    rows.leave_out(table.blank(columns["id"][0]), "no crossing ID")
    keys = _codes.crossing_keys(ids)
    device = read_devices(table, columns["device"][0], own_devices, rows)
    history, recent, match = read_history(table, accidents, counts, extras, keys, upgraded)
    upgrades = Upgrades(device, recorded_devices(table, extras, own_devices), upgraded.notna().to_numpy(), recent)
    previous = upgrades.previous(stated.get("previous_device", "same"))

    unit = find_speed_unit(table, columns, speed_unit or ("mph" if example else None))
    given = read_given(table, columns, extras.get("few_trains"), np.where(previous < 0, device, previous), rows)
    values = all_defaults(given, stated) | {"speed_unit": unit or "mph"}
    completed = Completion(given, values)
    check_inputs(given, completed, columns, rows)
    frame = pd.DataFrame(
        {"crossing_id": ids, "device": pd.Categorical.from_codes(device, DEVICES), **completed.inputs},
        table.rows,
        copy=False,
    )
    keep_one_row_each(frame, keys, revised, rows)
    unknown = history["past_accidents"].isna() | history["history_years"].isna()
    rows.leave_out(unknown, "accident history missing or impossible", next(iter(counts), None))
    frame = frame.assign(**with_upgrades(history, previous))

    add_places(table, frame, extras, rows.kept)
    if group:
        frame["group"] = table.groups(group)
    left_out = account_for(table, rows, ids)
    scored = frame[rows.kept]
    note_trains(table, given, completed, columns, rows.kept)
    note_upgrades(table, upgrades, previous, history, extras, rows.kept)
    note_speeds(table, columns, given, unit)
    used = {name: marked for name, marked in completed.used.items() if name != "speed_unit" or not unit}
    assumed = [
        *assumptions(given, values, stated, used, rows.kept, table.rows),
        *assumed_devices(upgrades, stated, history, frame, rows.kept),
    ]
    offered, remedy_readings = read_remedies(table, remedies, scored, columns["device"][0], own_devices)
    _note_defaults(table, columns, named, stated, assumed)
    vintage = find_vintage(table, extras, revised, counts, match, history, rows.kept)
    holdout = history.loc[rows.kept & (history["earlier_years"] >= 1) & (previous < 0), HOLDOUT]
    return Inventory(
        table=scored,
        left_out=left_out,
        holdout=_if_enough(holdout, needed=choices["constants_name"] == "recalibrate"),
        joined=match.summary if match else {},
        **choices,
        simulated=example,
        readings=(table.reading(), *([match.reading] if match else []), *remedy_readings),
        assumptions=tuple(assumed),
        remedies=offered,
        vintage=vintage,
    )


def _note_defaults(
    table: Table, columns: Columns, named: dict[str, str | None], stated: Collection[str], assumed: list[Assumption]
) -> None:
    if assumed:
        values = listed((f"{each.name}={written(each.value)}" for each in assumed), len(assumed))
        table.note(f"Where the file does not say, these were assumed: {values}.")
    if needless := [name for name in stated if name not in {each.name for each in assumed}]:
        table.note(f"No scored crossing needed the default for {listed(needless)}.")
    ours = [each.name for each in assumed if not each.is_stated]
    ours += [role for role, default in [("day_trains", "day_share"), ("tracks", "main_tracks")] if default in ours]
    check_unused(table, [role for role in ours if role not in columns and not named.get(role)])


def _read_dates(table: Table, extras: dict[str, str]) -> tuple[pd.Series, pd.Series | None]:
    """Return the year of each crossing's upgrade, and the day on which its row was revised."""
    upgraded = upgrade_years(table, extras.get("upgraded"))
    revised = table.dates(extras["revised"], optional=True).days if "revised" in extras else None
    upgraded = upgraded[table.rows]
    if planned := int((upgraded > year_of(np.datetime64("today"))).sum()):
        table.warn(
            f"The upgrade date of {counted(planned, 'crossing')}, in {quoted(extras['upgraded'])}, is still to come, "
            "but the device listed was taken as in place."
        )
    return upgraded, revised


def _if_enough(holdout: pd.DataFrame, needed: bool) -> pd.DataFrame | None:
    if holdout["later"].sum() >= LEAST_FOR_BACK_TEST:
        return holdout
    if needed:
        raise InputError(
            f"Recalibrating needs a history year by year, with at least {LEAST_FOR_BACK_TEST} accidents in its "
            "last two years. Give a longer file with accidents, or set constants to 2013."
        )
    return None


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*(name for role in ("id", "device", *_codes.INPUTS) for name in input_names(role)), *named]
    return table_or_example(data, options, known, _EXAMPLE)

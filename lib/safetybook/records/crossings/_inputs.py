"""The formula's inputs, as an inventory gives them."""

import re
from collections.abc import Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import DEVICES
from safetybook.records._agencies import is_named
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records.crossings import _codes
from safetybook.records.crossings._columns import Columns
from safetybook.records.crossings._defaults import Arrays, Completion
from safetybook.records.crossings._exclusions import Exclusions, read_flag

_FAST, _RARELY = 90, 0.05  # in miles an hour, few lines with road crossings are faster


def devices(table: Table, column: str, own: Mapping[str, int]) -> np.ndarray:
    return table.mapped(column, partial(_codes.device, column, own), int).to_numpy()


def read_devices(table: Table, column: str, own: Mapping[str, int], rows: Exclusions) -> np.ndarray:
    """Return each crossing's device, and say how the words for them were read."""
    device = devices(table, column, own)
    texts = sorted(filter(None, table.text(column)[rows.kept].unique()))
    kinds = {text: _codes.device(column, own, text) for text in texts}
    is_fras = is_named(column, "coded_device")
    worded = [
        f"{quoted(text)} as {DEVICES[kind]}"
        for text, kind in kinds.items()
        if kind >= 0 and text.lower() != DEVICES[kind] and (own or not (is_fras and text[:1].isdigit()))
    ]
    if worded:
        table.note(f"Devices were read as follows: {listed(worded, 20)}.")
    if not own and not is_fras and any(text.isdigit() and kind >= 0 for text, kind in kinds.items()):
        table.warn(
            f"The numbers in {quoted(column)} were read as FRA's codes: 1 to 4 passive, 5 to 7 lights, 8 and 9 gates. "
            "If they are your own, say what they mean with devices, as in '1=passive;2=lights;3=gates'."
        )
    if unknown := [text for text, kind in kinds.items() if kind < 0]:
        count = np.sum((device < 0) & rows.kept & ~table.blank(column).to_numpy())
        doubt = (
            f"{quoted(column)} has {listed(map(quoted, unknown), 12)} at {counted(count, 'crossing')}, which cannot be "
            "scored until devices says whether each means passive, lights or gates. Write WORD=DEVICE;WORD=DEVICE."
        )
        if count == rows.kept.sum():
            raise asking("devices", [], doubt)
        table.warn(doubt)
    rows.leave_out(device < 0, "warning device missing or unknown", column)
    return device


def find_speed_unit(table: Table, columns: Columns, stated: str | None) -> str | None:
    """Return the unit of the speeds, if the user or the file says it."""
    column = columns["speed"][0] if "speed" in columns else ""
    own = _own_speed_unit(table, column) if column else None
    if stated is None:
        return own or ("mph" if is_named(column, "speed_in_mph") else None)
    unit = _codes.speed_unit_in(stated)
    if not unit:
        raise InputError(f"speed_unit is {quoted(stated)}. Give mph or km/h.")
    if own and own != unit:
        table.warn(f"speed_unit is {unit} and was followed, but the file says that {quoted(column)} is in {own}.")
    return unit


def _own_speed_unit(table: Table, column: str) -> str | None:
    """Return the unit in a column's name, its row of units, or its cells, which are then read without it."""
    in_cells = {_codes.speed_unit_in(text) for text in table.distinct(column) if text[-1:].isalpha()} - {None}
    named = _codes.speed_unit_in(f"{column} {table.unit(column)}")
    has_bare = any(text[-1:].isdigit() for text in table.distinct(column))
    if len(in_cells) == 1 and (not has_bare or named in in_cells):
        table.combine([column], _without_unit)
        return in_cells.pop()
    return named


def _without_unit(text: str) -> str:
    return re.sub(r"(?<=\d) ?(km/?h|kph|mph)$", "", text, flags=re.I)


def note_speeds(table: Table, columns: Columns, given: Arrays, unit: str | None) -> None:
    if unit == "km/h":
        table.note("Speeds are in km/h, and were converted to miles an hour for the formula and in the tables.")
    elif unit:
        table.note("Speeds are in miles an hour.")
    elif "speed" in columns:
        _doubt_miles(table, columns["speed"][0], given["speed"])


def _doubt_miles(table: Table, column: str, speeds: np.ndarray) -> None:
    """Warn if speeds of no stated unit look like kilometres an hour."""
    metric = [name for name in table.columns if re.search(r"\b(km|kmh|kph|kilomet\w+)\b", words_of(name))]
    if np.sum(speeds > _FAST) > _RARELY * np.sum(speeds > 0):
        clue = f"they reach {np.nanmax(speeds):g}"
    elif metric:
        clue = f"{quoted(metric[0])} is metric"
    else:
        return
    table.warn(
        f"The speeds in {quoted(column)} were taken as miles an hour, but {clue}. Set speed_unit to km/h or mph."
    )


def read_given(table: Table, columns: Columns, few_trains: str | None, formula: np.ndarray, rows: Exclusions) -> Arrays:
    """Read the file's inputs, with NaN for a blank. A row with an unreadable one that it needs is left out."""
    given = {"formula": formula}
    for role in _codes.RANGES:
        if role in columns:
            given[role] = _read_amount(table, role, columns[role], _needing(role, formula), rows)
    for role in _codes.FLAGS:
        for column in columns.get(role, []):
            given[role] = read_flag(table, role, column)
            unreadable = np.isnan(given[role]) & ~table.missing(column).to_numpy()
            rows.leave_out(unreadable & _needing(role, formula), _missing(role), column)
    if few_trains:
        given["few_trains"] = read_flag(table, "few_trains", few_trains) == 1
        for role in given.keys() & _codes.TRAIN_PARTS:
            given[role] = np.where(given["few_trains"] & np.isnan(given[role]), 0, given[role])
    return given


def _needing(role: str, formula: np.ndarray) -> Any:
    """Mark the crossings whose formula has an input."""
    if role == "lanes":
        return formula > 0
    return formula == 0 if role == "paved" else True


def _missing(role: str) -> str:
    flags = {"paved": "paving missing or unknown", "urban": "urban or rural missing or unknown"}
    return flags.get(role, f"{role.replace('_', ' ')} missing or not a number")


def _read_amount(table: Table, role: str, columns: list[str], needed: Any, rows: Exclusions) -> np.ndarray:
    """Return the sum of the columns, and leave out the rows where it is ``needed`` and at fault."""
    # FRA's forms leave the kinds of track and of train that are absent blank.
    blank_is_none = role in ("transit_trains", "weekly_trains") or (role == "other_tracks" and len(columns) > 1)
    parts, blanks = [], []
    for column in columns:
        part = table.floats(column, whole=role == "vehicles").to_numpy()
        blank = np.isnan(part)
        if blank.any():
            rows.leave_out(blank & ~table.missing(column).to_numpy() & needed, _missing(role), column)
        parts.append(np.where(blank, 0, part) if blank_is_none else part)
        blanks.append(blank)
    if blank_is_none and role != "weekly_trains":
        table.note_count(
            f"A blank in {listed(map(quoted, columns), last='or')} was read as none",
            reduce(np.logical_or, blanks) & rows.kept,
        )
    total = reduce(np.add, parts)
    if role == "speed":  # its limits depend on its unit
        return total
    impossible = (reduce(np.minimum, parts) < 0) | _out_of_range(role, total)
    rows.leave_out(impossible & needed, f"{role.replace('_', ' ')} impossible", columns[0])
    return np.where(impossible, np.nan, total)


def _out_of_range(role: str, values: np.ndarray) -> np.ndarray:
    least, most = _codes.RANGES[role]
    return (values < least) | (values > most)


def check_inputs(given: Arrays, completed: Completion, columns: Columns, rows: Exclusions) -> None:
    """Leave out the rows with a blank that no default fills, and those whose inputs do not fit together."""
    for role in _codes.INPUTS:
        if role in given and role not in completed.used:
            rows.leave_out(np.isnan(given[role]) & _needing(role, given["formula"]), _missing(role), columns[role][0])
    if "speed" in columns:
        rows.leave_out(_out_of_range("speed", completed.inputs["speed"]), "speed impossible", columns["speed"][0])
    for total, parts in _codes.PARTS_OF.items():
        negative = reduce(np.minimum, (completed.inputs[part] for part in parts)) < 0
        rows.leave_out(negative, f"fewer {total} in all than of one kind", columns.get(total, [None])[0])


def note_trains(table: Table, given: Arrays, completed: Completion, columns: Columns, kept: np.ndarray) -> None:
    """Say what was done where the daily counts of through and switching trains are not the whole story."""
    trains = sum(completed.inputs[part] for part in _codes.TRAIN_PARTS)
    if "transit_trains" in given and (count := np.sum((given["transit_trains"] > 0) & kept)):
        table.note(
            f"The transit trains in {quoted(columns['transit_trains'][0])} were counted as through trains, at "
            f"{counted(count, 'crossing')}. The formula has no term of its own for them."
        )
    if "weekly_trains" in given:
        daily = sum(given.get(role, 0) for role in (*_codes.TRAIN_PARTS, "trains", "transit_trains"))
        if count := np.sum((daily == 0) & (given["weekly_trains"] > 0) & kept):
            table.note(
                f"With no daily trains listed, a seventh of {quoted(columns['weekly_trains'][0])} was taken as the "
                f"through trains a day, at {counted(count, 'crossing')}."
            )
    table.note_count(
        "Scored with no trains, so that their road traffic counts for nothing", (trains == 0) & kept, "crossing"
    )


def add_places(table: Table, frame: pd.DataFrame, extras: dict[str, str], kept: np.ndarray) -> None:
    if "street" in extras:
        frame["street"] = table.text(extras["street"])
    if "latitude" in extras and "longitude" in extras:
        north, east = (table.floats(extras[name]) for name in ("latitude", "longitude"))
        scale = np.where(north.abs() > 1e6, 1e7, 1)  # before 2015, FRA left out the decimal point
        north, east = north / scale, east / scale
        valid = (north.abs() <= 90) & (east.abs() <= 180) & (north != 0) & (east != 0)
        frame["latitude"], frame["longitude"] = north.where(valid), east.where(valid)
        table.note_count("Scored but not mapped, for want of usable coordinates", ~valid & kept, "crossing")

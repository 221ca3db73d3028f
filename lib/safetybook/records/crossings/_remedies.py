"""The user's table of further remedies, with their costs and effects."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import DEVICES
from safetybook.methods.upgrades import Remedy
from safetybook.records._agencies import names
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.where import parse_where
from safetybook.records.crossings import _codes

_NEEDED = {"remedy": names("remedy"), "cost": names("remedy_cost"), "effect": names("remedy_effect")}
_LIMITING = {"device": names("remedy_device"), "crossing": names("crossing_id"), "where": ["where"]}


def read_remedies(
    inventory: Table, path: File | None, scored: pd.DataFrame, device_column: str, own_devices: Mapping[str, int]
) -> tuple[tuple[Remedy, ...], list[Reading]]:
    """Return each remedy with those of the ``scored`` crossings that can have it, and how the table was read."""
    if path is None:
        return (), []
    table = inventory.companion(path, [name for usual in _NEEDED.values() for name in usual], "remedies")
    columns = {role: table.require(usual, None, "", f"each remedy's {role}") for role, usual in _NEEDED.items()}
    columns |= {role: found for role, usual in _LIMITING.items() if (found := table.find(usual))}
    if not columns.keys() & _LIMITING.keys():
        raise InputError(
            f"{table.name} does not say which crossings each remedy is for. Add a column 'device' with passive, "
            f"lights, gates or any. {table.describe()}"
        )
    table.load(*columns.values())
    if not len(table):
        raise InputError(f"{table.name} has column names but no remedies.")
    for role, column in columns.items():
        table.use(role, column)
    table.reject(table.blank(columns["remedy"]), columns["remedy"], "has no name", "Fill it in")
    costs = table.numbers(columns["cost"])
    table.reject(costs == 0, columns["cost"], "is no cost", "Give an amount above zero")
    effects = _effects(table, columns["effect"])
    texts = pd.DataFrame({role: table.text(column) for role, column in columns.items()})
    texts = texts.reindex(columns=["remedy", *_LIMITING], fill_value="")

    sites = _Sites(inventory, scored, device_column, own_devices)
    remedies = [
        Remedy(cells["remedy"], costs[row], effects[row], sites.open_to(cells, table, row))
        for row, cells in texts.iterrows()
    ]
    if idle := [quoted(remedy.name) for remedy in remedies if remedy.crossings.empty]:
        table.warn(
            f"By {table.name}, no scored crossing can have {listed(idle, last='or')}. Check which crossings it is for."
        )
    table.each_row_is("one remedy")
    return tuple(remedies), [table.reading()]


def _without_percent(text: str) -> str:
    return text.removesuffix("%").strip()


def _effects(table: Table, column: str) -> pd.Series:
    """Return the shares of accidents prevented. They are written as 0.8 or as 80%, or as 80 under a heading with %."""
    has_sign = table.text(column).str.endswith("%")
    values = table.numbers(table.combine([column], _without_percent))
    in_percent = table.kept(has_sign) | ("%" in column and values.max() > 1)
    effects = values.where(~in_percent, values / 100)
    table.reject(effects > 1, column, "is not a share of accidents prevented", "Write it as 0.8 or 80%")
    return effects


class _Sites:
    """The crossings that a row of the table is for."""

    def __init__(self, inventory: Table, scored: pd.DataFrame, device_column: str, own: Mapping[str, int]) -> None:
        self._inventory, self._devices = inventory, scored["device"]
        self._keys = _codes.crossing_keys(scored["crossing_id"])
        has_four = inventory.mapped(device_column, _codes.is_four_quadrant, bool)[scored.index]
        self._has_four_quadrants = has_four & (scored["device"] == "gates")
        self._own = own

    def open_to(self, cells: pd.Series, table: Table, row: int) -> pd.Index:
        place = f"Row {table.locate(row)} of {table.name}"
        chosen = self._devices.isin(self._kinds(cells["device"], place))
        if cells["crossing"]:
            keys = [_codes.crossing_key(text.strip()) for text in re.split("[,;]", cells["crossing"])]
            named = self._keys.isin(keys)
            if absent := sorted(set(keys) - set(self._keys[named])):
                table.note(f"{place} names {listed(map(quoted, absent))}, which is not among the scored crossings.")
            chosen &= named
        if cells["where"]:
            chosen &= chosen.index.isin(self._meeting(cells["where"], place))
        if _codes.is_four_quadrant(cells["remedy"]) and (have := np.sum(chosen & self._has_four_quadrants)):
            table.note(f"{quoted(cells['remedy'])} is not offered to the {counted(have, 'crossing')} with such gates.")
            chosen &= ~self._has_four_quadrants
        return chosen.index[chosen]

    def _kinds(self, text: str, place: str) -> list[str]:
        if text.lower() in ("", "any", "all"):
            return list(DEVICES)
        kinds = [_codes.device("", self._own, word.strip()) for word in re.split(r"[,;/|+]| or | and ", text)]
        if min(kinds) < 0:
            raise InputError(
                f"{place} is for {quoted(text)}. Write passive, lights, gates or any, or several with commas."
            )
        return [DEVICES[kind] for kind in kinds]

    def _meeting(self, where: str, place: str) -> pd.Index:
        """Return the inventory's rows that meet conditions written as for the parameter ``where``."""
        rows = self._inventory.unfiltered()
        rows.time_filters = []
        try:
            for condition in parse_where(where):
                column = rows.column(condition.column, "where")
                self._inventory.use("remedies", column)
                rows.select(condition._replace(column=column))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        return rows.rows

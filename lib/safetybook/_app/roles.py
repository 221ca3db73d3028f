"""The drop-down over each column: the reader's word for its role, and the parameter that corrects it."""

from collections.abc import Mapping
from typing import NamedTuple

from safetybook._app.form import NONE, label
from safetybook._catalog import Chapter
from safetybook.records._arguments import split_list
from safetybook.records._tables.reading import UNUSED

# Any other role is its parameter's name, with spaces and without "_column".
_PARAMETERS = {
    "age": "hours_column",
    "class of injury": "severity_column",
    "clock": "hours_column",
    "crossing ID": "id_column",
    "end of the period": "end_column",
    "group": "by",
    "hazard class": "class_column",
    "hours worked": "exposure_column",
    "incident ID": "id_column",
    "number of workers": "frequency_column",
    "past accidents": "count_column",
    "time of day": "time_column",
    "type of accident": "type_column",
}
_SHARED_ROLES = ("count_column", "deaths_column", "injuries_column", "exposure")  # of several columns
_NEXT_PART_OF_A_DATE = {1: "Month, if {} is the year", 2: "Day, if {} is the year and {} the month"}
_NEVER_NONE = ("date_column", "by")
_AS_WELL = "+"


class Role(NamedTuple):
    value: str  # "" for one that no parameter sets, such as a filter's, or that is not known yet
    options: dict[str, str]
    is_used: bool


class Roles:
    """The roles of a table's columns: as they were read or, if the reading failed, as the user has chosen them."""

    def __init__(self, chapter: Chapter, columns: list[str], read: Mapping[str, str], choices: Mapping[str, str]):
        self._read = read
        names = [name for name in chapter.parameters if name.endswith("_column") or name in ("by", "exposure")]
        if "exposure" in names:  # it takes a column too, and alone takes "none"
            names.remove("exposure_column")
        self._holders: dict[str, list[str]] = {name: [] for name in sorted(names, key=lambda name: name == "by")}
        for name, holders in self._holders.items():
            chosen = choices.get(name, "")
            named = [chosen] if chosen in columns else split_list(chosen)
            holders += [column for column in named if column in columns]  # in the user's order: year, month, day
            holders += [column for column in columns if column not in named and name in self._parameters_of(column)]

    def _parameters_of(self, column: str) -> list[str]:
        roles = self._read.get(column, "").split(", ")
        names = [_PARAMETERS.get(role, f"{role.replace(' ', '_')}_column") for role in roles]
        return [name if name in self._holders else name.replace("exposure_column", "exposure") for name in names]

    def of(self, column: str) -> Role:
        held = [name for name, holders in self._holders.items() if column in holders]
        read = self._read.get(column)
        options = {UNUSED: "Not used"} | {name: label(name) for name in self._holders}
        for name in _SHARED_ROLES:
            if self._holders.get(name) and name not in held:
                options[name + _AS_WELL] = f"{label(name)}, together with {', '.join(self._holders[name])}"
        dates = self._holders.get("date_column", [])
        if len(dates) in _NEXT_PART_OF_A_DATE and column not in dates:
            options["date_column" + _AS_WELL] = _NEXT_PART_OF_A_DATE[len(dates)].format(*dates)
        if read == UNUSED:
            return Role(UNUSED, options, is_used=False)
        if held:
            return Role(held[0], options | {held[0]: "; ".join(map(label, held))}, is_used=True)
        words = f"{read[0].upper()}{read[1:]}" if read else "Not known yet"
        return Role("", {"": words} | options, is_used=bool(read))

    def changes(self, column: str, role: str) -> dict[str, str]:
        """Return the choices that give a column a role, and take it from those that it had."""
        wanted = role.removesuffix(_AS_WELL)
        changes = {}
        for name, holders in self._holders.items():
            if column in holders and wanted != "by":  # a column can have its role and make groups too
                nobody = "" if name in _NEVER_NONE else NONE
                changes[name] = ",".join(other for other in holders if other != column) or nobody
        if wanted in self._holders:
            others = self._holders[wanted] if role.endswith(_AS_WELL) else []
            changes[wanted] = ",".join([*others, column])
        return changes

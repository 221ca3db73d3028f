"""The form, drawn from a chapter's parameters. Only the labels and the lists to choose from are kept here."""

import calendar
import re
from collections.abc import Mapping
from typing import NamedTuple

from safetybook._app.preview import Preview
from safetybook._catalog import Chapter
from safetybook._parameters import FILE_PARAMETERS
from safetybook._words import listed, quoted
from safetybook.records._arguments import split_list
from safetybook.records._files.workbook import ALL

NONE = "none"
# Any other parameter is labelled by its own name.
_LABELS = {
    "accidents": "Accidents at the crossings",
    "blank_is_zero": "A blank means no casualties",
    "budget": "Budget for upgrades",
    "by": "Groups to compare",
    "change_date": "Date of a change to test",
    "class_column": "Hazard class",
    "classes": "Your classes of injury",
    "constants": "The formula's constants",
    "costs": "Costs of upgrades",
    "count_column": "Number of events",
    "criterion": "Risk criterion",
    "data": "Records",
    "date_order": "Order of the dates",
    "decimal": "Decimal mark",
    "defaults": "Values for missing inputs",
    "device_column": "Warning device",
    "devices": "Your words for devices",
    "encoding": "Text encoding",
    "end": "Last day",
    "end_column": "End of the period",
    "event_name": "What an event is called",
    "exposure": "Hours worked or other exposure",
    "exposure_column": "Column of hours or exposure",
    "exposure_unit": "What the exposure counts",
    "freight": "Freight by month",
    "frequency_column": "Number of workers",
    "future_workers": "A future head count",
    "horizon_days": "Days to forecast",
    "horizon_hours": "Operating hours to forecast",
    "horizon_years": "Years to look ahead",
    "hours_column": "Operating hours or miles",
    "id_column": "ID",
    "least_deaths": "Smallest toll fully recorded",
    "length_km": "Length of the route in km",
    "per": "Base of the rate",
    "rate_reduction": "A fall in the rate",
    "regions": "Features of regions",
    "remedies": "Further remedies",
    "row_tolls": "Toll of an incident with several rows",
    "seed": "Random seed",
    "severity_column": "Class of injury",
    "skip_bad_rows": "Leave out unreadable rows",
    "start": "First day",
    "target": "Target rate",
    "time_column": "Time of day",
    "type_column": "Type of accident",
    "unit_column": "Machine",
    "vehicles_column": "Vehicles a day",
    "where": "Only these rows",
    "workers": "Head count or roster",
    "year_starts": "First month of your year",
    "years": "Years covered",
}
USUAL = ["start", "end", "years", "workers", "where", "by"]  # in view and in this order; the others are folded away
USUAL += ["target", "change_date", "budget", "criterion", "horizon_years"]
_TAKING_SEVERAL = ("sheet", "exposure_column", "count_column", "deaths_column", "injuries_column")
_OPTIONS = {
    "blank_is_zero": {"true": "Yes, a blank means none"},
    "date_order": {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    "decimal": {"point": "A point, as in 1,234.5", "comma": "A comma, as in 1.234,5"},
    "running_total": {"true": "It is the total so far", "false": "It is each period's own number"},
    "row_tolls": {"largest": "The largest", "sum": "Their sum"},
    "skip_bad_rows": {"true": "Yes, leave them out and list them"},
    "speed_unit": {"mph": "Miles an hour", "km/h": "Kilometres an hour"},
    "year_starts": {str(number): calendar.month_name[number] for number in range(1, 13)},
}
_SUGGESTIONS = {
    "constants": ["1987", "2013", "recalibrate"],
    "criterion": ["uk", "dutch", "paper"],
    "exposure_unit": ["hours", "miles", "bed days"],
}
# A notebook's parameter cell cannot hold these, since papermill takes an equals sign there for an assignment.
_EXAMPLES = {
    "classes": "Minor=first aid;Major=days away",
    "defaults": "lanes=2;paved=yes",
    "devices": "FLB=lights;FLBG=gates",
    "where": "Site=Leeds,York",
}
_NOT_ASKED = ("data", "output_dir")


class Field(NamedTuple):
    name: str
    label: str
    help: str
    example: str
    value: str
    unset: str  # what stands in an empty field
    options: dict[str, str]  # the words for each value, if it is a drop-down
    suggestions: list[str]  # for a field to type in

    @property
    def is_column(self) -> bool:
        return self.name.endswith("_column")

    def words_for(self, value: str) -> str:
        columns = split_list(value)
        if self.is_column and len(columns) > 1 and all(column in self.options for column in columns):
            return self.options.get(value) or f"{listed(columns)} together"
        return self.options.get(value, value)

    def proposed_in(self, text: str) -> list[str]:
        """Return the values that a warning tells the user to give this parameter."""
        sheets = [value for value in self.options if value.startswith("#") and f"{value} for " in text]
        keywords = [value for value in (NONE, "true") if value in self.options and f" to {value} " in text]
        return [*sheets, *keywords, *(value for value in self.suggestions if quoted(value) in text)]


def label(name: str) -> str:
    """Return a parameter's name in plain words.

    >>> label("start"), label("main_tracks_column")
    ('First day', 'Main tracks')
    """
    return _LABELS.get(name) or name.removesuffix("_column").replace("_", " ").capitalize()


def file_uses(chapter: Chapter) -> dict[str, str]:
    return {name: label(name) for name in chapter.parameters if name in FILE_PARAMETERS}


def fields(chapter: Chapter, choices: Mapping[str, str], table: Preview) -> dict[str, Field]:
    found = {}
    for name, (default, meaning) in chapter.parameters.items():
        if name in _NOT_ASKED:
            continue
        value, options = choices.get(name, ""), _options(name, table)
        suggestions = (_SUGGESTIONS | {"workers": list(_sheets_as_files(table)), "where": table.filters}).get(name, [])
        if options and value:
            options = options | {value: options.get(value, value)} | _as_well(name, value, options)
        opens_with_a_value = re.split("[ ,]", meaning)[0] in [*_OPTIONS.get(name, []), *suggestions]
        sentence = f"{meaning}." if opens_with_a_value else f"{meaning[0].upper()}{meaning[1:]}."
        example = table.filters[0] if name == "where" and table.filters else _EXAMPLES.get(name, "")
        unset = _unset(name, default, options)
        found[name] = Field(name, label(name), sentence, example, value, unset, options, suggestions)
    return found


def _as_well(name: str, value: str, options: Mapping[str, str]) -> dict[str, str]:
    """Let a drop-down build up a list, one choice at a time."""
    if name not in _TAKING_SEVERAL or value in (NONE, ALL):
        return {}
    others = [other for other in options if other not in (NONE, ALL, value, *split_list(value))]
    return {f"{value},{other}": f"{value}, together with {other}" for other in others}


def _unset(name: str, default: object, options: Mapping[str, str]) -> str:
    if default is False:
        return "No"
    if options:
        return "None" if name == "by" else "Not set"
    if name == "where":
        return "Column=value"
    return "" if default is None or isinstance(default, str) else str(default)


def _options(name: str, table: Preview) -> dict[str, str]:
    columns = {column: column for column in table.columns}
    if name == "sheet" and len(table.sheets) > 1:
        return {title: title for title in table.sheets} | {ALL: "All sheets, as one record"}
    if name == "by":
        return columns
    if name == "exposure":
        return _sheets_as_files(table) | columns | {NONE: "There is none"}
    if name == "exposure_column" and table.companion_columns:
        return {column: column for column in table.companion_columns} | columns
    if name == "count_column" and columns:
        return columns | {NONE: "No such column: each row is one event"}
    if name.endswith("_column") and columns:
        return columns | {NONE: "No such column"}
    if name in FILE_PARAMETERS and name != "workers":
        return _sheets_as_files(table)
    return _OPTIONS.get(name, {})


def _sheets_as_files(table: Preview) -> dict[str, str]:
    """Offer the other sheets of the records' workbook. Without its name, they serve next month's workbook too."""
    return {f"#{title}": f"The sheet {title}" for title in table.sheets if len(table.sheets) > 1}


def mentioned(text: str, names: list[str]) -> list[str]:
    """Return the parameters that a message tells the user to set.

    >>> mentioned("It has no end. Give start, or set id_column.", ["start", "end", "id_column", "by"])
    ['start', 'id_column']
    """
    lead = r"(?:\b(?:[Ss]et|[Gg]ive|with|start and|start or|Leave) |^)"
    patterns = {name: rf"\b{name}\b" if "_" in name else rf"{lead}{name}\b" for name in names}
    return [name for name, pattern in patterns.items() if re.search(pattern, text)]

"""Which column of a file of exposure holds it, or which columns hold its parts."""

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.counts import tallies, whole_numbers
from safetybook.records._tables.senses import Sense, may_be_parts, sense_of
from safetybook.records._tables.table import Table
from safetybook.records.logs._naming import exposure_choices, exposure_role, like_exposure, names_exposure, sum_of


def find_exposure(table: Table, given: str | None) -> list[str]:
    """Return the columns to add up. Ask if several could be meant."""
    if given:
        return [table.column(name, "exposure_column") for name in table.split(given)]
    likely = like_exposure(table)
    named = [name for name in likely if names_exposure(table, name)]
    hours = [name for name in named if exposure_role(name) == "hours worked"]
    if not (column := table.find(names("hours_worked"), None, "exposure_column")):
        if len(hours or named) > 1:
            choices = exposure_choices(table, named)
            raise _which(table, choices or named, suggest=bool(choices))
        if likely and not named and len(unknown := _unknown_amounts(table)) > 1:
            raise _which_unknown(table, unknown)
        usual = [*names("hours_worked"), *(hours or named or likely)]
        column = table.require(usual, None, "exposure_column", "hours worked or another exposure")
    if column in hours and may_be_parts(hours):
        table.warn(
            f"Only the hours in {quoted(column)} were used. If the log covers the others too, set exposure_column to "
            f"{quoted(','.join(hours), 2000)}."
        )
    return [column]


def _unknown_amounts(table: Table) -> list[str]:
    return [name for name in tallies(table, []) if sense_of(name) is Sense.UNKNOWN]


def _which_unknown(table: Table, columns: list[str]) -> InputError:
    if together := sum_of(table, columns):
        return _which(table, [together, *columns], suggest=len(columns) > 2)
    largest_first = sorted(columns, key=lambda name: -sum(whole_numbers(table.sample(name))))
    return _which(table, largest_first, suggest=False)


def _which(table: Table, choices: list[str], suggest: bool) -> InputError:
    choices = list(dict.fromkeys(choices))
    text = (
        f"{table.name} has several columns that may be the exposure. Set exposure_column to "
        f"{listed((quoted(name, 2000) for name in choices), last='or')}. Several with commas are added, so name "
        "all that are parts of one amount, and never a head count with hours."
    )
    return asking("exposure_column", choices if suggest else [], text)

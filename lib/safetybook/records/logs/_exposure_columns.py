"""Which columns hold a log's exposure, or its parts: in a file of exposure, or unused in the log itself."""

import math
from itertools import permutations

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named, names
from safetybook.records._tables.counts import tallies, whole_numbers
from safetybook.records._tables.finding.tidy import SheetOfHours
from safetybook.records._tables.survey import cells_of
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_id_name, is_value, words_of
from safetybook.records._tables.text.senses import Sense, any_of, are_parts, is_running, may_be_parts, sense_of
from safetybook.records.logs._naming import bare_words, exposure_role, names_events, stated_unit, usual_unit

_UNNAMED_EXPOSURE = any_of("exposure, distance, denominator, worked")
_NO_EXPOSURE = any_of(
    "lost, loss, away, off, absen\\w+, sick\\w*, since, without, free, down ?time, delay\\w*, train(ing|ed), rates?,"
    "per, injured, hurt, killed, involved, affected, spill\\w*, released, restricted, overtime"
)
_PAPERWORK = any_of(r"reports, cards, alarms, alerts, defects, findings, notifications, \w*observa\w+")
_LEAST_TIMES = 20  # the events: an exposure of no stated unit is seldom less, and another count seldom more
_AS_BY_CHANCE = (0.5, 2)  # a count's variance over its mean
_LEAST_HOURS = 1000  # in a period: few counts of events are so large
_LEAST_SCATTER, _MOST_SCATTER = 0.01, 0.5  # years and codes scatter less, and sums of money more
_FAR_LIKELIER = math.log(1000)
_NEAR_PLAN = 0.25  # of the planned hours, within which those worked mostly fall
_ROUNDING = 0.001  # of a total, by which it may differ from the sum of its parts
_OTHER_UNIT = 5  # times: even one day's hours outnumber the people who work them by more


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


def like_exposure(table: Table) -> list[str]:
    """Return the unused columns of numbers whose names say that they measure exposure, hours first."""

    def order(name: str) -> tuple[bool, bool, bool]:
        return stated_unit(table, name) != "hours", is_running(name), "total" not in words_of(name)

    return sorted((name for name in table.unused() if _may_be_exposure(table, name)), key=order)


def _may_be_exposure(table: Table, column: str) -> bool:
    if not (names_exposure(table, column) or _is_large_and_steady(table, column)):
        return False
    if (
        sense_of(column) in (Sense.TARGET, Sense.PEOPLE)
        or _NO_EXPOSURE.search(bare_words(column))
        or names_events(column)
    ):
        return False
    return table.mostly(column, is_value)


def names_exposure(table: Table, column: str) -> bool:
    return bool(stated_unit(table, column) or _UNNAMED_EXPOSURE.search(words_of(column)))


def _is_large_and_steady(table: Table, column: str) -> bool:
    """Say whether a column of an unknown name has the size of hours worked, and as little scatter."""
    if sense_of(column) is not Sense.UNKNOWN or is_id_name(column):
        return False
    cells = table.sample(column)
    values = np.array(whole_numbers(cells))
    if len(values) < max(3, len(cells) / 2) or values.min() < _LEAST_HOURS:
        return False
    return bool(_LEAST_SCATTER < values.std() / values.mean() < _MOST_SCATTER)


def _belied_by(table: Table, column: str, events: pd.Series) -> bool:
    """Say whether a column of an unknown name is another count, or else equal shares fit the events far better."""
    if names_exposure(table, column):
        return False
    sizes = table.mapped(column, lambda cell: sum(whole_numbers([cell])), float).reindex(events.index)
    known = (sizes > 0) & events.notna()
    if _PAPERWORK.search(words_of(column)) or sizes[known].sum() < _LEAST_TIMES * events[known].sum():
        return True
    if _AS_BY_CHANCE[0] < sizes[known].var() / sizes[known].mean() < _AS_BY_CHANCE[1]:
        return True
    return bool((events[known] * np.log(sizes[known] / sizes[known].mean())).sum() < -_FAR_LIKELIER)


def exposure_choices(table: Table, likely: list[str]) -> list[str]:
    """Order the columns that `like_exposure` found, with their sum first if they are parts. Give none if in doubt."""
    alike = [name for name in likely if usual_unit(name) == usual_unit(likely[0])]
    alike = [name for name in alike if not is_running(name)] or alike
    if len(alike) < 2 or "total" in words_of(alike[0]):
        return likely
    if are_parts(alike) and not any(_may_be_plan_for(table, *pair) for pair in permutations(alike, 2)):
        together = sum_of(table, alike)
        return [together, *likely] if together else []
    usual = [name for name in alike if is_named(name, "hours_worked")]
    return list(dict.fromkeys([*usual, *likely])) if len(usual) == 1 else []


def sum_of(table: Table, columns: list[str]) -> str | None:
    """Return the column that adds up the others, or all with commas, or None if one may be a head count."""
    sums = np.array([sum(whole_numbers(table.sample(name))) for name in columns])
    if len(sums) > 2 and np.isclose(2 * sums.max(), sums.sum(), _ROUNDING):
        return columns[sums.argmax()]
    in_one_unit = all(stated_unit(table, name) for name in columns) or sums.max() <= _OTHER_UNIT * sums.min()
    return ",".join(columns) if in_one_unit else None


def check_not_per_person(table: Table, column: str, hours: pd.Series) -> None:
    """Warn of hours that are too few for the head count beside them, as one person's week is."""
    if stated_unit(table, column) != "hours" or hours.isna().all():
        return
    for name in table.unused():
        people = whole_numbers(table.sample(name)) if usual_unit(name) in ("employees", "workers") else []
        if (
            people
            and 0 < hours.median() < _OTHER_UNIT * np.median(people)
            and not _NO_EXPOSURE.search(bare_words(name))
        ):
            table.warn(
                f"{quoted(column)} was read as the hours of everyone together, but is small beside {quoted(name)}. If "
                "it gives one person's hours, or thousands, the rates are far too high: give each period's total."
            )


def _may_be_plan_for(table: Table, column: str, other: str) -> bool:
    """Say whether a column has one number throughout, around which another's vary."""
    fixed, varying = (whole_numbers(table.sample(name)) for name in (column, other))
    return len(set(fixed)) == 1 and len(set(varying)) > 1 and abs(np.mean(varying) - fixed[0]) < _NEAR_PLAN * fixed[0]


def check_all_parts(table: Table, count: list[str], hours: list[str]) -> None:
    """Warn if the events of several sites or kinds of worker are set against the exposure of only some."""
    if len(count) <= len(hours) or not are_parts(count):
        return
    if others := [name for name in like_exposure(table) if are_parts([*hours, name])]:
        table.warn(
            f"The events are those of {listed(map(quoted, count))}, but the exposure leaves out "
            f"{listed(map(quoted, others))}, so the rate may be too high. To add them, set exposure to "
            f"{quoted(','.join([*hours, *others]), 2000)}."
        )


def check_unused_exposure(table: Table, likely: list[str], events: pd.Series) -> None:
    """Speak of the ``likely`` columns of a log that is read without exposure, or else of a sheet of hours."""
    if unused := [name for name in likely if not _belied_by(table, name, events)]:
        _ask_about(table, unused)
        return
    for note in table.file_notes:
        if isinstance(note, SheetOfHours):
            table.warn(note)


def _ask_about(table: Table, unused: list[str]) -> None:
    """Question a column that looks like exposure. One that never varies cannot mislead, and gets only a note."""
    named = [name for name in unused if names_exposure(table, name)]
    column, *others = unused = named or unused
    text = f"{quoted(column)} was not used, but may be the exposure"
    if not named:
        text += " if it measures the work done or the people at risk"
    if others:
        text += f", as may {listed(map(quoted, others))}"
    choices = exposure_choices(table, unused)
    choice = quoted(choices[0], 2000) if choices else "the right one, or to several with commas if they add up,"
    remedy = f"Set exposure to {choice} for rates that allow for it, or to none for rates a year."
    if any(len(set(cells_of(table, name))) > 1 for name in unused):
        table.warn(f"{text}. Without it, a busier time reads as a worse one. {remedy}")
    else:
        table.note(f"{text}. {remedy}")

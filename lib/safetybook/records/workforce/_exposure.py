"""How much each worker worked: hours or distance, in the file or in the roster."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.methods._calendar import YEAR
from safetybook.records._tables.finding.units import HOURS
from safetybook.records._tables.survey import is_small
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_id_name, is_value, words_of
from safetybook.records._tables.text.senses import any_of, names_a_count
from safetybook.records.logs._terms import Terms, measured
from safetybook.records.workforce._periods import Periods

_IN_A_YEAR = {"day": YEAR, "week": YEAR / 7, "month": 12.0, "year": 1.0}
_EVERY = {
    "day": re.compile(r"(\bper |\ba |/ ?)(day|shift)\b|\bdaily\b"),
    "week": re.compile(r"(\bper |\ba |/ ?)(week|wk)\b|\bweekly\b"),
    "month": re.compile(r"(\bper |\ba |/ ?)(month|mo)\b|\bmonthly\b"),
    "year": re.compile(r"(\bper |\ba |/ ?)(year|yr|annum)\b|\b(yearly|annual)\b"),
}
_WORKLOAD = any_of("fte, wte, full time equivalents?, workload, fraction, percent, pct")
_AMOUNT_OF_WORK = any_of(
    "exposure, hours, hrs, manhours, km, kms, kilomet(er|re)s, miles, mileage, distance, trips, journeys, flights,"
    "departures, shifts, duties, deliveries, (days|weeks|months) (worked|driven|employed), (working|work) days,"
    "fte, wte, workload"
)
_NOT_WORK = any_of("lost, off, away, absent, absence, sick, leave, training, since, into, costs?, rate, pay, wage")
_PART_TIME = re.compile(r"\bpart[ _-]?time", re.I)
_TELLING_ODDS = 100  # a column that has nothing to do with the counts reaches these odds once in so many files at most
_FEW_HOURS = 500  # in a year, for the busiest worker: more likely a week's or a year's hours taken for the total
_UNLIKE_YEARS = 0.2  # the least spread of the log of the years that can show whether totals grow with them
_LEAST_GROWTH = 0.5  # of log exposure with log years: 1 for totals, and 0 for an amount each week


@dataclass(frozen=True)
class Measure:
    """What the exposure is: its columns, and whether each cell is a total or an amount ``every`` week or year.

    A share of full time, or an amount for each of an unknown number of working days, is only ``relative``.
    """

    columns: tuple[str, ...]
    every: str | None
    relative: bool

    @property
    def unit(self) -> str:
        """What the total counts, such as "hours" or "seat km"."""
        if HOURS.search(words_of(self.columns[0])):
            return "hours"
        first, *others = (_spaced(name) for name in self.columns)
        words = words_of(_EVERY[self.every].sub("", first) if self.every else first).split()
        shared = [word for word in words if word.isalpha() and all(word in words_of(other) for other in others)]
        name = " ".join(word for word in shared if word not in ("total", "period")) or "exposure"
        return name if re.search(r"(s|km)\b", name) else f"units of {name}"

    def terms(self, rate: float) -> Terms:
        """Return the unit with its usual base, raised by thousands until this rate for one unit can be read."""
        terms = measured(Terms(), self.unit)
        return terms if self.unit == "hours" else terms.with_readable_base(rate, 1)


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_()\[\]]", " ", name).lower()


def _every(name: str) -> str | None:
    return next((period for period, pattern in _EVERY.items() if pattern.search(_spaced(name))), None)


def find_exposure(table: Table, roster: Table | None, given: str | None) -> tuple[Table | None, list[str]]:
    """Return the file that has the columns named, and the columns. The roster's come first."""
    if not given or table.declined(given):
        return None, []
    if roster is not None and all(roster.find([name]) for name in roster.split(given)):
        return roster, roster.several(given, "exposure_column")
    try:
        return table, table.several(given, "exposure_column")
    except InputError as error:
        if roster is None:
            raise
        raise InputError(f"{error} Nor has {roster.name}. {roster.describe()}") from None


def measure_of(columns: list[str], periods: Periods | None) -> Measure:
    """Say what the columns hold, having put them in the order of the periods."""
    if len(columns) > 1 and periods:
        if len(columns) != len(periods.columns):
            raise InputError(
                f"exposure_column names {len(columns)} columns and count_column {len(periods.columns)}. Give one "
                "exposure for each period, in the same order, or one for them all."
            )
        columns = [columns[place] for place in periods.order]
    if len(set(map(_every, columns))) > 1:
        raise InputError(f"{listed(map(quoted, columns))} are not for the same length of time. Give them in one unit.")
    every = _every(columns[0])
    if "%" in columns[0] or _WORKLOAD.search(words_of(columns[0])):
        return Measure(tuple(columns), "year", relative=True)
    return Measure(tuple(columns), every, relative=every == "day")


def read_exposure(table: Table, measure: Measure, periods: Periods | None) -> pd.DataFrame:
    """Return each row's ``exposure`` and the last period's part of it. Amounts ``every`` week are those of a year."""
    table.use("exposure", *measure.columns)
    cells = table.kept(pd.concat([_amounts(table, name) for name in measure.columns], axis=1))
    shares = periods.shares if periods else np.ones(1)
    if len(cells.columns) != len(shares):
        parts = np.outer(cells.sum(axis=1), shares)
    else:
        parts = cells.to_numpy() * shares if measure.every else cells.to_numpy()
    if measure.every and not measure.relative:
        parts = parts * _IN_A_YEAR[measure.every]
    return pd.DataFrame({"exposure": parts.sum(axis=1), "last_exposure": parts[:, -1]}, cells.index)


def _amounts(table: Table, column: str) -> pd.Series:
    table.reject(table.missing(column), column, "gives no exposure", "Fill it in (0 for one who did not work)")
    return table.hours(column) if HOURS.search(words_of(column)) and not _every(column) else table.numbers(column)


def check_totals(table: Table, measure: Measure, people: pd.DataFrame) -> None:
    """Question an exposure that was taken as a total, and looks like the amount in a week or a year."""
    if measure.every:
        return
    name = measure.columns[0]
    remedy = "If it is the amount in a week or a year, add 'per week' or 'per year' to its name."
    taken = f"{quoted(name)} was taken as each worker's total for the time watched"
    years, exposure = np.log(people["years"]), np.log(people["exposure"])
    if years.std(ddof=0) > _UNLIKE_YEARS and years.cov(exposure) < _LEAST_GROWTH * years.var():
        table.warn(f"{taken}, but those who were watched for longer have little or no more of it. {remedy}")
    elif measure.unit == "hours" and (people["exposure"] / people["years"]).max() < _FEW_HOURS:
        table.warn(f"{taken}, which gives nobody as many as {_FEW_HOURS} hours a year. {remedy}")


def check_unused(table: Table, people: pd.DataFrame | None) -> None:
    """Warn of unused columns that look like exposure. ``people`` has each row's worker, if all are listed."""
    amounts = [name for name in table.unused() if table.mostly(name, is_value) and name not in table.dated_columns()]
    likely = [name for name in amounts if _named_like_work(name)]
    if not likely and people is not None and is_small(table):
        likely = [name for name in amounts if _explains_counts(table, name, people)]
    consequence = "so those who work more may be called prone to accidents"
    if likely:
        remedy = "set exposure_column to it"
        if people is None:
            remedy = "give it for everyone in a roster, and set exposure_column"
        table.warn(
            f"{listed(map(quoted, likely))} went unused, {consequence}. If {'it' if len(likely) == 1 else 'one'} is "
            f"each worker's hours or distance, {remedy}. If not, set exposure_column to none."
        )
    elif part_time := [name for name in table.columns if any(map(_PART_TIME.search, [name, *table.sample(name)]))]:
        table.warn(
            f"By {quoted(part_time[0])}, some may work part-time. All were taken to work equally much, {consequence}. "
            "Add each worker's hours, and set exposure_column."
        )


def _named_like_work(name: str) -> bool:
    words = words_of(name)
    return bool(_AMOUNT_OF_WORK.search(words) or HOURS.search(name)) and not _NOT_WORK.search(words)


def _explains_counts(table: Table, name: str, people: pd.DataFrame) -> bool:
    """Say whether the accidents are far likelier if shared out by this column than by the years watched."""
    if is_id_name(name) or names_a_count(name) or _NOT_WORK.search(words_of(name)):
        return False
    values = pd.to_numeric(table.text(name).loc[people.index].str.replace(r"[,\s]", "", regex=True), errors="coerce")
    given, clean = values > 0, people["accidents"] == 0
    if given[clean].sum() < clean.sum() / 2:
        return False  # as with a cost, which only those with an accident have
    people, values = people[given], values[given]
    gain = people["accidents"] @ np.log(values / values.sum() / (people["years"] / people["years"].sum()))
    return bool(gain > np.log(_TELLING_ODDS))


def leave_out_idle(table: Table, measure: Measure, people: pd.DataFrame) -> np.ndarray:
    """Mark the workers with some exposure. An accident without any is an error."""
    earlier_accidents = people["accidents"] - people["last_accidents"]
    impossible = (people["last_accidents"] > 0) & (people["last_exposure"] == 0)
    impossible |= (earlier_accidents > 0) & (people["exposure"] == people["last_exposure"])
    columns = listed(map(quoted, measure.columns), last="or")
    if impossible.any():
        who = listed(map(quoted, people.loc[impossible, "worker"]))
        raise InputError(f"{table.name} has 0 in {columns} for {who}, who had an accident in that time. Correct it.")
    worked = people["exposure"].to_numpy() > 0
    if not worked.any():
        raise InputError(f"{table.name} has 0 in {columns} for everyone. Name another column with exposure_column.")
    if not worked.all():
        text = f"Left out for having no exposure and no accident: {counted(np.sum(~worked), 'worker')}."
        table.note(text)
        table.row_meaning += f" {text}"
    return worked

"""Values that are not written as they are meant: in thousands, as durations, or in days since 1904."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from safetybook._words import quoted
from safetybook.records._tables.finding.layout import filled
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.text.column import Column, texts_of
from safetybook.records._tables.text.senses import is_rate, names_a_count

_POWERS = {
    6: r"\b(millions?|millionen|millones|milhões|mio|mn)\b|(?<![\d.,])1[,. ]?000[,. ]?000s?\b|百万",
    4: r"万",
    3: r"\b(thousands?|tausend|tsd|milliers|millares|milhares|migliaia|en miles)\b|"
    r"(?<![\d.,])(1[,. ]?)?000'?s?\b|千|^\W*k\W*$",
}
_POWER_NAMES = {3: "thousands", 4: "tens of thousands", 6: "millions"}
_UNIT = re.compile(
    r"[(\[（].*[)\]）]|[dmy]+([-/.][dmy]+)+|h+:mm(:ss)?|h|hrs?|hours|minutes|days|mph|km/h|n|no\.|count|number|%|\$|usd",
    re.I,
)
_RATE = re.compile(r"\b(per|pro|par|por|je|rate|frequency)\b|/|每|率", re.I)
HOURS = re.compile(r"hours|\bhrs\b|stunden|heures|\bhoras\b|\bore\b|\buren\b|工时", re.I)
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?|(\d+) days?")
_DATE_WORD = re.compile(r"date|\bdata\b|\bday\b|when|month|week|period|occurred|start|\bend")
_DAY_NUMBER = re.compile(r"[1-5]\d{4}(\.\d+)?")
_NIL = re.compile(r"^(nil|zero)$", re.I)
_ZERO_1904 = datetime.datetime(1904, 1, 1)
_ONLY_A_SCALE = re.compile(r"[(\[](in |en |x ?)?['’]?([a-z]{3,}\.?|(1[,. ]?)?000'?s?)[)\]]$", re.I)
_LONGEST_UNIT = 30  # letters


class Conversion(NamedTuple):
    rewrite: Callable[[str], str]
    note: str
    shows_in_samples: bool = True
    gives_numbers: bool = False  # written with a decimal point, whatever the file uses

    def applied(self, column: Column) -> Column:
        texts = np.array([self.rewrite(text) for text in column.texts], object)
        stored = np.full(len(texts), np.nan)
        known = np.zeros(len(texts), bool) if column.stored is None else ~np.isnan(column.stored)
        if self.gives_numbers:
            known |= texts != column.texts
        for place in np.flatnonzero(known):
            if re.fullmatch(r"-?[\d.]+(e\d)?", texts[place]):
                stored[place] = float(texts[place])
        return Column(column.codes, texts, stored)


def power_of_ten(unit: str) -> int:
    """Return 3 for a unit such as "thousands" or "'000", and 0 for a plain one or a rate's.

    >>> power_of_ten("Hours ('000)"), power_of_ten("per million hours"), power_of_ten("200,000")
    (3, 0, 0)
    """
    if _RATE.search(unit):
        return 0
    return next((power for power, words in _POWERS.items() if re.search(words, unit, re.I)), 0)


def states_scale(caption: str) -> bool:
    """Tell the title "Hours, in thousands" from "2 million hours without an accident"."""
    return bool(power_of_ten(caption)) and not re.search(r"(\d|\b(a|one|two)) (million|thousand)", caption, re.I)


def is_unexpected(name: str, unit: str) -> bool:
    """Say whether a column is in another unit than the readers take it to be in."""
    if is_rate(unit):
        return names_a_count(name)
    return bool(unit and HOURS.search(name) and re.search(r"\b(min(ute)?s?|days|shifts)\b", unit, re.I))


def is_units(row: Sequence[str]) -> bool:
    cells = filled(row)
    return bool(cells) and all(_UNIT.fullmatch(cell) or _is_scale(cell) for cell in cells)


def is_lettering(row: Sequence[str]) -> bool:
    """Tell a form's column letters, in which (K) follows (J), from units."""
    letters = {ord(cell[1]) for cell in row if re.fullmatch(r"\([A-Za-z]\)", cell)}
    return any({letter + 1, letter + 2} <= letters for letter in letters)


def _is_scale(cell: str) -> bool:
    return len(cell) < _LONGEST_UNIT and (cell == "000" or not is_value(cell)) and bool(power_of_ten(cell))


def conversion(name: str, unit: str, sample: list[str], counts_from_1904: bool = False) -> Conversion | None:
    """Return what a column needs, given its cell in a row of units and its first values."""
    if not sample:
        return None
    names_hours = bool(HOURS.search(name))
    power = power_of_ten(unit) if unit else 0
    if names_hours or _ONLY_A_SCALE.search(name):
        power = power or power_of_ten(name)
    if power:
        note = f"{quoted(name)} is in {_POWER_NAMES[power]}, and was multiplied by {10**power:,}."
        return Conversion(partial(_scaled, power), note, shows_in_samples=False)
    if _holds_durations(sample, names_hours):
        return Conversion(_in_hours, f"The durations in {quoted(name)} were read as hours.", gives_numbers=True)
    words = [cell for cell in sample if not cell.isdecimal()]
    if 0 < len(words) < len(sample) and all(map(_NIL.match, words)):
        return Conversion(partial(_NIL.sub, "0"), f"In {quoted(name)}, nil was read as 0.")
    if counts_from_1904:
        return Conversion(_from_1904, f"The day numbers in {quoted(name)} count from 1904, as the workbook says.")
    return None


def converted(name: str, unit: str, column: Column) -> tuple[Column, list[str]]:
    """Return a rebuilt table's column as it is meant, and the note on any conversion."""
    needed = conversion(name, unit, list(filter(None, texts_of(column))))
    return (needed.applied(column), [needed.note]) if needed else (column, [])


def scales_itself(name: str) -> bool:
    """Say whether a column's name alone makes the file's reading multiply its numbers."""
    return conversion(name, "", ["1"]) is not None


def day_number_columns(samples: dict[str, list[str]], has_dates: bool) -> list[str]:
    """Return the columns of day numbers: those named like dates or, in a table with no other dates, the first."""
    found = [name for name, cells in samples.items() if any(map(_DAY_NUMBER.fullmatch, cells))]
    found = [name for name in found if not HOURS.search(name)]
    named = [name for name in found if _DATE_WORD.search(words_of(name))]
    return named if named or has_dates else found[:1]


def _scaled(power: int, text: str) -> str:
    """Add an exponent, which leaves the decimal mark to be settled with the rest of the column."""
    return f"{text}e{power}" if text[-1:].isdigit() and is_value(text) else text


def _hours(text: str) -> float | None:
    if not (parts := _DURATION.fullmatch(text)):
        return None
    days, hours, minutes, seconds, whole_days = (float(part or 0) for part in parts.groups())
    return 24 * (days + whole_days) + hours + minutes / 60 + seconds / 3600


def _holds_durations(sample: list[str], names_hours: bool) -> bool:
    """Tell durations from times of day, which stay under 24 hours but for a code such as 99:00."""
    if not names_hours and not any(":" in cell for cell in sample[:3]):
        return False
    hours = [value for value in map(_hours, sample) if value is not None]
    if len(hours) <= len(sample) / 2:
        return False
    long = sum(value > 24 for value in hours)
    return long > len(hours) / 2 or (names_hours and long > 0)


def _in_hours(text: str) -> str:
    hours = _hours(text)
    return text if hours is None else as_decimal(hours)


def as_decimal(number: float) -> str:
    """Write a number to six decimals, without the zeros at its end."""
    return f"{number:.6f}".rstrip("0").rstrip(".")


def _from_1904(text: str) -> str:
    if not _DAY_NUMBER.fullmatch(text):
        return text
    moment = _ZERO_1904 + datetime.timedelta(seconds=round(float(text) * 86400))
    return moment.isoformat().removesuffix("T00:00:00")

"""What the names of a log's columns say of its events and its exposure."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.methods._calendar import YEAR
from safetybook.records._tables.finding.units import HOURS, power_of_ten, scales_itself
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.senses import any_of, may_count
from safetybook.records.logs._terms import (
    OPERATING_HOURS,
    SCALED,
    UNKNOWN_UNIT,
    Terms,
    Wording,
    measured,
    named,
    singular,
)

_EVENT = any_of(
    "accidents?, incidents?, mishaps?, events?, failures?, crash(es)?, collisions?, breakdowns?, falls?, infections?,"
    "fires?, spills?, leaks?, derailments?, repairs?, faults?, outages?, claims?, errors?, assaults?, strikes?"
)
_COUNTED = any_of("injuries, illnesses, deaths, fatalities, casualties, cases, recordables, near misses, complaints")
_ABBREVIATED = any_of("lti, mti, mtc, rwc, spad, clabsi, cauti, hai")
_KIND = any_of(
    "(non ?)?fatal, serious, minor, major, lost time, recordable, reportable, first aid, medical( treatment)?,"
    "restricted work, patient, road, vehicle"
)
_SCALES = {"hundred": 100, "thousand": 1000, "million": 10**6, "billion": 10**9, "bn": 10**9}
_SCALE = re.compile(rf"\b(?:(10+)s?(?: of)? ?)?(?:(?:{'|'.join(_SCALES)})s?(?: of)? ?)+\b", re.I)
_PADDING = any_of(
    "totals?, sum, (number|no|num|nr|count) of, number, num, count, n, actuals?, (per|this) (week|month|quarter|year),"
    r"daily, weekly, monthly, quarterly, annual, yearly, average, avg, [fcqm]?ytd, cumulative, in, x, \d+s?,"
    "hundreds?, thousands?, [mb]illions?, mio, mn, bn, k, m"
)
_IN_FULL = {
    "hrs?": "hours",
    "kms|kilomet(re|er)s": "km",
    "mileage|mi": "miles",
    "vmt": "vehicle miles",
    "vkm|vkt": "vehicle km",
    "obds?": "occupied bed days",
    "head ?count|staff|workforce|ftes?": "employees",
    "pop(ulation)?": "people",
    "(bed|patient|man|person)(days|years)": r"\1 \2",
}
_OTHER_HOURS = any_of(r"(flight|flying|block|machine|engine|operating|running|driving|vehicle|patient|bed) hours")
_USUAL_EXPOSURE = any_of(
    "(bed|patient|risk|catheter|line|ventilator|device|resident|care|man|person|worker|employee) (days|nights|years),"
    "(days|shifts) (worked|at risk), miles, km, flights, departures, landings, sorties, trips, journeys, cycles,"
    "admissions, discharges, procedures, deliveries, tonnes, tons, employees, workers"
)
_TIME_UNIT = any_of("seconds, minutes, days, weeks, months, years")
_HEAD_COUNT = re.compile(r"(\w+ )?(employees|workers|people|residents|students|drivers|beds)")
_PERIODS = {"days": 1, "weeks": 7, "months": 30.4, "quarters": 91.3, "years": YEAR}


def dated_terms(columns: Sequence[str], usual: Terms | None = None) -> Terms:
    """Return the terms of a log whose events are placed in time by these columns, such as "Failure date"."""
    usual, words = usual or Terms(), words_of(columns[0])
    if "illness" in words:  # as on OSHA's Form 300
        return named(usual, "case")
    event = _EVENT.search(words)
    return named(usual, event[0]) if event else usual


def counted_terms(columns: Sequence[str], usual: Terms | None = None) -> Terms:
    """Return the terms of a table whose events are counted in these columns."""
    usual, events = usual or Terms(), set(map(_counted_in, columns))
    if len(events) == 1:
        event = events.pop()
        return named(usual, event) if event else usual
    by_class = any(event and (event.endswith("cases") or event.isupper()) for event in events)
    return named(usual, "case" if by_class else "event")


def _counted_in(column: str) -> str | None:
    """Return what a column counts, by the main noun of its name.

    >>> [_counted_in(name) for name in ("No. of fatal accidents", "Injuries from falls", "Fire alarms", "Total")]
    ['fatal accidents', 'injuries', 'fire alarms', None]
    """
    if re.search(r"\b(and|or)\b|[&+]", column, re.I):
        return "events"
    words = re.sub(
        r" (of|with|from|at|on|to|by|due|during|reported|recorded)\b.*", "", bare_words(column.split(" in ")[0])
    )
    if re.search(r"killed$|^(fatal|killed) (workers|employees|staff)$", words):
        return "deaths"
    if short := _ABBREVIATED.fullmatch(singular(words).rpartition(" ")[2]):
        return short[0].upper()
    if _KIND.fullmatch(words):
        return f"{words} cases"
    if noun := re.search(rf"({_KIND.pattern} )?({_EVENT.pattern}|{_COUNTED.pattern})$", words):
        return noun[0]
    is_plural = re.fullmatch(r"([a-z]+ )?[a-z]{3,}[^isu\W]s", words) and words not in ("values", "results", "counts")
    return words if is_plural and may_count(column) else None


def names_events(column: str) -> bool:
    return bool(_EVENT.search(words_of(column)) or _COUNTED.search(words_of(column)))


def bare_words(column: str) -> str:
    """Return a name's words without those that only say that it is a sum, and with abbreviations in full."""
    words = words_of(column)
    for short, full in _IN_FULL.items():
        words = re.sub(rf"\b(?:{short})\b", full, words)
    return " ".join(_PADDING.sub("", words).split())


def usual_unit(column: str) -> str | None:
    """Return the unit in a column's name, if it is one in which exposure is usually measured."""
    words = bare_words(column)
    if other := _OTHER_HOURS.search(words):
        return other[0]
    if HOURS.search(column) or HOURS.search(words):
        return "hours"
    if not (unit := _USUAL_EXPOSURE.search(words)):
        return None
    kind = re.search(r"\b(train|vehicle|passenger|seat|tonne|ton|occupied|central) $", words[: unit.start()])
    return f"{kind[0] if kind else ''}{unit[0]}"


def _any_unit(column: str) -> str | None:
    """Return the unit that a column's name gives, which any plural noun can: "lifts", "pallets moved"."""
    words = bare_words(column)
    return usual_unit(column) or (words if re.fullmatch(r"([a-z]+ )?[a-z]{2,}[^isu\W]s( [a-z]+ed)?", words) else None)


def exposure_role(column: str | None) -> str:
    """Return the role under which a report lists the column of exposure."""
    return "hours worked" if column and usual_unit(column) == "hours" else "exposure"


def stated_unit(table: Table, column: str) -> str | None:
    """Return a usual unit of exposure from a column's name, or else from its cell in a row of units."""
    return usual_unit(column) or usual_unit(table.unit(column))


def measured_by(table: Table, columns: list[str], terms: Terms, wording: Wording) -> Terms:
    """Return the terms for the exposure in some columns. If nothing gives its unit, ask, and call it no hours."""
    column = columns[0]
    if len(units := {stated_unit(table, name) for name in columns} - {None}) > 1:
        raise InputError(f"{listed(map(quoted, columns))} are in {len(units)} units, and cannot be added. Name one.")
    unit = stated_unit(table, column) or _any_unit(column)
    unit = unit or (None if table.main else usual_unit(PurePath(table.name).stem))
    if unit and unit != "hours" and re.search(r"\b[km]\b", words_of(column)) and not power_of_ten(column):
        table.warn(
            f"If {quoted(column)} is in thousands or millions, write that word in its name. It was read as it is."
        )
    scaled = SCALED.match(wording.exposure_unit or "")
    if scaled and (power_of_ten(column) or scale_in_name(column) > 1):  # the numbers are multiplied out already
        per = (wording.per or 1) * _SCALES[scaled[1].lower()]
        wording = wording._replace(per=per, exposure_unit=scaled.string[scaled.end() :])
    if unit or wording.exposure_unit:
        return wording.over(measured(terms, unit or "hours"))
    table.warn(
        f"The name {quoted(column)} does not say what the exposure counts. Set exposure_unit, such as to 'hours' or "
        "'miles'."
    )
    return wording.over(replace(terms, exposure=UNKNOWN_UNIT))


def clock_terms(table: Table, clock: str, count: str | None, wording: Wording) -> Terms:
    """Return the terms of a log that gives the readings of a running clock in place of dates."""
    terms = counted_terms([count], OPERATING_HOURS) if count else dated_terms([clock], OPERATING_HOURS)
    words = words_of(clock)
    if unit := usual_unit(clock) or next(iter(_TIME_UNIT.findall(words)), None):
        terms = measured(terms, unit)
    elif not wording.exposure_unit:
        terms = measured(terms, "distance units" if re.search("odo|distance", words) else "time units")
        table.note(f"The name {quoted(clock)} gives no unit. Set exposure_unit, such as to 'hours' or 'miles'.")
    if (scale := scale_in_name(clock)) > 1:
        terms = replace(terms, exposure=f"units of {scale:,} {terms.units}", base=OPERATING_HOURS.base)
    return wording.over(terms)


def scale_in_name(column: str) -> int:
    """Return what a name says that its numbers are to be multiplied by, beyond what the file's reading has done.

    >>> [scale_in_name(name) for name in ("million_km", "Miles (100 million)", "Hours ('000)", "Line 10 hours")]
    [1000000, 100000000, 1, 1]
    """
    spaced = re.sub(r"(?<=\d)[, ](?=000)", "", column.replace("_", " "))
    stated = 10 ** power_of_ten(spaced)
    if found := _SCALE.search(spaced):
        words = re.findall("|".join(_SCALES), found[0].lower())
        stated = int(found[1] or 1) * math.prod(_SCALES[word] for word in words)
    elif found := re.search(r"\b(10+)'?s\b|\bx ?(10+)\b", spaced):
        stated = int(found[1] or found[2])
    done = 10 ** power_of_ten(column) if scales_itself(column) else 1
    return max(stated // done, 1)


def fitted_to(terms: Terms, wording: Wording, period_days: np.ndarray, events: int, exposure: float) -> Terms:
    """Settle what only the numbers can: a head count's period, and a base that gives a readable rate."""
    if _HEAD_COUNT.fullmatch(terms.exposure):
        length = np.median(period_days)
        period = next((name for name, days in _PERIODS.items() if abs(length / days - 1) < 0.1), "periods")
        terms = replace(terms, exposure=f"{singular(terms.exposure)}-{period}")
    if wording.per is None and exposure and not terms.in_hours:
        return terms.with_readable_base(max(events, 1), exposure)
    return terms

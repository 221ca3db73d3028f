"""What the words in a column's name say of the numbers below it."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from safetybook.records._agencies import is_named
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.translation import is_foreign


class Sense(Enum):
    EVENTS = auto()  # how many events: "No. of LTIs"
    PEOPLE = auto()  # how many were hurt, which may be a period's count or one accident's toll
    HARMLESS = auto()  # how many near misses or observations
    RUNNING = auto()  # how many so far: "Incidents YTD"
    TARGET = auto()  # how many were planned, or there were at some other time
    MEASURE = auto()  # no count of events: days lost, an age, a cost, a rate, a code
    UNKNOWN = auto()


def any_of(words: str) -> re.Pattern[str]:
    """Return the pattern that finds, as whole words, any of some patterns with commas between them."""
    return re.compile(rf"\b({'|'.join(word.strip() for word in words.split(','))})\b")


_EVENTS = any_of(
    "accidents, incidents, mishaps, events, failures, crashes, collisions, cases, occurrences, claims, breakdowns,"
    "falls, infections, fires, spills, leaks, derailments, repairs, faults, outages, assaults,"
    "recordables?, reportables?, ltis?, mtis?, mtcs?, rwcs?, rwis?, fais?, facs?, lwdcs?, tris?, dafw, djtr, riddors?,"
    "lost time, medical, first aids?, restricted work, minor, major, serious, slight"
)
_TALLY = any_of("count, n, qty, quantity, tally")
_ANY_TALLY = any_of("totals?, actuals?, all, daily, weekly, monthly, quarterly, yearly, annual, \\d+")
_PEOPLE = any_of("injuries, injured, illnesses, hurt, casualties, victims, deaths, fatalities, fatals?, killed")
_HARMLESS = any_of("near ?(miss|misses|hits?), close calls?, observations?, hazards, unsafe, good catch(es)?, damage")
_RUNNING = any_of("[fcqm]?ytd, cumulative, cumulated, cumul, cum, accumulated, running, to date, so far")
_TARGET = any_of(
    "targets?, tgt, plan, planned, budget, budgeted, goal, objective, forecast, expected, limit, threshold, benchmark,"
    "baseline, allowed, previous, prior, prev, last year, ly, py, ^metas?$"
)
_RATIO = any_of(
    r"ratio, per, pct, share, index, average, avg, mean, rolling, moving, trailing, r12m?, ltm, ttm,"
    r"variance, change, since, without, free"
)
_RATE = any_of(
    r"rates?, incidence, percent(age)?, per (\d+k?|cent|capita|hundred|thousand|million|billion), \w*ifr, trir, ltir,"
    r"afr, \w*100k"
)
_OVER_A_BASE = re.compile(r"[^\W\d] ?/ ?([12][0,. ]{2,}|million|mio)", re.I)
_MEASURE = any_of(
    "days?, hours?, hrs?, manhours, minutes?, mins?, weeks?, months?, years?, yrs?, yr, quarter, qtr, time, duration,"
    "downtime, absence, off, age, experience, exper, tenure, service, costs?, paid, amount, value,"
    "usd, eur, gbp, loss, price, reserves?, compensation, premiums?, spend,"
    "income, earnings, salary, wages?, profit, gdp, version, revision, rev,"
    "severity, level, class, category, type, grade, degree, score, rating, rank, priority, risk, likelihood, status,"
    "conditions?,"
    "code, cd, zip, shift, line, floor, zone, area, unit, site, dept, department, crew, team, sex, gender,"
    "temp, temperature, speed, weight, height, depth, length, distance, km, miles, tonnes, tons, volume, output,"
    "production, employees, workers, staff, headcount, head count, fte, workforce, manpower, population,"
    "audits, inspections, trainings?, talks, meetings, drills, actions, witnesses, vehicles"
)
_REPORTED = any_of("report, reported, reporting, notified, notification, received, logged, recorded, raised, opened")
CLERICAL = any_of(
    "created?, creation, entered, entry, filed, filing, submitted, submission, updated?, modified, changed?, revised,"
    "closed?, closure, completed?, approved, signed, review(ed)?, due, investigat\\w+, exported, extract(ed)?, loaded,"
    "published, printed, paid, birth, born, dob, hired?, joined, return(ed)?"
)
_WHOSE = any_of("site, line, floor, zone, area, unit, dept, department, crew, team, shift, staff, employees, workers")
_ONE_PLACE = re.compile(rf"{_WHOSE.pattern} ([a-z]|\d+|north|south|east|west)|([a-z]|day|night|early|late) shift")
_NUMBER_OF = re.compile(r"\b(number|no|num|nr|count|total|sum) of ")
_COUNT_OF_ROWS = re.compile(r"count of (.* )?(id|no|number|ref|date|description)")  # in a pivot table
_QUALIFIER = re.compile(r" (of|to|in|from|for|with|by|due|at|this|during|last|past|over|\d\w*)( .*|$)")
_PER_PERIOD = re.compile(r" per (shift|day|week|month|quarter|year|period)$")
_IN_PERIOD = re.compile(r"(?<=s) +(\w\w )?(week|month|quarter|year)$")  # what translation leaves of "in the year"
_SET_PHRASE = re.compile(r"\blost time\b|(?:(?<=injured )|(?<=fatal )|(?<=killed ))(workers|employees|staff)$")
_NO_PART = any_of(
    r"\w\w\w+ed, paid, totals?, all, overall, group, which, incl\w*, excl\w*, net, gross, new, open,"
    " company, firm, ours?, own, industry, sector, national, peers?"  # the whole, and those that it is compared with
)


def may_be_parts(columns: Sequence[str]) -> bool:
    """Say whether some names are one name, with words that differ and may be a place or a kind of person."""
    words = [words_of(name).split() for name in columns]
    shared = set(words[0]).intersection(*words)
    own = [" ".join(word for word in name if word not in shared) for name in words]
    return (
        len(columns) > 1
        and bool(shared)
        and all(text and not _NO_PART.search(text) for text in own)
        and all(sense_of(text) is Sense.UNKNOWN or _WHOSE.search(text) for text in own)
    )


def are_parts(columns: Sequence[str]) -> bool:
    """Say whether some columns add up. In another language, an unknown word may as well mean "target" or "last year".

    >>> are_parts(["North hours", "South hours"]), are_parts(["Recordable injuries", "Lost time injuries"])
    (True, False)
    >>> are_parts(["Werk Nord Stunden", "Werk Süd Stunden"]), are_parts(["Stunden Soll", "Stunden Ist"])
    (True, False)
    """
    return may_be_parts(columns) and all(_WHOSE.search(words_of(name)) for name in filter(is_foreign, columns))


def is_paperwork(column: str) -> bool:
    words = words_of(column)
    if words == "timestamp" or _REPORTED.search(words) or CLERICAL.search(words):
        return not is_named(column, "event_date")
    return False


def is_target(name: str) -> bool:
    return bool(_TARGET.search(words_of(name)))


def is_rate(text: str) -> bool:
    """Say whether a name, a title or a unit speaks of events in proportion to something else.

    >>> [is_rate(text) for text in ("Accidents/1000 FTE", "Unfallquote", "Accidents per month", "Hopper 1")]
    [True, True, False, False]
    """
    return bool(_RATE.search(words_of(text)) or _OVER_A_BASE.search(text))


def may_count(name: str) -> bool:
    return sense_of(name) not in (Sense.MEASURE, Sense.TARGET)


def names_a_count(name: str) -> bool:
    """Say whether a name plainly speaks of a number of events or of people hurt."""
    return sense_of(name) in (Sense.EVENTS, Sense.PEOPLE)


def is_running(name: str) -> bool:
    return bool(_RUNNING.search(words_of(name)))


@lru_cache(maxsize=4096)
def sense_of(name: str) -> Sense:
    """Judge a name by its main noun, so that the cost of injuries is a cost, and days-away cases are cases.

    >>> [sense_of(name).name for name in ("Cost of injuries", "Days away cases", "Injuries this month", "LTI days")]
    ['MEASURE', 'EVENTS', 'PEOPLE', 'MEASURE']
    """
    words = _PER_PERIOD.sub("", words_of(name))
    if is_target(name):
        return Sense.TARGET
    if "%" in name or is_rate(name) or _RATIO.search(words):
        return Sense.MEASURE
    if _COUNT_OF_ROWS.fullmatch(words):
        return Sense.EVENTS
    if _ONE_PLACE.fullmatch(words):  # "Line 2" heads whatever is recorded there
        return Sense.UNKNOWN
    subject = _RUNNING.sub("", _NUMBER_OF.sub("", words)).strip()
    if not subject.endswith(" cases"):
        subject = _QUALIFIER.sub("", subject)
    if is_running(name) or is_foreign(name):
        subject = _IN_PERIOD.sub("", subject)
    sense = _sense_of_subject(subject)
    if is_running(name) and sense not in (Sense.MEASURE, Sense.HARMLESS):
        return Sense.RUNNING
    return sense


def _sense_of_subject(subject: str) -> Sense:
    if _HARMLESS.search(subject):
        return Sense.HARMLESS
    if _TALLY.search(subject) and not _MEASURE.search(_SET_PHRASE.sub("", subject)):
        return _sense_of_tally(_TALLY.sub("", _ANY_TALLY.sub("", subject)).strip())
    last = subject.rpartition(" ")[2]
    ends_in_events = last.endswith("s") and _EVENTS.fullmatch(last)
    if _MEASURE.search(_SET_PHRASE.sub("", subject)) and not (ends_in_events or _PEOPLE.fullmatch(last)):
        return Sense.MEASURE
    if _PEOPLE.search(subject) and not ends_in_events:
        return Sense.PEOPLE
    return Sense.EVENTS if _EVENTS.search(subject) else Sense.UNKNOWN


def _sense_of_tally(counted: str) -> Sense:
    """A count is one of events if its name says so or says nothing more, which "Pallet count" does not."""
    forms = [counted, f"{counted}s", f"{counted}es", f"{counted[:-1]}ies"]
    if not counted or any(map(_EVENTS.search, forms)):
        return Sense.EVENTS
    return Sense.PEOPLE if any(map(_PEOPLE.search, forms)) else Sense.UNKNOWN

"""The words and the base in which a log is reported."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from safetybook import InputError
from safetybook._words import counted, quoted

_HOURS_WORKED = "hours worked"
UNKNOWN_UNIT = "units of exposure"
_SAFE_WORDS = re.compile(r"[^\W\d_]([^\W_]|[ '’/-]|\.(?= |$)){0,49}")  # none of which is markup
_SPELT_OUT = re.compile(r"[A-Z]{2,3}s?\b|[A-Z]{4,5}s\b")  # LTI is "an LTI"
_IRREGULAR = {"person": "people", "diagnosis": "diagnoses", "foot": "feet"}
_UNCHANGING = ("km", "kg", "wh", "aircraft", "fte")
_LAST_NOUN = re.compile(r"(.*?)([^\W\d]+)((?: (?:of|with|from|at|on|in|to|per|by) .*| \w+ed| flown| driven)?)")
_ACCIDENT = re.compile(r"(?<!\w)'.*?'(?!\w)|(?<![\w./-])(an accident|accidents?)(?![\w/-]|\.\w)")  # or a quotation
SCALED = re.compile(r"(thousand|million|billion)s? (of )?", re.I)  # opens a unit such as "million km"
_ROUND_BASES = {1e6: "million", 1e9: "billion", 1e12: "trillion"}
_SMALLEST_RATE = 0.01


@dataclass(frozen=True)
class Terms:
    """What a log's events are called, what its exposure counts, and how much of it a rate is quoted for.

    The words hold no markup, so they can stand in Markdown, a table or a figure as they are.

    >>> terms = Terms("fall", "falls", "bed days", 1000)
    >>> terms.count(12), terms.an_event, terms.heading, terms.amount(75210.4), terms.per_base
    ('12 falls', 'a fall', 'Falls', '75,210 bed days', 'per 1,000 bed days')
    """

    event: str = "accident"
    events: str = "accidents"
    exposure: str = _HOURS_WORKED
    base: float = 200_000  # hours: a hundred people's working year

    @property
    def an_event(self) -> str:
        vowels = "AEFHILMNORSX" if _SPELT_OUT.match(self.event) else "aeiouAEIOU"
        takes_an = self.event[0] in vowels and not self.event.startswith(("uri", "us", "uni"))
        return f"{'an' if takes_an else 'a'} {self.event}"

    @property
    def heading(self) -> str:
        """The events at the head of a column, an axis or a sentence."""
        return capitalised(self.events)

    @property
    def exposure_heading(self) -> str:
        return capitalised(self.exposure)

    @property
    def units(self) -> str:
        """The exposure's short name, for a sentence that follows a rate: "hours" for "hours worked"."""
        return "hours" if self.exposure in (_HOURS_WORKED, "operating hours") else self.exposure

    @property
    def per_base(self) -> str:
        if self.base == 1:
            return f"per {self.exposure if SCALED.match(self.exposure) else singular(self.exposure)}"
        size = _ROUND_BASES.get(self.base, f"{self.base:,.15g}")
        return f"per {size} {self.exposure}"

    @property
    def in_hours(self) -> bool:
        """Whether the exposure is hours of some kind, or may be."""
        return "hours" in self.exposure.lower() or self.exposure == UNKNOWN_UNIT

    def reworded(self, note: str) -> str:
        """Put the event's name into a reader's note, leaving alone what it quotes from the file."""
        words = {"an accident": self.an_event, "accident": self.event, "accidents": self.events}
        return _ACCIDENT.sub(lambda found: words.get(found[0], found[0]), note)

    def with_readable_base(self, events: float, exposure: float) -> "Terms":
        """Raise the base by thousands, until the rate of so many events can be read."""
        base = self.base
        while 0 < base * events / exposure < _SMALLEST_RATE:
            base *= 1000
        return replace(self, base=base)

    def count(self, number: float) -> str:
        return counted(number, self.event, self.events)

    def amount(self, exposure: float) -> str:
        return counted(exposure, singular(self.units), self.units)


OPERATING_HOURS = Terms(exposure="operating hours", base=1000)


class Wording(NamedTuple):
    """The user's parameters about words and the base. Each overrides what a file's column names say."""

    per: float | None = None
    exposure_unit: str | None = None
    event_name: str | None = None

    def over(self, terms: Terms) -> Terms:
        """Return the terms with whatever the user has set."""
        if self.event_name:
            terms = named(terms, _checked("event_name", self.event_name, "fall"))
        if self.exposure_unit:
            terms = measured(terms, _checked("exposure_unit", self.exposure_unit, "bed days"))
        if self.per is not None:
            terms = replace(terms, base=_checked_base(self.per))
        return terms


def named(terms: Terms, event: str) -> Terms:
    """Return the terms with another word for an event, given in the singular or the plural."""
    return replace(terms, event=singular(event), events=plural(event))


def measured(terms: Terms, unit: str) -> Terms:
    """Return the terms with another exposure, and the base that is usual for it."""
    unit = plural(unit)
    if unit.lower() in ("hours", "hrs") and terms.exposure == OPERATING_HOURS.exposure:
        return terms
    if re.fullmatch(r"((man|person|work|working|labou?r|employee|staff)[ -]?)?(hours|hrs)( worked)?", unit, re.I):
        return replace(terms, exposure=_HOURS_WORKED, base=Terms.base)
    return replace(terms, exposure=unit, base=_usual_base(unit.lower()))


def _usual_base(unit: str) -> float:
    if SCALED.match(unit):
        return 1
    if re.search(r"\b(miles|km|kilomet(re|er)s)\b", unit):
        return 1_000_000
    if re.search(r"\b(flights?|flying|departures|landings|sorties)\b", unit):
        return 100_000
    return 1000


def _checked(parameter: str, words: str, example: str) -> str:
    words = " ".join(str(words).replace("_", " ").split())
    if not _SAFE_WORDS.fullmatch(words):
        raise InputError(f"{parameter} is {quoted(words)}. Give a few plain words, such as '{example}'.")
    return words


def _checked_base(per: float) -> float:
    if isinstance(per, str) or not 0 < per < math.inf:
        raise InputError(f"per is {quoted(per)}. Give a number above zero, such as 1000.")
    return per


def capitalised(words: str) -> str:
    """Raise the first letter, and leave the others as they are."""
    return words[:1].upper() + words[1:]


def singular(words: str) -> str:
    """Put a name's main noun into the singular.

    >>> [singular(name) for name in ("injuries", "near misses", "near miss", "falls from height", "LTIs", "cases")]
    ['injury', 'near miss', 'near miss', 'fall from height', 'LTI', 'case']
    """
    if not (parts := _LAST_NOUN.fullmatch(words)):
        return words
    before, noun, after = parts.groups()
    for one, many in _IRREGULAR.items():
        if noun in (one, many):
            return f"{before}{one}{after}"
    if re.search(r"\w\wies$", noun):
        noun = f"{noun[:-3]}y"
    elif re.search(r"(ss|sh|[^a]ch|[eo]ach|x)es$", noun):
        noun = noun[:-2]
    elif not noun.endswith(("ss", "us", "sis")):
        noun = noun.removesuffix("s") or noun
    return f"{before}{noun}{after}"


def plural(words: str) -> str:
    """Put a name's main noun into the plural, if it is not so already.

    >>> [plural(name) for name in ("injury", "near miss", "falls", "loss of containment", "train km", "mile driven")]
    ['injuries', 'near misses', 'falls', 'losses of containment', 'train km', 'miles driven']
    """
    parts = _LAST_NOUN.fullmatch(words)
    if not parts or singular(words) != words or not words.isascii():
        return words
    before, noun, after = parts.groups()
    if noun in _IRREGULAR:
        noun = _IRREGULAR[noun]
    elif re.search(r"[^aeiou]y$", noun):
        noun = f"{noun[:-1]}ies"
    elif noun.endswith(("s", "sh", "ch", "x")):
        noun += "es"
    elif not noun.lower().endswith(_UNCHANGING):
        noun += "s"
    return f"{before}{noun}{after}"

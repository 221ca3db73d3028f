"""Several columns of counts for each worker: periods one after another, or kinds of accident to be added."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import listed, quoted
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.dates import full_year
from safetybook.records._tables.text.senses import any_of

_WHEN = any_of(
    "first(?! aid), second, third, 1st, 2nd, 3rd, before, after, earlier, later, previous, prior, last, this, current,"
    "jan(uary)?, feb(ruary)?, mar(ch)?, apr(il)?, may, june?, july?, aug(ust)?, sept?(ember)?, oct(ober)?, nov(ember)?,"
    r"dec(ember)?, (fy|[hpqy]|year|period)? ?\d+"
)
_YEARS = re.compile(r"(?<!\d)((?:19|20)?\d\d) (?:to )?((?:19|20)?\d\d)(?!\d)|(?<!\d)((?:19|20)\d\d)(?!\d)")
_RANKED_WORDS = ("first 1st before earlier previous prior", "second 2nd last", "third 3rd after later this current")


class Periods(NamedTuple):
    """The columns of counts from the earliest on, their places as the user gave them, and their shares of the time."""

    columns: list[str]
    order: list[int]
    shares: np.ndarray


def _subject(name: str) -> str:
    """Return what is left of a name without the words that say when."""
    return " ".join(word for word in _WHEN.sub("", words_of(name)).split() if word != "to")


def other_periods(table: Table, count: str) -> list[str]:
    """Return the unused columns that are named like the count but for when."""
    return [
        name
        for name in table.unused()
        if _subject(name) == _subject(count) and _WHEN.search(words_of(name)) and table.sample(name)
    ]


def find_periods(table: Table, counts: list[str], several_exposures: bool) -> Periods | None:
    """Take the columns as periods if their names differ only in saying when, or each has its own exposure."""
    if len(counts) < 2 or not (several_exposures or len(set(map(_subject, counts))) == 1):
        return None
    spans = [span for name in counts if (span := _years_named(name))]
    dated = len(set(spans)) == len(counts)
    ranks = spans if dated else [(_rank(name), 0) for name in counts]
    order = sorted(range(len(counts)), key=ranks.__getitem__)
    lengths = np.array([last - first + 1 for first, last in sorted(spans)]) if dated else np.ones(len(counts))
    columns = [counts[place] for place in order]
    how_long = f"of {listed(lengths)} years, by their names" if np.ptp(lengths) else "taken to be equally long"
    table.note(f"{listed(map(quoted, columns), len(columns))} are periods in that order, {how_long}.")
    return Periods(columns, order, lengths / lengths.sum())


def check_other_periods(table: Table, count: str, chosen: bool) -> None:
    """Speak of the unused columns that look like the count in another period."""
    if not (others := other_periods(table, count)):
        return
    together = [name for name in table.columns if name in (count, *others)]
    text = (
        f"Only {quoted(count)} was counted. If {listed(map(quoted, others))} holds the same for another period, set "
        f"count_column to {quoted(','.join(together), 400)}, and the report will also try its forecast on the last one."
    )
    table.note_or_warn(text, serious=not chosen)


def split_periods(table: Table, people: pd.DataFrame, periods: Periods, own_exposures: bool) -> pd.DataFrame | None:
    """Return each worker's accidents and exposure in the last period and before it, if the exposure can be split."""
    if np.ptp(people["years"]) and not own_exposures:
        table.note(
            "The workers were watched for different times, so the periods were only added up. To compare them, give "
            "exposure_column a column for each."
        )
        return None
    exposure = people.get("exposure", people["years"])
    last = people.get("last_exposure", exposure * periods.shares[-1])
    return pd.DataFrame(
        {
            "earlier_accidents": people["accidents"] - people["last_accidents"],
            "earlier_exposure": exposure - last,
            "last_accidents": people["last_accidents"],
            "last_exposure": last,
        }
    )


def _rank(name: str) -> int:
    words = set(words_of(name).split())
    return next((rank for rank, ranked in enumerate(_RANKED_WORDS) if words & set(ranked.split())), 1)


def _years_named(name: str) -> tuple[int, int] | None:
    """Return the first and last year in a name.

    >>> _years_named("incidents_85_99"), _years_named("Cases 2021"), _years_named("period 2")
    ((1985, 1999), (2021, 2021), None)
    """
    found = _YEARS.search(words_of(name))
    if not found:
        return None
    years = [int(year) if len(year) == 4 else full_year(int(year)) for year in found.groups() if year]
    return (years[0], years[-1]) if years[0] <= years[-1] else None

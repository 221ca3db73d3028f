"""Records that go on past the last day, as next month's do under this month's parameter file."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from safetybook import InputError
from safetybook._catalog import Chapter
from safetybook._parameters import read_with, settle
from safetybook.present._text import day
from safetybook.records import Fleet, Log, Workforce


class Later(NamedTuple):
    reported_to: str
    recorded_to: str
    ends: dict[str, str]  # the words for each value of ``end`` that would take them in


def later_records(chapter: Chapter, given: Mapping[str, Any], records: Any) -> Later | None:
    """Read the files again with no last day, and say how far they go if that finds more rows."""
    reported_to = _last_day(records)
    if reported_to is None or not given.get("end"):
        return None
    whole = _read_to_the_end(chapter, given) or _read_to_the_end(chapter, {**given, "exposure": "none"})
    recorded_to = _last_day(whole)
    if recorded_to is None or recorded_to <= reported_to or _size(whole) <= _size(records):
        return None
    month_end = (recorded_to.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    ends = {"": "the last record"}
    if recorded_to < month_end <= np.datetime64("today"):
        ends = {str(month_end): day(month_end)} | ends
    return Later(day(reported_to), day(recorded_to), ends)


def _read_to_the_end(chapter: Chapter, given: Mapping[str, Any]) -> Any:
    try:
        return read_with(chapter.reader, settle(chapter, {**given, "end": None}))
    except InputError:
        return None


def _last_day(records: Any) -> np.datetime64 | None:
    if isinstance(records, Log):
        timeline = records.timeline
        return None if timeline.origin is None else timeline.origin + int(np.ceil(timeline.edges[-1])) - 1
    if isinstance(records, Fleet):
        return None if records.days is None else records.days[1]
    window = getattr(records, "window", None)
    return None if window is None else window.end


def _size(records: Any) -> int:
    """Count the rows that the last day can cut off. A workforce's own table has a row for each worker."""
    if isinstance(records, Workforce) and records.events is not None:
        return len(records.events)
    return len(records.table)

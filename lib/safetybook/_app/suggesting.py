"""Which chapter fits some files, and what each file is for. The readers are asked, so no rule is written twice."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from safetybook import InputError
from safetybook._app.preview import find_table
from safetybook._catalog import CHAPTERS
from safetybook._errors import Question, likely_answers
from safetybook._parameters import read_with, settle
from safetybook.records import Fleet, OpenFile
from safetybook.records._agencies import names

# For each parameter that takes a second file: a chapter that has it, and the names of each column that marks it.
_COMPANIONS = {
    "workers": ("worker-renewal", [names("worker"), [*names("joined"), *names("left")]]),
    "exposure": ("poisson-indices", [names("hours_worked")]),
    "accidents": ("grade-crossings", []),
}
_SIGNS_OF_AN_INVENTORY = ("crossing_id", "device", "vehicles", "day_trains", "trains")
_NEVER_GUESSED = ("deaths_column", "loss_column", "worker_column")  # any table would then fit their chapters
_TABLES_OF_COUNTS = {
    "poisson-indices": "it seems to have a count for each period",
    "worker-renewal": "it has counts and no dates, as a list of workers does",
}
_MOST_LAYOUTS = 3


class Suggestion(NamedTuple):
    chapter: str
    reason: str


def suggest(given: Mapping[str, Any]) -> Suggestion | None:
    """Return the chapter that fits best, if any can read the files."""
    if _is_inventory(given):
        return Suggestion("grade-crossings", "it lists crossings and their traffic")
    history, incidents = _records("crow-amsaa", given), _records("hazmat-risk", given)
    if incidents is not None and _is_about_tolls(incidents, history):
        return Suggestion("hazmat-risk", "it gives each incident's deaths or losses")
    if isinstance(history, Fleet):
        return Suggestion("crow-amsaa", "it follows a fleet of machines")
    if ("workers" in given or history is None) and _is_by_worker(given):
        return Suggestion("worker-renewal", "it gives accidents by worker")
    if history is None:
        return _by_what_is_asked(given)
    if history.timeline.origin is None:
        return Suggestion("crow-amsaa", "it has failures by operating time")
    return Suggestion("poisson-indices", "it has events by date")


def _by_what_is_asked(given: Mapping[str, Any]) -> Suggestion | None:
    """A reader that wants to know only which column holds the counts has recognised the kind of table."""
    for chapter, reason in _TABLES_OF_COUNTS.items():
        _, questions = _first_try(chapter, given)
        if any(asked.parameter == "count_column" for asked in questions):
            return Suggestion(chapter, reason)
    return None


def companions(files: Mapping[str, OpenFile], choices: Mapping[str, str]) -> dict[str, str]:
    """Return the parameter for each file that serves the others, as hours worked serve a log."""
    tables = {name: find_table(CHAPTERS["poisson-indices"], {"data": file}) for name, file in files.items()}
    layouts = defaultdict(list)
    for name, table in tables.items():
        layouts[None if table is None else frozenset(table.columns)].append(name)
    if None in layouts or not 1 < len(layouts) <= _MOST_LAYOUTS:
        return {}
    # A renamed column is forgiven, so files that can be joined may yet be of two kinds.
    cannot_join = all(_records(chapter, {**choices, "data": list(files.values())}) is None for chapter in CHAPTERS)
    for parameter, (chapter, signs) in _COMPANIONS.items():
        marked = [
            name for name, table in tables.items() if table is not None and signs and all(map(table.find_all, signs))
        ]
        for group in sorted(layouts.values(), key=lambda group: group != marked):
            apart = {"data": [files[name] for name in files if name not in group]}
            apart[parameter] = [files[name] for name in group]
            is_marked = group == marked
            if (is_marked and cannot_join) or ((is_marked or cannot_join) and _records(chapter, {**choices, **apart})):
                return dict.fromkeys(group, parameter)
    return {}


def _records(name: str, given: Mapping[str, Any]) -> Any:
    """Read with the likeliest answers to any questions. They serve the suggestion alone, and never a report."""
    records, questions = _first_try(name, given)
    answers = likely_answers([asked for asked in questions if asked.parameter not in _NEVER_GUESSED])
    return _first_try(name, {**given, **answers})[0] if answers else records


def _first_try(name: str, given: Mapping[str, Any]) -> tuple[Any, tuple[Question, ...]]:
    """Return the records as a chapter reads them, or else None and whatever its reader asks."""
    chapter = CHAPTERS[name]
    taken = {parameter: value for parameter, value in given.items() if parameter in chapter.parameters}
    try:
        return read_with(chapter.reader, settle(chapter, taken)), ()
    except InputError as error:
        return None, error.questions


def _is_inventory(given: Mapping[str, Any]) -> bool:
    """Judge by the names of the columns, since an inventory often has questions with no likely answer."""
    table = find_table(CHAPTERS["grade-crossings"], given)
    if table is None:
        return False
    signs = sum(bool(table.find_all(names(role))) for role in _SIGNS_OF_AN_INVENTORY)
    return signs > 2 or (signs > 0 and _records("grade-crossings", given) is not None)


def _is_by_worker(given: Mapping[str, Any]) -> bool:
    table = find_table(CHAPTERS["worker-renewal"], given)
    if table is not None and table.find_all(names("worker")):
        return True
    workforce = _records("worker-renewal", {**given, "years": 1})  # a frequency table does not say how long
    return workforce is not None and "number of workers" in workforce.readings[0].columns.values()


def _is_about_tolls(incidents: Any, history: Any) -> bool:
    """A log may mark a death, or count a year's. A table of disasters has hazard classes, or some that kill several."""
    roles = set(incidents.readings[0].columns.values())
    if history is None:
        return bool(roles & {"deaths", "loss"})
    has_tolls = "deaths" in roles and incidents.table["deaths"].max() > 1
    is_by_period = "count" in history.readings[0].columns.values()
    return "hazard class" in roles or (has_tolls and not is_by_period)

"""The recordable, DART and lost-time rates, and the classes behind them."""

import re

import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods._prospect import Prospect, class_rate
from safetybook.methods.rates import Rate
from safetybook.present._blocks import Blocks, Hint, paragraph, table
from safetybook.present._text import level, sentences, with_interval
from safetybook.present.logs import unit_of
from safetybook.records import Log
from safetybook.records.logs._terms import capitalised

RATE_NAMES = {"recordable": "recordable", "dart": "DART", "lost_time": "lost-time"}
_BEFALLS_PEOPLE = re.compile("accident|incident|injur|case|event|mishap|illness|recordable", re.IGNORECASE)
_COUNTS = {
    "recordable": "deaths, days away, restricted work and other cases beyond first aid",
    "dart": "days away, or restricted or transferred work",
    "lost_time": "days away from work",
}


def class_rates(log: Log, prospect: Prospect) -> dict[str, Rate]:
    """Return the rates that the log's classes can give, in the report's unit."""
    cases = log.classes.rates if log.classes else {}
    per = unit_of(log).per
    return {
        name: class_rate(log.basis, prospect.model, own.sure, prospect.confidence).per(per)
        for name, own in cases.items()
    }


def classes_sentence(log: Log, prospect: Prospect) -> str:
    if log.classes is None or [cases.sure.sum() for cases in log.classes.rates.values()] == [log.timeline.events]:
        return ""  # a lone rate that counts every event is the headline's
    rates = class_rates(log, prospect)
    each = listed(f"{RATE_NAMES[name]} {with_interval(rate.value, rate.interval)}" for name, rate in rates.items())
    text = f"Cases {unit_of(log).name}: {each}."
    if unsure := max(cases.unsure for cases in log.classes.rates.values()):
        text += f" That leaves out {counted(unsure, 'case')} of unclear class."
    return text


def section(log: Log, prospect: Prospect) -> Blocks:
    """Show the rates side by side, and what each of the file's classes was taken for."""
    classes, rates = log.classes, class_rates(log, prospect)
    if classes is None and not _BEFALLS_PEOPLE.search(log.terms.event):
        return
    if log.timeline.origin is None:
        yield Hint("These need a log with dates.")
        return
    if classes is None:
        yield Hint(
            "No classes of injury were recognised. `classes` says what your own words mean, as in "
            "`Minor=first aid;Major=days away`."
        )
        return
    rows = pd.DataFrame(
        {
            "Rate": [capitalised(RATE_NAMES[name]) for name in rates],
            "Counts": [_COUNTS[name] for name in rates],
            "Cases": [cases.sure.sum() for cases in classes.rates.values()],
            capitalised(unit_of(log).name): [with_interval(rate.value, rate.interval) for rate in rates.values()],
        }
    )
    unsure = [cases.unsure for cases in classes.rates.values()]
    if any(unsure):
        rows["Unclear, not counted"] = unsure
    yield table(rows, f"Rates over the whole window, with {level(prospect.confidence)} intervals.")
    yield paragraph(_cautions(log, any(unsure)))
    mapping = classes.mapping()
    shown = pd.DataFrame({"Column": mapping["column"], "Value": mapping["value"].replace("", "(blank)")})
    if (mapping["value"] == "").all():
        shown = shown[["Column"]]
    shown = shown.assign(**{"Taken as": mapping["class"], "Cases": mapping["cases"]})
    for name in rates:
        shown[capitalised(RATE_NAMES[name])] = mapping[name]
    yield table(shown, "The file's classes, what each was taken as, and which rates count it. Check each line.")


def _cautions(log: Log, unsure: bool) -> str:
    assert log.classes
    parts = []
    if unsure:
        parts.append("The unclear cases may make these rates too low: `classes` says what a word means.")
    if absent := [RATE_NAMES[name] for name in RATE_NAMES if name not in log.classes.rates]:
        parts.append(f"These classes cannot give a {listed(absent, last='or')} rate.")
    if unnamed := log.classes.unnamed:
        parts.append(f"No case is classed as {listed(unnamed, last='or')}. If there were some, a rate is too low.")
    mapping = log.classes.mapping()
    if mapping["cases"][mapping["class"] == "fatal"].any():
        parts.append("As in OSHA's rates, a death is neither a DART nor a lost-time case.")
    if "events" not in log.table and mapping["cases"].sum() > log.timeline.events:
        parts.append(f"A case is a row of the file, so one {log.terms.event} can be several.")
    if log.matched and not log.worked:
        parts.append(f"Some {log.terms.events} have no {log.terms.units}, so these rates go by the calendar.")
    return sentences(*parts)

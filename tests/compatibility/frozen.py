"""What a release promised, in a form that can be stored and compared. `freeze` stores it, and the tests compare it."""

import dataclasses
import importlib
import inspect
import json
import re
from pathlib import Path

import pandas as pd

RELEASED = Path(__file__).with_name("released")
RUNS = sorted(path.parent.name for path in RELEASED.glob("runs/*/parameters.yaml"))
KEYWORD_ONLY = "*, "


def chapter_of(run):
    return run.partition(".")[0]


def stored(*path):
    return json.loads(RELEASED.joinpath(*path).read_text(encoding="utf-8"))


def cells(chapter):
    """Return the tags and the source of each code cell of a released notebook."""
    text = (RELEASED / "notebooks" / f"{chapter}.txt").read_text(encoding="utf-8")
    parts = re.split(r"^# %%(.*)\n", text, flags=re.M)[1:]
    return [(set(tags.split()), source) for tags, source in zip(parts[::2], parts[1::2], strict=True)]


def arguments(function):
    """Return each argument as it is declared, without its type: "rate", "seed=0", "*, sheet=None" or "**options"."""
    declared = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name.startswith("_"):
            continue
        text = re.sub(r" at 0x\w+", "", str(parameter.replace(annotation=parameter.empty)))
        if parameter.kind is parameter.KEYWORD_ONLY:
            text = KEYWORD_ONLY + text
        if parameter.kind is parameter.POSITIONAL_ONLY:
            text += ", /"
        declared.append(text)
    return declared


def members(owner):
    """Return the public fields, properties and methods that a class has from this library."""
    names = {field.name for field in dataclasses.fields(owner)} if dataclasses.is_dataclass(owner) else set()
    for ancestor in owner.__mro__:
        if ancestor.__module__.startswith("safetybook"):
            names.update(vars(ancestor))
    return sorted(name for name in names if not name.startswith("_"))


def describe(path):
    """Describe what a path such as "safetybook.methods.rates:Rate.per" names. Raises if there is no such thing."""
    module, _, qualified = path.partition(":")
    name, _, member = qualified.partition(".")
    found = getattr(importlib.import_module(module), name)
    if member:
        if not hasattr(found, member) and member in members(found):  # a field without a default
            return {}
        found = getattr(found, member)
    if inspect.isclass(found) and issubclass(found, Exception):
        return {"caught_as": [ancestor.__name__ for ancestor in found.__mro__]}
    if inspect.isclass(found) and issubclass(found, tuple):
        return {"arguments": arguments(found), "unpacks_to": list(found._fields)}
    if inspect.isclass(found) or inspect.isfunction(found) or inspect.ismethod(found):
        return {"arguments": arguments(found)}
    return {}


def summarise_column(column):
    """Return a column's type, and three values that do not depend on the order of its rows."""
    values = column.dropna().infer_objects()
    if values.empty:
        return ["empty"]
    if pd.api.types.is_bool_dtype(values):
        return ["switch", int(values.sum()), len(values)]
    if pd.api.types.is_numeric_dtype(values):
        return ["number", *(float(f"{value:.9g}") for value in (values.min(), values.mean(), values.max()))]
    kind = "date" if values.str.match(r"\d{4}-\d\d-\d\d").all() else "text"
    return [kind, values.min(), values.nunique(), values.max()]


def summarise_tables(folder):
    """Summarise every column that a run wrote, under names such as "groups.csv:events"."""
    tables = {path.name: pd.read_csv(path) for path in sorted(folder.glob("*.csv"))}
    for path in folder.glob("*.geojson"):
        features = json.loads(path.read_text(encoding="utf-8"))["features"]
        tables[path.name] = pd.DataFrame(feature["properties"] for feature in features)
    return {f"{name}:{column}": summarise_column(table[column]) for name, table in tables.items() for column in table}

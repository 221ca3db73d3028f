"""What every public name promises: documented arguments, no dates for numbers, brief results, no side effects."""

import dataclasses
import inspect
import pickle
import random
import re
import subprocess
import sys
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook._brief import _summary
from tests.methods.public import calls, parameters, public_callables, public_objects

CALLABLES = public_callables()
each_name = pytest.mark.parametrize("name", sorted(CALLABLES))

WEEKS = pd.date_range("2021-01-04", periods=8, freq="7D")
NOT_NUMBERS = [
    WEEKS,
    WEEKS.to_numpy(),
    WEEKS.to_pydatetime(),
    WEEKS.to_period("W"),
    WEEKS - WEEKS[0],
    list(WEEKS.date),
    list(WEEKS.strftime("%Y-%m-%d")),
    pd.Series(WEEKS.tz_localize("Asia/Tokyo")),
    pd.Series(WEEKS.strftime("%d/%m/%Y")),
    pd.Series(WEEKS, dtype="category"),
    [1.0, np.datetime64("2021-01-04")],
    WEEKS[0],
    WEEKS[0].to_period("M"),
    np.timedelta64(5, "D"),
    pd.Timedelta(days=5),
    "2021-01-04",
]
#: Arguments that hold names or categories, or that understand dates. test_inputs.py has the latter.
LABELS = {"X", "y", "groups", "outcome", "devices", "measure", "name", "origin"}
#: A tree takes a column of dates as categories.
GROW_TREES = {"causes.find_causes", "chaid.ChaidClassifier.fit"}


def arguments_of(name):
    return inspect.signature(CALLABLES[name]).bind(*calls()[name]).arguments


def contents(result):
    """Return a result's numbers and words, without the labels of its rows."""
    if dataclasses.is_dataclass(result):
        return [contents(getattr(result, field.name)) for field in dataclasses.fields(result)]
    if isinstance(result, dict):
        return contents(list(result.values()))
    if isinstance(result, list | tuple):
        return [contents(item) for item in result]
    if isinstance(result, np.ndarray | pd.Series | pd.DataFrame | pd.Categorical):
        return np.asarray(result).astype(str).tolist()
    return re.sub(r" at 0x\w+", "", repr(result))


def global_settings():
    legacy_state = np.random.get_state()  # noqa: NPY002
    return np.geterr(), np.get_printoptions(), list(warnings.filters), random.getstate(), pickle.dumps(legacy_state)


def test_the_table_has_every_public_name():
    assert sorted(calls()) == sorted(CALLABLES)


@each_name
def test_every_parameter_is_documented(name):
    listed = inspect.getdoc(CALLABLES[name]).partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    headings = [line.partition(" : ")[0] for line in listed.splitlines() if not line.startswith(" ")]
    assert sorted(re.findall(r"\w+", " ".join(headings))) == sorted(parameters(CALLABLES[name]))


@each_name
def test_dates_and_durations_are_refused_for_every_number(name):
    for parameter in sorted(set(parameters(CALLABLES[name])) - LABELS):
        for value in NOT_NUMBERS:
            with pytest.raises(InputError, match=parameter):
                CALLABLES[name](**arguments_of(name) | {parameter: value})


@pytest.mark.parametrize("name", sorted(CALLABLES.keys() - GROW_TREES))
def test_a_column_of_dates_is_refused_or_unused(name):
    arguments = arguments_of(name)
    tables = {key: value for key, value in arguments.items() if isinstance(value, pd.DataFrame)}
    for key in tables:
        expected = contents(CALLABLES[name](**arguments))
        for column in tables[key]:
            dated = tables[key].assign(**{column: pd.date_range("2021", periods=len(tables[key]))})
            try:
                result = CALLABLES[name](**arguments | {key: dated})
            except InputError:
                continue
            assert contents(result) == expected, column


@each_name
def test_series_are_read_by_position_and_refused_if_their_indexes_differ(name):
    def backwards(values):
        return pd.Series(np.asarray(values), np.arange(len(values))[::-1])

    arguments = arguments_of(name)
    arrays = {key: value for key, value in arguments.items() if isinstance(value, np.ndarray)}
    if arrays and not name.endswith(("Classifier.fit", "split_gaps", "mean_cumulative")):
        as_series = {key: backwards(value) for key, value in arrays.items()}
        assert contents(CALLABLES[name](**arguments | as_series)) == contents(CALLABLES[name](**arguments))
    rows = {key: value for key, value in arguments.items() if isinstance(value, np.ndarray | pd.Series)}
    for first, second in combinations(rows, 2):
        if len(rows[first]) == len(rows[second]):
            with pytest.raises(InputError, match="different indexes"):
                CALLABLES[name](**arguments | {first: pd.Series(rows[first]), second: backwards(rows[second])})


@each_name
def test_results_print_briefly_and_leave_global_settings_alone(name):
    import sklearn.cluster
    import sklearn.linear_model  # noqa: F401  (importing adds warning filters of scikit-learn's own)

    arguments = calls()[name]
    before = global_settings()
    result = CALLABLES[name](*arguments)
    assert global_settings() == before
    if dataclasses.is_dataclass(result) or hasattr(result, "_fields"):
        assert len(repr(result)) < 700
        assert "\n" not in repr(result)


def test_every_kind_of_result_is_brief():
    for name, kind in public_objects():
        if inspect.isclass(kind) and (dataclasses.is_dataclass(kind) or issubclass(kind, tuple)):
            assert kind.__repr__ is _summary, name


@pytest.mark.slow
def test_importing_the_methods_leaves_the_slow_libraries_unloaded():
    modules = {name.partition(".")[0] for name in CALLABLES} - {"chaid"}
    code = f"from safetybook.methods import {', '.join(modules)}; import sys; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy.stats", "scipy.optimize", "sklearn"} & set(loaded)

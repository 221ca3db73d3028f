"""What ties a chapter's notebook to its parameters, its output files and its exercises."""

import ast
import base64
import json
import re
from collections.abc import Callable
from typing import Any, TypeVar

import pandas as pd
from IPython import get_ipython
from IPython.display import display

from safetybook._catalog import find_chapter
from safetybook._course import hints
from safetybook._course.lesson import Lesson
from safetybook._course.running import names_of
from safetybook._digits import to_digits
from safetybook._parameters import check_names, read_with, settle
from safetybook.analyses import _saving
from safetybook.present import number, say

__all__ = ["Report", "answer", "check", "explain_errors", "load_chapter"]

Records = TypeVar("Records")


class Report:
    """A notebook's parameters, gathered in ``parameters`` for its chapter's function.

    Parameters
    ----------
    chapter
        The chapter's name.
    namespace
        The notebook's ``globals()``. Its parameters are checked and given their proper types in place.
        A name that papermill was given and the notebook does not declare is an error.
    """

    def __init__(self, chapter: str, namespace: dict[str, Any]) -> None:
        self._chapter = find_chapter(chapter)
        declared, injected = _assigned_names(namespace.get("In", []))
        check_names(self._chapter, [name for name in injected if name not in declared])
        given = {name: namespace.get(name) for name in self._chapter.parameters}
        for name, parameter in self._chapter.parameters.items():
            if name not in injected and isinstance(given[name], str) and given[name] == parameter.default:
                del given[name]  # the parameters cell's own default is no choice
        self.parameters = settle(self._chapter, given)
        namespace.update(self.parameters)
        self._readings: tuple[Any, ...] = ()

    def read(self, reader: Callable[..., Records]) -> Records:
        """Read the files that the parameters name.

        Parameters
        ----------
        reader
            One of `safetybook.records`' readers. It is given the parameters that concern it.
        """
        records = read_with(reader, self.parameters)
        self._readings = records.readings
        return records

    def save(self, results: dict[str, Any], **tables: pd.DataFrame | dict[str, Any] | None) -> None:
        """Write a notebook's own results into ``output_dir``, if that is set.

        Parameters
        ----------
        results
            What goes into ``results.json``.
        **tables
            By name. A DataFrame is written as CSV, and a dict as GeoJSON.
        """
        if not self.parameters["output_dir"]:
            return
        files = {}
        for name, table in {"skipped": _saving.skipped_rows(self._readings), **tables}.items():
            if isinstance(table, dict):
                files[f"{table.get('name', name)}.geojson"] = _saving.geojson_file(table)
            elif table is not None:
                files[f"{name}.csv"] = _saving.csv_file(table)
        results = results | _saving.provenance(self._chapter.name, self.parameters, self._readings)
        _saving.write_folder(self.parameters["output_dir"], results, files, _saving.input_paths(self.parameters))


def _assigned_names(history: list[str]) -> tuple[set[str], list[str]]:
    """Return the names that were set before papermill's cell, and those that it set."""
    declared: set[str] = set()
    for source in history:
        if source.startswith("# Parameters\n"):
            assigned = [
                node
                for node in ast.walk(ast.parse(source))
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
            ]
            return declared, [node.id for node in assigned]
        declared.update(re.findall(r"^(\w+) *=", source, re.M))
    return declared, []


def answer(name: str, value: float, hint: str) -> None:
    """Show an exercise's numeric answer. The course kit turns this call into a student's check.

    Parameters
    ----------
    name, value
        The variable that the student is asked to set, and what it should be.
    hint
        How to do the sum. It is the last of a student's hints.
    """
    key = {"name": name, "value": float(to_digits(value, 6)), "hint": hint}
    display({"text/markdown": f"`{name}` is **{number(value)}**."}, metadata={"answer": key}, raw=True)


def check(value: Any, key: str) -> None:
    """Tell a student whether an answer is within 1% of the solution's, and offer hints when it is not.

    Parameters
    ----------
    value
        The student's answer.
    key
        The solution, as the course kit encoded it.
    """
    say(hints.verdict(value, json.loads(base64.b64decode(key))))


def explain_errors() -> None:
    """From now on, follow each error in this notebook with a hint in plain words."""
    shell = get_ipython()
    if shell is not None:
        shell.events.register("post_run_cell", _explain_error)  # which adds it only once


def _explain_error(result: Any) -> None:
    error = result.error_before_exec or result.error_in_exec
    if isinstance(error, Exception):  # and not the stop button
        say(f"**Hint:** {hints.about_error(error, get_ipython().user_ns)}")


def load_chapter(chapter: str, namespace: dict[str, Any]) -> None:
    """Run a chapter's code without showing it, so that its exercises can be done in another notebook.

    Parameters
    ----------
    chapter
        The chapter's name.
    namespace
        The notebook's ``globals()``. It gains the chapter's names, and keeps any value that it has already.
    """
    for name, value in names_of(Lesson(find_chapter(chapter).name)).items():
        namespace.setdefault(name, value)
    say("Ready.")

"""What ties a chapter's notebook to its parameters, its output files and its exercises."""

import ast
import base64
import json
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from IPython.display import display

import safetybook
from safetybook import _output
from safetybook._catalog import find_chapter
from safetybook._parameters import FILE_PARAMETERS, check_names, read_with, settle
from safetybook.present import number, say

__all__ = ["Report", "answer", "check"]

Records = TypeVar("Records")


class Report:
    """A chapter's parameters and results.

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
        check_names(self._chapter, _injected_only(namespace.get("In", [])))
        self.parameters = settle(self._chapter, {name: namespace.get(name) for name in self._chapter.parameters})
        namespace.update(self.parameters)
        self._readings: tuple[Any, ...] = ()

    def read(self, reader: Callable[..., Records]) -> Records:
        """Call one of `safetybook.records`' readers with the parameters that concern it."""
        records = read_with(reader, self.parameters)
        self._readings = records.readings
        return records

    def save(self, results: dict[str, Any], **tables: pd.DataFrame | dict[str, Any] | None) -> None:
        """Write ``results.json`` and each table as CSV (a dict as GeoJSON), if ``output_dir`` is set."""
        if not self.parameters["output_dir"]:
            return
        if stage := os.environ.get(_output.STAGE_VARIABLE):
            self._write(Path(stage), results, tables)
            return
        folder = Path(self.parameters["output_dir"]).expanduser()
        with _output.staging(folder) as scratch:
            self._write(scratch, results, tables)
            _output.publish(scratch, folder, map(self.parameters.get, FILE_PARAMETERS))

    def _write(self, folder: Path, results: dict[str, Any], tables: dict[str, Any]) -> None:
        if skipped := [r.skipped.assign(file=r.name) for r in self._readings if len(r.skipped)]:
            tables["skipped"] = pd.concat(skipped)
        for name, table in tables.items():
            if isinstance(table, dict):
                (folder / f"{table.get('name', name)}.geojson").write_text(
                    json.dumps(table, allow_nan=False), encoding="utf-8"
                )
            elif table is not None:
                text = _output.to_csv(table)  # Excel needs a byte-order mark to see that text is UTF-8
                (folder / f"{name}.csv").write_text(
                    text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline=""
                )
        inputs = [{"name": r.name, "sha256": r.sha256, "rows": r.rows, "notes": r.notes} for r in self._readings]
        about = {
            "chapter": self._chapter.name,
            "format": 1,
            "version": safetybook.__version__,
            "parameters": self.parameters,
            "input_sha256": inputs[0]["sha256"] if inputs else None,
            "inputs": inputs,
        }
        _output.write_json(folder / _output.RESULTS, results | about)


def _injected_only(history: list[str]) -> list[str]:
    """Return the names that papermill's cell set and no cell before it did."""
    declared: set[str] = set()
    for source in history:
        if source.startswith("# Parameters\n"):
            assigned = [
                node
                for node in ast.walk(ast.parse(source))
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
            ]
            return [node.id for node in assigned if node.id not in declared]
        declared.update(re.findall(r"^(\w+) *=", source, re.M))
    return []


def answer(name: str, value: float, hint: str) -> None:
    """Show an exercise's numeric answer. The course kit turns this call into a student's check.

    ``name`` is the variable that the student is asked to set, and ``hint`` is shown for a wrong value.
    """
    key = {"name": name, "value": float(f"{value:.6g}"), "hint": hint}
    display({"text/markdown": f"`{name}` is **{number(value)}**."}, metadata={"answer": key}, raw=True)


def check(value: Any, key: str) -> None:
    """Tell a student whether an answer is within 1% of the solution's, and give a hint when it is not."""
    wanted = json.loads(base64.b64decode(key))
    if value is None:
        say(f"`{wanted['name']}` is not answered yet.")
        return
    try:
        right = math.isclose(float(value), wanted["value"], rel_tol=0.01, abs_tol=1e-9)
    except (TypeError, ValueError):
        say(f"**Not yet.** `{wanted['name']}` should be a single number.")
        return
    say(f"**Right:** `{wanted['name']}`." if right else f"**Not yet:** `{wanted['name']}`. Hint: {wanted['hint']}")

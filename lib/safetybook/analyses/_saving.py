"""``results.json`` and the tables beside it."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import safetybook
from safetybook import _output
from safetybook._parameters import FILE_PARAMETERS, each_file, recorded
from safetybook._paths import user_path
from safetybook.present._reading import warnings_of

FORMAT = 1


def provenance(chapter: str, parameters: Mapping[str, Any], readings: Sequence[Any]) -> dict[str, Any]:
    """Return what every ``results.json`` says of how it was made."""
    inputs = [
        {
            "name": reading.name,
            "sha256": reading.sha256,
            "rows": reading.rows,
            "notes": reading.notes,
            "row_meaning": reading.row_meaning,
            "columns": reading.columns,
        }
        for reading in readings
    ]
    return {
        "warnings": warnings_of(readings),
        "chapter": chapter,
        "format": FORMAT,
        "version": safetybook.__version__,
        "parameters": recorded(parameters),
        "input_sha256": inputs[0]["sha256"] if inputs else None,
        "inputs": [
            entry for whole, reading in zip(inputs, readings, strict=True) for entry in _by_file(whole, reading)
        ],
    }


def _by_file(whole: dict[str, Any], reading: Any) -> list[dict[str, Any]]:
    """Give each of several files that were read as one its own entry. The first has the notes on all."""
    if not reading.files:
        return [whole]
    first, *others = ({"name": name, "sha256": sha256, "rows": rows} for name, sha256, rows in reading.files)
    return [whole | first, *(whole | other | {"notes": ()} for other in others)]


def skipped_rows(readings: Sequence[Any]) -> pd.DataFrame | None:
    skipped = [reading.skipped.assign(file=reading.name) for reading in readings if len(reading.skipped)]
    return pd.concat(skipped, ignore_index=True) if skipped else None


def csv_file(table: pd.DataFrame) -> bytes:
    text = _output.to_csv(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")  # Excel needs the mark to see UTF-8


def geojson_file(features: dict[str, Any]) -> bytes:
    return json.dumps(features, allow_nan=False).encode()


def input_paths(parameters: Mapping[str, Any]) -> list[Path]:
    """Return the files that were read, which no output may replace."""
    names = recorded(parameters)
    return [user_path(file).absolute() for name in FILE_PARAMETERS for file in each_file(names.get(name))]


def write_folder(folder: str | Path, results: dict[str, Any], files: Mapping[str, bytes], inputs: list[Path]) -> None:
    """Write the results and the other files, whole or not at all."""
    folder = user_path(folder)
    with _output.staging(folder) as stage:
        _output.write_json(stage / _output.RESULTS, results)
        for name, content in files.items():
            (stage / name).write_bytes(content)
        _output.publish(stage, folder, inputs)

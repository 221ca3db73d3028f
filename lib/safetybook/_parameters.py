"""Parameters arrive as text, as YAML or as papermill's guesses. Here they become what the chapters expect."""

import datetime
import inspect
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from safetybook import InputError
from safetybook._catalog import Chapter
from safetybook._paths import user_path
from safetybook._words import quoted, suggestion

_Rule = tuple[Callable[[float], bool], str]
_POSITIVE: _Rule = (lambda value: 0 < value <= 1e6, "a number above zero, up to a million")
_NUMBERS: dict[str, _Rule] = {
    "confidence": (lambda value: 0.5 <= value <= 0.9999, "a number from 0.5 to 0.9999, such as 0.95"),
    "seed": (lambda value: 0 <= value < 2**32 and value % 1 == 0, "a whole number from 0 to 4294967295"),
    "horizon_days": _POSITIVE,
    "horizon_hours": (lambda value: value > 0, "a number above zero"),
    "per": (lambda value: 1e-6 <= value <= 1e15, "a number above zero, such as 1000 or 1000000"),
    "horizon_years": _POSITIVE,
    "years": _POSITIVE,
    "year": (lambda value: 1800 <= value < 2200 and value % 1 == 0, "a year of four digits, such as 2024"),
    "year_starts": (lambda value: value in range(1, 13), "a month's number, from 1 to 12"),
    "fatality_weight": (lambda value: value >= 1, "a number of 1 or more, such as 50"),
    "budget": (lambda value: value >= 0, "an amount of zero or more, such as 1500000"),
    "least_deaths": (lambda value: value >= 1 and value % 1 == 0, "a whole number of 1 or more"),
    "future_workers": (lambda value: 1 <= value <= 5e6 and value % 1 == 0, "a head count of 1 or more"),
    "rate_reduction": (lambda value: 0 <= value < 1, "a share from 0 up to 1, such as 0.15 for 15%"),
    "loss_to_yuan": _POSITIVE,
    "length_km": (lambda value: 0 < value <= 1e8, "a length above zero, in kilometres"),
    "target": (lambda value: 0 <= value <= 1e9, "a rate of zero or more, in the report's unit, such as 2.5"),
}
FILE_PARAMETERS = ("data", "exposure", "accidents", "remedies", "regions", "freight", "workers")
A_TABLE = "<DataFrame>"
_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Unchosen(str):
    """A default that the user left alone. It equals the same text chosen on purpose, and can be told from it."""


def is_chosen(chapter: Chapter, name: str, value: Any) -> bool:
    """Say whether a settled parameter was set by the user, as far as that can make a difference."""
    if isinstance(value, str):
        return not isinstance(value, Unchosen)
    return bool(value != chapter.parameters[name].default)


def check_names(chapter: Chapter, names: Iterable[str]) -> None:
    for name in names:
        if name not in chapter.parameters:
            raise InputError(
                f"{chapter.name} has no parameter {quoted(name)}.{suggestion(name, chapter.parameters)} "
                f"'safetybook list {chapter.name}' shows them all."
            )


def settle(chapter: Chapter, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every parameter of the chapter, checked and in its proper type."""
    check_names(chapter, given)
    settled = {}
    for name, parameter in chapter.parameters.items():
        value = _convert(name, given.get(name))
        if value is None and isinstance(parameter.default, str):
            value = Unchosen(parameter.default)
        settled[name] = parameter.default if value is None else value
    return settled


def recorded(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return settled parameters as ``results.json`` keeps them: a file by its name, and a table by a mark."""
    return {name: _file_name(value) if name in FILE_PARAMETERS else value for name, value in parameters.items()}


def each_file(value: Any) -> list[Any]:
    """Return what a parameter that names one file or several holds, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _file_name(value: Any) -> str | list[Any] | None:
    if value is None:
        return None
    if parts := getattr(value, "_parts", None):  # an OpenFile of several
        value = parts
    if isinstance(value, list | tuple):
        return [_file_name(file) for file in value]
    return A_TABLE if _is_table(value) else str(value)


def _is_table(value: Any) -> bool:
    return getattr(value, "ndim", 0) > 0


def _convert(name: str, value: Any) -> Any:
    if isinstance(value, Unchosen):
        return None
    if name in FILE_PARAMETERS:
        return _files(name, value)
    return _setting(name, value)


def _files(name: str, value: Any) -> Any:
    if isinstance(value, str):
        value = _several_paths(value) or value
    if isinstance(value, list | tuple):
        files = [os.fspath(file) if isinstance(file, os.PathLike) else file for file in value]
        return files[0] if len(files) == 1 and isinstance(files[0], str) else files
    if isinstance(value, str | os.PathLike | numbers.Number):
        return _setting(name, value)
    return value  # records in memory, which the reader takes or refuses


def _setting(name: str, value: Any) -> Any:
    if _is_table(value) and value.ndim > 1:
        raise InputError(f"{name} is a table. Only a parameter that names a file takes one.")
    if _is_table(value):
        value = list(value)
    if value is None or str(value).strip() in ("", "None"):
        return None
    if name in ("skip_bad_rows", "blank_is_zero", "running_total"):
        return switch(name, value)
    if name in _NUMBERS:
        return _number(name, value)
    if name in ("date_order", "decimal"):
        return str(value).lower()
    return _text(value, ";" if name in ("where", "defaults", "devices") else ",")


def _several_paths(text: str) -> list[str]:
    """Split a text that names no file into the files that it names with commas, as after ``-p``."""
    if "," not in text or os.path.lexists(user_path(text)):
        return []
    paths = [part.strip(" '\"") for part in text.strip("[]").split(",")]
    exist = [os.path.lexists(user_path(path)) or os.path.lexists(user_path(path.partition("#")[0])) for path in paths]
    return paths if all(paths) and all(exist) else []


def switch(name: str, value: Any) -> bool:
    if str(value).lower() not in _SWITCH:
        raise InputError(f"{name} is {quoted(value)}. Give true or false.")
    return _SWITCH[str(value).lower()]


def _number(name: str, value: Any) -> float:
    allowed, wanted = _NUMBERS[name]
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and allowed(number)):
        raise InputError(f"{name} is {quoted(value)}. Give {wanted}.")
    return int(number) if number.is_integer() else number


def _text(value: Any, separator: str) -> str:
    """Write a value as it would be typed after ``-p``."""
    if isinstance(value, Mapping):
        return separator.join(f"{_with_sign(key)}{_text(item, ',')}" for key, item in value.items())
    if isinstance(value, list | tuple) or _is_table(value):
        return separator.join(map(str, value))
    if isinstance(value, datetime.datetime):
        return str(value.date())
    return str(value)


def _with_sign(key: Any) -> str:
    """Put an equals sign after a mapping's key, unless it ends in a sign of its own, as "age >=" does."""
    text = str(key).rstrip()
    return text if text.endswith(("<", ">", "<=", ">=", "!=")) else f"{text}="


def read_with(reader: Callable[..., Any], parameters: Mapping[str, Any]) -> Any:
    """Call a reader with those of the parameters that it takes."""
    from safetybook.records._tables.reading import Options

    taken = {*inspect.signature(reader).parameters, *(option.name for option in fields(Options))}
    return reader(**{name: value for name, value in parameters.items() if name in taken})


def load_yaml(path: Path) -> dict[str, Any]:
    """Read a parameter file. Every value stays text, so that 007 and 1:30 are not turned into numbers."""
    import yaml

    try:
        given = yaml.load(user_path(path).read_bytes(), yaml.BaseLoader) or {}
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path after -f.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f" at line {mark.line + 1}" if mark else ""
        raise InputError(f"{path} is not valid YAML{line}. Write one 'name: value' on each line.") from None
    if not isinstance(given, dict):
        raise InputError(f"{path} does not hold parameters. Write one 'name: value' on each line.")
    return {name: None if value in ("null", "~") else value for name, value in given.items()}

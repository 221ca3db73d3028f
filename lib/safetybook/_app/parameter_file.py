"""The parameter file that repeats a report. Its chapter is in a comment, since every name must be a parameter."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from safetybook import InputError
from safetybook._app.uploads import base_name
from safetybook._catalog import CHAPTERS, Chapter, find_chapter
from safetybook._parameters import FILE_PARAMETERS, each_file, is_chosen, load_yaml, recorded, settle

NAME = "parameters.yaml"
SUFFIXES = (".yaml", ".yml")
_TABLE_NAME = re.compile(r"\.(csv|tsv|tab|txt|xls[xmb]?|ods|zip|gz|bz2|xz|jsonl?|parquet|html?)(#.*)?$", re.I)
_HEADING = """\
# chapter: {chapter}
# To repeat the report, drop this file on the page with the records. Or, in the folder that holds them all:
#   safetybook run {chapter} -f {name}
#   papermill BOOK/chapters/{chapter}.ipynb out.ipynb -f {name} -p output_dir results
"""
_ABOUT_THE_END = "# Records after the day in 'end' are left out. For a later report, change that line or delete it.\n"


class Stored(NamedTuple):
    chapter: Chapter | None  # a file that was written by hand may not say
    choices: dict[str, str]
    uses: dict[str, str]  # the parameter of each file that it names


def names_a_file(text: str) -> bool:
    return bool(_TABLE_NAME.search(text))


def book_and_sheet(name: str) -> tuple[str, str]:
    """Split a file's name from the sheet that it may name.

    >>> book_and_sheet("log.xlsx#Hours"), book_and_sheet("mine #2.csv")
    (('log.xlsx', 'Hours'), ('mine #2.csv', ''))
    """
    book, _, sheet = name.rpartition("#")
    return (book, sheet) if names_a_file(book) else (name, "")


def written(chapter: Chapter, parameters: Mapping[str, Any]) -> str:
    """Write the settled parameters that the user chose."""
    chosen = {name: value for name, value in recorded(parameters).items() if is_chosen(chapter, name, value)}
    body = yaml.safe_dump(chosen, sort_keys=False, allow_unicode=True)
    reminder = _ABOUT_THE_END if "end" in chosen else ""
    return _HEADING.format(chapter=chapter.name, name=NAME) + reminder + body


def read(path: Path) -> Stored:
    given = load_yaml(path)
    if not given and not _stated_chapter(path):
        raise InputError(f"{path.name} does not hold parameters. Write one 'name: value' on each line.")
    chapter = _stated_chapter(path) or max(CHAPTERS.values(), key=lambda one: len(given.keys() & one.parameters.keys()))
    fits_any = all(given.keys() <= one.parameters.keys() for one in CHAPTERS.values())
    choices = _as_typed(chapter, given)
    uses: dict[str, str] = {}
    for name in FILE_PARAMETERS:
        files = [base_name(str(file)) for file in each_file(given.get(name))]
        for book, sheet in map(book_and_sheet, files):
            uses.setdefault(book, name)
            if sheet and uses[book] == "data":  # the records' own workbook, whatever it is called next month
                choices |= {"sheet": sheet} if name == "data" else {name: f"#{sheet}"}
            elif names_a_file(book):
                choices[name] = ", ".join(files)
    choices = {name: value for name, value in choices.items() if name not in ("data", "output_dir")}
    return Stored(_stated_chapter(path) if fits_any else chapter, choices, uses)


def _stated_chapter(path: Path) -> Chapter | None:
    stated = re.search(r"^# chapter: *(\S+)", path.read_text(encoding="utf-8-sig", errors="replace"), re.M)
    return find_chapter(stated[1]) if stated else None


def _as_typed(chapter: Chapter, given: Mapping[str, Any]) -> dict[str, str]:
    """Return lists, mappings and switches as they would be typed into the form."""
    settled = settle(chapter, given)
    chosen = {name: settled[name] for name in given if is_chosen(chapter, name, settled[name])}
    return {name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in chosen.items()}

"""A file that is read once, however many readers use it."""

import copy
import hashlib
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeAlias, cast

import pandas as pd

from safetybook import InputError
from safetybook._paths import user_path
from safetybook._words import listed, quoted
from safetybook.records._files.document import Contents, Document, refuse_sheet
from safetybook.records._files.frame import Frame
from safetybook.records._tables.finding.header import find_header
from safetybook.records._tables.finding.layout import head_of
from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.tidy import SHEET, Tidy, TidyRecords, Wanted
from safetybook.records._tables.parts.joined import Joined, JoinedRecords, about
from safetybook.records._tables.parts.sheets import choose_sheets
from safetybook.records._tables.reshaping.forms import form_as_table
from safetybook.records._tables.reshaping.shaping import reshaped, with_label, with_period_of_sheet
from safetybook.records._tables.text.across import read_heading, year_in

_OneFile: TypeAlias = str | os.PathLike[str] | pd.DataFrame


class OpenFile:
    """A file, or a DataFrame, that is read and parsed only once. A reader takes it wherever it takes a path.

    The file is read at first use, and later changes on disk are not seen. Each column, and the dates, numbers
    and labels in it, are worked out when a reader first needs them and then kept, so a further read with another
    ``where`` costs little more than its own rows. Nothing that one read does can change the result of another.

    It holds no handle, lock or thread, so it can be pickled and used after a fork. To share the work among
    processes, make one read with it before forking. ``str()`` gives the path as it was given.

    Parameters
    ----------
    data
        A path or a DataFrame, or a list of them that make one record. ``book.xlsx#Hours`` names a sheet.
    name
        What messages call it. By default the file's name, or "DataFrame".

    Examples
    --------
    >>> from safetybook import data_file
    >>> from safetybook.records import read_log
    >>> log = OpenFile(data_file("ri-9088/log.csv"))
    >>> [read_log(log, start=year, end=year).timeline.events for year in (1980, 1981)]
    [88, ...]
    """

    def __init__(self, data: "_OneFile | Sequence[_OneFile | OpenFile]", name: str | None = None) -> None:
        self.path: Path | None = None
        self._sheet: str | None = None
        self._taken: str | None = None  # the sheet that another parameter names
        self._frame: Frame | None = None
        self._parts: list[OpenFile] = []
        if isinstance(data, list | tuple):
            self._parts = _open_each(data, "data")
            self.name = name or listed(_labels(self._parts), 3)
            self._given = ", ".join(map(str, self._parts))
        elif isinstance(data, pd.DataFrame):
            self._frame = Frame(data)
            self.name = self._given = name or "DataFrame"
        else:
            _check_path(data, "data")
            self._given = os.fspath(cast(str, data))
            self.path, self._sheet = _path_and_sheet(self._given)
            self.name = name or self.path.name
        self._by_request: dict[tuple, tuple[Tidy, list[str]]] = {}
        self._by_place: dict[tuple, Source] = {}

    def __str__(self) -> str:
        return self._given

    def __repr__(self) -> str:
        return f"OpenFile({self._given!r})"

    @cached_property
    def sha256(self) -> str:
        """The checksum of the file's bytes, of the DataFrame's names and cells, or of several files' checksums."""
        if self._parts:
            return hashlib.sha256(" ".join(part.sha256 for part in self._parts).encode()).hexdigest()
        if self._frame is not None:
            return self._frame.sha256()
        return self._document.sha256()

    @cached_property
    def _document(self) -> Document:
        assert self.path is not None
        return Document(self.path)

    def _contents(self, sheet: str | None, encoding: str | None) -> Contents:
        if self._frame is None:
            return self._document.contents(sheet, encoding)
        refuse_sheet(sheet, self.name)
        return Contents({"": self._frame}, [], [])

    def _files(self, records: TidyRecords) -> tuple[tuple[str, str, int], ...]:
        """Return the name, checksum and number of records of each file, if there are several."""
        if not (self._parts and isinstance(records, JoinedRecords)):
            return ()
        return tuple(
            (label, part.sha256, sum(size for own, size in records.sizes.items() if own.split(", sheet '")[0] == label))
            for label, part in zip(_labels(self._parts), self._parts, strict=True)
        )

    def _source(self, sheet: str | None, encoding: str | None, wanted: Wanted) -> tuple[Tidy, list[str]]:
        """Return the table that a reader finds, which depends on what it wants, and the notes on finding it."""
        request = (sheet, encoding, wanted, self._taken)
        if request not in self._by_request:
            tables, notes = self._tables(sheet, encoding, wanted)
            table = Joined(tables, self.name, wanted.known) if len(tables) > 1 else next(iter(tables.values()))
            self._by_request[request] = table, notes
        return self._by_request[request]

    def _tables(self, sheet: str | None, encoding: str | None, wanted: Wanted) -> tuple[dict[str, Tidy], list[str]]:
        """Return each table that belongs to the record, by what messages call it."""
        if not self._parts:
            return self._sheets(sheet or self._sheet, encoding, wanted)
        tables: dict[str, Tidy] = {}
        notes = []
        for label, part in zip(_labels(self._parts), self._parts, strict=True):
            own, own_notes = part._sheets(part._sheet or sheet, encoding, wanted, named_by_year=True)
            tables |= {f"{label}, {title}" if len(own) > 1 else label: table for title, table in own.items()}
            notes += [about(label, note) for note in own_notes]
        return tables, notes

    def _sheets(
        self, sheet: str | None, encoding: str | None, wanted: Wanted, named_by_year: bool = False
    ) -> tuple[dict[str, Tidy], list[str]]:
        contents = self._contents(sheet, encoding)
        written = contents.grids
        if wanted.amount:
            contents = contents._replace(grids={title: form_as_table(grid) for title, grid in written.items()})
        titles, notes = choose_sheets(contents, wanted, self.name, self._taken)
        if forms := [quoted(title) for title in titles if contents.grids[title] is not written[title]]:
            sheets = f" (sheet {listed(forms)})" if contents.titles else ""
            notes.append(f"A form was read as one row, of its year, cases and hours{sheets}.")
        by_name = len(titles) > 1 and not any(read_heading(title) or year_in(title) for title in titles)
        tables = {}
        for title in titles:
            grid = contents.grids[title]
            head = head_of(grid)
            header = find_header(grid, head, wanted, self.name)
            place = (sheet, encoding, title, header, bool(wanted.amount))
            if place not in self._by_place:
                self._by_place[place] = Source(grid, head, header, self.name, bool(wanted.amount))
            table = reshaped(
                self._by_place[place], wanted, self.name if named_by_year and not year_in(title) else title
            )
            if by_name and wanted.amount and SHEET not in table.columns:
                table = with_label(table, SHEET, title, [])
            elif len(titles) > 1 and wanted.amount:
                table = with_period_of_sheet(table, title)
            tables[f"sheet {quoted(title)}"] = table
        return tables, contents.notes + notes


File: TypeAlias = _OneFile | OpenFile | Sequence[_OneFile | OpenFile]


def open_file(data: File, parameter: str = "data") -> OpenFile:
    """Open whatever was given for a parameter that names a file."""
    if isinstance(data, OpenFile):
        return data
    if isinstance(data, pd.DataFrame):
        return OpenFile(data, None if parameter == "data" else f"{parameter} DataFrame")
    if isinstance(data, list | tuple):
        files = _open_each(data, parameter)
        return files[0] if len(files) == 1 else OpenFile(files)
    _check_path(data, parameter)
    return OpenFile(data)


def apart_from(data: File, other: object) -> File:
    """Return the data, set to pass over the sheet that ``other`` names if that is in the same workbook."""
    if not (isinstance(other, OpenFile) or (isinstance(other, str | os.PathLike) and "#" in str(other))):
        return data
    file, second = open_file(data), open_file(other)
    if not (second._sheet and second.path and file.path and file.path.resolve() == second.path.resolve()):
        return data
    apart = copy.copy(file)
    apart._document, apart._taken = file._document, second._sheet
    return apart


def _open_each(files: Sequence[File], parameter: str) -> list[OpenFile]:
    if not files or not all(isinstance(file, str | os.PathLike | pd.DataFrame | OpenFile) for file in files):
        _check_path(files, parameter)
    opened = [open_file(file, parameter) for file in files]
    return [part for file in opened for part in file._parts or [file]]


def _labels(files: list[OpenFile]) -> list[str]:
    """Name each file so that no two are alike."""
    for labels in ([file.name for file in files], [str(file) for file in files]):
        if len(set(labels)) == len(files):
            return labels
    return [f"{file.name} {number}" for number, file in enumerate(files, 1)]


def _check_path(data: object, parameter: str) -> None:
    if isinstance(data, str | os.PathLike):
        return
    if isinstance(data, pd.Series | pd.Index):
        remedy = "Name what it holds, as in .to_frame(name='date')"
    elif hasattr(data, "read"):
        remedy = "Give the file's path, or read it with pandas first"
    else:
        remedy = "Make one with named columns, such as pandas.DataFrame({'date': dates})"
    raise InputError(f"{parameter} must be a path or a DataFrame, and is of type {type(data).__name__}. {remedy}.")


def _path_and_sheet(given: str) -> tuple[Path, str | None]:
    path = user_path(given)
    book, _, sheet = path.name.rpartition("#")
    if book and not os.path.lexists(path) and os.path.lexists(path.parent / book):
        return path.parent / book, sheet
    return path, None

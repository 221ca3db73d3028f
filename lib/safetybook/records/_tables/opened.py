"""A file that is read once, however many readers use it."""

import os
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from safetybook import InputError
from safetybook._paths import user_path
from safetybook.records._files.document import Contents, Document, refuse_sheet
from safetybook.records._files.frame import Frame
from safetybook.records._tables.layout import choose_sheet, find_header_of, head_of
from safetybook.records._tables.source import Source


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
        A path or a DataFrame. ``book.xlsx#Hours`` names one sheet.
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

    def __init__(self, data: str | os.PathLike[str] | pd.DataFrame, name: str | None = None) -> None:
        self.path: Path | None = None
        self._sheet: str | None = None
        self._frame: Frame | None = None
        if isinstance(data, pd.DataFrame):
            self._frame = Frame(data)
            self.name = self._given = name or "DataFrame"
        else:
            _check_path(data, "data")
            self._given = os.fspath(data)
            self.path, self._sheet = _path_and_sheet(self._given)
            self.name = name or self.path.name
        self._by_request: dict[tuple, Source] = {}
        self._by_place: dict[tuple, Source] = {}

    def __str__(self) -> str:
        return self._given

    def __repr__(self) -> str:
        return f"OpenFile({self._given!r})"

    @cached_property
    def sha256(self) -> str:
        """The checksum of the file's bytes, or of the DataFrame's names and cells."""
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

    def _source(self, sheet: str | None, encoding: str | None, known: frozenset[str]) -> Source:
        """Return the table that a reader finds, which depends on the column names that it knows."""
        sheet = sheet or self._sheet
        request = (sheet, encoding, known)
        if request not in self._by_request:
            contents = self._contents(sheet, encoding)
            title, notes = choose_sheet(contents, known, self.name)
            grid = contents.grids[title]
            head = head_of(grid)
            header = find_header_of(grid, head, known, self.name)
            place = (sheet, encoding, title, header)
            if place not in self._by_place:
                self._by_place[place] = Source(grid, head, header, self.name, contents.notes + notes)
            self._by_request[request] = self._by_place[place]
        return self._by_request[request]


File: TypeAlias = str | os.PathLike[str] | pd.DataFrame | OpenFile


def open_file(data: File, parameter: str = "data") -> OpenFile:
    """Open whatever was given for a parameter that names a file."""
    if isinstance(data, OpenFile):
        return data
    if isinstance(data, pd.DataFrame):
        return OpenFile(data, None if parameter == "data" else f"{parameter} DataFrame")
    _check_path(data, parameter)
    return OpenFile(data)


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

"""From a path to the bytes of one table, through any zip, gzip or bz2 wrapping."""

import bz2
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from safetybook import InputError
from safetybook._words import listed, quoted, suggestion
from safetybook.records import _limits

_TABLES = {".csv", ".tsv", ".txt", ".psv", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
_RECORDS = {".json", ".jsonl", ".ndjson"}  # which beside a table only describe it
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_GZIP = b"\x1f\x8b"
_BZ2 = re.compile(rb"BZh[1-9]1AY&SY")
_ZIP = b"PK\x03\x04"
_EMPTY_ZIP = b"PK\x05\x06"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}  # of xlsx and of ods, which are zip files too
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError, ValueError)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the file inside it.")
        if not path.exists():
            beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"There is no file {path}.{suggestion(path.name, beside) or ' Check the path.'}")
        if not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Save the table to a file first.")
        _limits.check(path.stat().st_size, _limits.BYTES, path.name, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None


def is_workbook(data: bytes) -> bool:
    """Tell a workbook from text. `unpack` has already opened any other zip file."""
    return data.startswith((OLD_OFFICE, _ZIP))


def unpack(data: bytes, name: str, wanted: str | None) -> tuple[bytes, str | None]:
    """Return the table's bytes, and its name inside the archive if it was in one."""
    try:
        if data.startswith(_GZIP):
            return _expand(gzip.open, data, name), None
        if _BZ2.match(data):
            return _expand(bz2.open, data, name), None
        if data.startswith((_ZIP, _EMPTY_ZIP)):
            return _unzip(data, name, wanted)
    except InputError:
        raise
    except _DAMAGED:
        raise InputError(
            f"{name} is damaged, cut short or locked with a password. Save or download it again."
        ) from None
    return data, None


def _expand(opener: Callable[[io.BytesIO], Any], data: bytes, name: str) -> bytes:
    with opener(io.BytesIO(data)) as stream:
        size = 0
        while piece := stream.read(1 << 24):  # the size is not stated, so measure before keeping
            size += len(piece)
            _limits.check(size, _limits.BYTES, f"{name}, unpacked,", "bytes or more")
        stream.seek(0)
        return stream.read(size)


def _unzip(data: bytes, name: str, wanted: str | None) -> tuple[bytes, str | None]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_unpacked_size(archive, name)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return data, None
        member = _choose_member(archive.namelist(), name, wanted)
        inner = archive.read(member)
    if inner.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(inner)) as workbook:
            _check_unpacked_size(workbook, name)
    return inner, member


def _check_unpacked_size(archive: zipfile.ZipFile, name: str) -> None:
    size = sum(member.file_size for member in archive.infolist())
    _limits.check(size, _limits.BYTES, f"{name}, unpacked,", "bytes")


def _choose_member(members: list[str], name: str, wanted: str | None) -> str:
    """Return the table that was asked for, or else the only one."""
    paths = {member: PurePosixPath(member) for member in members if not member.startswith("__MACOSX")}
    tables = [member for member, path in paths.items() if path.suffix.lower() in _TABLES]
    tables = tables or [member for member, path in paths.items() if path.suffix.lower() in _RECORDS]
    chosen = [member for member in tables if wanted in (member, paths[member].name)]
    if not chosen:
        chosen = [member for member in tables if not paths[member].name.lower().startswith(("readme", "licen"))]
    if not chosen:
        raise InputError(f"{name} holds no CSV, text or spreadsheet file. Unpack it and name the table.")
    if len(chosen) > 1:
        raise InputError(f"{name} holds several tables: {listed(map(quoted, chosen))}. Name one with sheet.")
    return chosen[0]

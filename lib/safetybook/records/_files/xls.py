"""What the binary records of an old xls file say that the workbook reader leaves out."""

import struct
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from safetybook.records._files.archives import OLD_OFFICE
from safetybook.records._files.sheet import Marks

_BOOK = "Workbook\0".encode("utf-16-le")
_ENTRY, _SMALL_SECTOR, _SMALL_STREAM = 128, 64, 4096  # bytes
_FORMULA, _END, _DATE_SYSTEM, _SHEET, _CALCULATED, _ROW = 0x06, 0x0A, 0x22, 0x85, 0x1C1, 0x208
_HIDDEN = 0x20
_EMPTY_RESULT = (3, 0xFFFF)


def read_marks(data: bytes, titles: list[str]) -> dict[str, Marks]:
    """Return the marks of all the sheets, whose ``titles`` come in order. Another kind of workbook has none."""
    if not data.startswith(OLD_OFFICE):
        return {}
    stream = _workbook_stream(data)
    book = list(_records(stream, 0))
    from_1904 = (_DATE_SYSTEM, b"\x01\x00") in book
    calculated = any(kind == _CALCULATED for kind, _ in book)
    starts = [int.from_bytes(body[:4], "little") for kind, body in book if kind == _SHEET]
    return {title: _marks(stream, start, from_1904, calculated) for title, start in zip(titles, starts, strict=False)}


def _marks(stream: bytes, start: int, from_1904: bool, calculated: bool) -> Marks:
    """A program that cannot compute formulas stores an empty text as the result of every one."""
    hidden = []
    empty: dict[int, list[int]] = defaultdict(list)
    for kind, body in _records(stream, start):
        if kind == _ROW and body[12] & _HIDDEN:
            hidden.append(int.from_bytes(body[:2], "little"))
        elif kind == _FORMULA and not calculated:
            row, column, *result = struct.unpack_from("<HHxxB5xH", body)
            calculated = tuple(result) != _EMPTY_RESULT
            empty[column].append(row)
    return Marks((), hidden, {} if calculated else dict(empty), from_1904)


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record, up to the end of the part that begins at ``place``."""
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        if kind == _END:
            return
        place += 4 + size
        yield kind, stream[place - size : place]


def _workbook_stream(data: bytes) -> bytes:
    """Put the workbook together from the sectors of a compound file. One from before Excel 97 comes out empty."""
    size = 1 << data[30]
    sectors = _pieces(data[size:], size)
    first_entry, first_small, further, number_of_further = struct.unpack_from("<i8xi4xii", data, 48)
    index = _numbers(data[76:512])  # of the sectors that say which sector follows which
    for _ in range(min(number_of_further, len(sectors))):
        *more, further = _numbers(sectors[further])
        index += more
    following = _numbers(b"".join(sectors[place] for place in index if 0 <= place < len(sectors)))
    entries = _pieces(_chain(sectors, following, first_entry), _ENTRY)
    entry = next((entry for entry in entries if entry.startswith(_BOOK)), None)
    if entry is None:
        return b""
    first, length = _extent(entry)
    if length < _SMALL_STREAM:  # it lies in smaller sectors, inside the first entry's stream
        small = _pieces(_chain(sectors, following, _extent(entries[0])[0]), _SMALL_SECTOR)
        sectors, following = small, _numbers(_chain(sectors, following, first_small))
    return _chain(sectors, following, first)[:length]


def _extent(entry: bytes) -> tuple[int, int]:
    """Return a stream's first sector and its length."""
    return struct.unpack_from("<iI", entry, 116)


def _pieces(data: bytes, size: int) -> list[bytes]:
    return [data[place : place + size] for place in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return np.frombuffer(data, "<i4", len(data) // 4).tolist()


def _chain(sectors: list[bytes], following: list[int], place: int) -> bytes:
    found = {}
    while 0 <= place < min(len(sectors), len(following)) and place not in found:
        found[place] = sectors[place]
        place = following[place]
    return b"".join(found.values())

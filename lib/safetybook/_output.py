"""Writing results: safe CSV, strict JSON, and a folder that is replaced whole or not at all."""

import datetime
import errno
import json
import math
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from safetybook._errors import InputError
from safetybook._paths import user_path
from safetybook._scratch import scratch, sweep
from safetybook._signals import uninterrupted

if TYPE_CHECKING:
    import pandas as pd

RESULTS = "results.json"
DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NOT_THE_DISKS_FAULT = (None, errno.ENOMEM, errno.EPIPE)
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
_EMPTY_FIELD = '""'  # alone on its line, which would otherwise be skipped as blank


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def to_csv(table: "pd.DataFrame") -> str:
    """Return a table as CSV that is safe to open in a spreadsheet."""
    columns = [[_field(inert(name)), *_fields(column)] for name, column in table.items()]
    lines = map(",".join, zip(*columns, strict=True))
    return "".join(f"{line or _EMPTY_FIELD}\n" for line in lines) or "\n"


def _fields(column: "pd.Series") -> list[str]:
    """Write each distinct value once. On a national inventory, pandas' own ``to_csv`` is most of the run."""
    import numpy as np

    if column.dtype.kind == "O":
        column = column.astype(object).map(inert)  # which also finds the type of a column that holds only numbers
    if column.dtype == object:  # where 1 and True would count as one value
        return [_field(cell) for cell in column.where(column.notna(), "")]
    if column.dtype.kind == "f":
        codes, distinct = (column + 0.0).factorize()  # adding zero turns -0 into 0
        written = [f"{value:.12g}" for value in distinct.tolist()]
    else:
        codes, distinct = column.factorize()
        written = [_field(value) for value in distinct.astype(str).tolist()]
    return np.array([*written, ""], dtype=object)[codes].tolist()  # a missing value's code is -1


def _field(cell: object) -> str:
    text = str(cell)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def jsonable(value: Any) -> Any:
    """Return plain JSON types. NaN and infinity, which JSON lacks, become null."""
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(jsonable(value), indent=1, allow_nan=False) + "\n", encoding="utf-8")


def earlier_results(folder: Path) -> dict[str, Any]:
    """Return what an earlier run left in a folder, or nothing if there was none."""
    try:
        results = json.loads((folder / RESULTS).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    if isinstance(results, dict) and "chapter" in results and isinstance(results.get("files"), list):
        return results
    return {}


class DiskFullError(InputError):
    """There is no room left, so trying another file is pointless."""


@contextmanager
def writing(place: object, remedy: str = "Choose another folder.") -> Iterator[None]:
    """Turn the system's refusal to write into an InputError that names ``place``."""
    try:
        yield
    except OSError as error:
        if error.errno in _NOT_THE_DISKS_FAULT:
            raise
        cause = f"{place} cannot be written: {error.strerror}."
        if error.errno in DISK_FULL:
            raise DiskFullError(f"{cause} Free some space, or write to another disk.") from None
        raise InputError(f"{cause} {remedy}") from None


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder on the same disk as ``folder``, which need not exist yet.

    A failure to write inside the block is raised as an InputError.
    """
    with writing(folder):
        nearest = next(path for path in [folder.absolute(), *folder.absolute().parents] if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, where a folder is needed. Move it, or choose another folder.")
        sweep(nearest.parent)  # where a run worked before the folder existed
        with scratch(nearest) as stage:
            yield stage


@contextmanager
def workshop() -> Iterator[Path]:
    """Yield a scratch folder among the system's temporary files. A failure to write is raised as an InputError."""
    with writing("The folder for temporary files", "Set TMPDIR to another."), scratch() as folder:
        yield folder


def publish(stage: Path, folder: Path, inputs: Iterable[object]) -> None:
    """Move a finished report into its folder. Only files that an earlier report listed are replaced.

    ``inputs`` may name files that the report was made from, which are never replaced or removed.
    """
    with writing(folder):
        names = sorted(path.name for path in stage.iterdir())
        results = json.loads((stage / RESULTS).read_text(encoding="utf-8"))
        write_json(stage / RESULTS, results | {"files": names})
        read = {os.path.realpath(user_path(path)) for path in inputs if isinstance(path, str | Path)}
        for name in names:
            if os.path.realpath(folder / name) in read:
                raise InputError(
                    f"{folder / name} is an input, and the report would replace it. Choose another output folder."
                )
        listed = [name for name in earlier_results(folder).get("files", []) if name == Path(str(name)).name]
        earlier = [name for name in listed if os.path.realpath(folder / name) not in read]
        refuse_to_replace(folder, names, earlier, "report")
        swap(stage, folder, names, earlier, listing=RESULTS)


def refuse_to_replace(folder: Path, names: Iterable[str], earlier: Iterable[str], work: str) -> None:
    """Raise an InputError if any of the names is taken in ``folder``, other than by one of the ``earlier`` files."""
    replaceable = {name for name in earlier if (folder / name).is_file()}
    for name in names:
        if name not in replaceable and os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name} is not from an earlier {work}, and would be replaced. Move it, or choose another "
                "output folder."
            )


def swap(stage: Path, folder: Path, names: Sequence[str], earlier: Sequence[str], listing: str = "") -> None:
    """Take the ``earlier`` files out of ``folder`` and move the named ones in from ``stage``, or change nothing.

    All the old files leave before any new one comes, and the ``listing`` of the files is the last out and the
    first in. So even a power cut leaves no mixture of two runs, and no file that the next run would not know.
    """
    leaving = sorted({name for name in earlier if (folder / name).is_file()}, key=lambda name: (name == listing, name))
    coming = sorted(names, key=lambda name: name != listing)
    aside = Path(tempfile.mkdtemp(dir=stage))
    with uninterrupted(), ExitStack() as undo:
        for place, name in enumerate(leaving):
            with writing(folder / name, "Close it if it is open, or choose another folder."):
                (folder / name).open("r+b").close()  # a file that is read-only could still be moved
                _move(folder / name, aside / str(place), undo)
        for name in coming:
            with writing(folder / name):
                _make_folder((folder / name).parent, undo)
                _move(stage / name, folder / name, undo)
        undo.pop_all()


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    source.replace(target)
    undo.callback(target.replace, source)


def _make_folder(folder: Path, undo: ExitStack) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent, undo)
        folder.mkdir(exist_ok=True)
        undo.callback(_remove_if_empty, folder)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()

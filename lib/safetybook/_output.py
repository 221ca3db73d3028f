"""Writing results: safe CSV, strict JSON, and a folder that is replaced whole or not at all."""

import datetime
import json
import math
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from safetybook import InputError

if TYPE_CHECKING:
    import pandas as pd

RESULTS = "results.json"
STAGE_VARIABLE = "SAFETYBOOK_STAGE"  # where `safetybook run` wants its kernel to write


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def to_csv(table: "pd.DataFrame") -> str:
    safe = table.rename(columns=inert)
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].astype(object).map(inert)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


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
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(jsonable(value), indent=1, allow_nan=False) + "\n", encoding="utf-8")


def earlier_results(folder: Path) -> dict[str, Any]:
    """Return what an earlier run left in a folder, or nothing if there was none."""
    try:
        results = json.loads((folder / RESULTS).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return results if isinstance(results, dict) and {"chapter", "files"} <= results.keys() else {}


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder on the same disk as ``folder``, which need not exist yet."""
    try:
        parent = next(path for path in [folder.absolute(), *folder.absolute().parents] if path.exists())
        scratch = tempfile.TemporaryDirectory(prefix=".safetybook-", dir=parent, ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(f"Nothing can be written to {folder}: {error.strerror}. Choose another folder.") from None
    with scratch as name:
        yield Path(name)


def publish(stage: Path, folder: Path, inputs: Iterable[object]) -> None:
    """Move a finished report into its folder. Only files that an earlier report listed are replaced."""
    names = sorted(path.name for path in stage.iterdir())
    results = json.loads((stage / RESULTS).read_text(encoding="utf-8"))
    write_json(stage / RESULTS, results | {"files": names})
    ours = {name for name in earlier_results(folder).get("files", []) if name == Path(str(name)).name}
    read = {Path(str(path)).expanduser().resolve() for path in inputs if path}
    for name in names:
        if (folder / name).resolve() in read:
            raise InputError(
                f"{folder / name} is an input, and the report would replace it. Choose another output folder."
            )
        if (folder / name).exists() and name not in ours:
            raise InputError(
                f"{folder / name} is not from an earlier report, and would be replaced. Move it, or choose "
                "another output folder."
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in ours:
            if (folder / name).is_file():
                (folder / name).open("r+b").close()  # on Windows, fails now if a spreadsheet has it open
        with _uninterrupted():
            for name in sorted(names, key=RESULTS.__eq__):
                (stage / name).replace(folder / name)
            for name in ours.difference(names):
                if (folder / name).is_file() and (folder / name).resolve() not in read:
                    (folder / name).unlink()
    except OSError as error:
        raise InputError(
            f"{error.filename} cannot be written: {error.strerror}. Close it, or choose another folder."
        ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    signals = [signal.SIGINT, signal.SIGTERM] if threading.current_thread() is threading.main_thread() else []
    handlers = [(number, signal.signal(number, signal.SIG_IGN)) for number in signals]
    try:
        yield
    finally:
        for number, handler in handlers:
            signal.signal(number, handler)

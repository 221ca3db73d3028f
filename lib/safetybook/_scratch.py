"""Scratch folders. Each is locked while in use, so that a later run can sweep up those that a killed one left."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from safetybook._signals import uninterrupted

_PREFIX = ".safetybook-"
_NAME = re.compile(re.escape(_PREFIX) + r"[a-z0-9_]{8}")  # as tempfile makes them
_LOCK, _FILES = "lock", "files"
_REPORT_SUFFIXES = {".csv", ".geojson", ".html", ".ipynb", ".json"}
_LONGEST_RUN_SECONDS = 24 * 3600  # a folder without a lock is taken to be in use for this long

if sys.platform == "win32":

    def _take(lock: IO[bytes]) -> None:
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
else:

    def _take(lock: IO[bytes]) -> None:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def scratch(parent: Path | None = None) -> Iterator[Path]:
    """Yield an empty folder inside ``parent``, or among the system's temporary files, and remove it afterwards."""
    parent = parent or Path(tempfile.gettempdir())
    sweep(parent)
    clean_up = ExitStack()
    try:
        with uninterrupted():
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
            clean_up.callback(shutil.rmtree, folder, ignore_errors=True)
            lock = clean_up.enter_context((folder / _LOCK).open("wb", buffering=0))
            with suppress(OSError):  # some network disks have no locks
                _take(lock)
                lock.write(b"taken")  # until now a sweep must not mistake the free lock for a dead run's
            (folder / _FILES).mkdir()
        yield folder / _FILES
    finally:
        with uninterrupted():
            clean_up.close()


def sweep(parent: Path) -> None:
    """Remove the scratch folders in ``parent`` that no run is using."""
    with suppress(OSError):
        for name in filter(_NAME.fullmatch, os.listdir(parent)):  # noqa: PTH208 (quicker among 50,000 reports)
            with suppress(OSError):
                if _is_abandoned(parent / name):
                    shutil.rmtree(parent / name)


def _is_abandoned(folder: Path) -> bool:
    """Say whether a folder's run is over. Raises OSError if the run still holds its lock."""
    lock = folder / _LOCK
    if lock.is_file() and lock.stat().st_size:
        with lock.open("r+b") as stream:
            _take(stream)
        return True
    is_old = time.time() - folder.stat().st_mtime > _LONGEST_RUN_SECONDS
    return is_old and all(path.name in (_LOCK, _FILES) or path.suffix in _REPORT_SUFFIXES for path in folder.iterdir())

"""Lets several readers, or many reports (``safetybook run --each``), share a single reading of a file.

The command reads the files under `once`, and pickles what it read into a private folder. Its kernels
find that through an environment variable, and never open the files themselves.
"""

import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from safetybook.records._source import Source

VARIABLE = "SAFETYBOOK_SHARED_SOURCES"


@dataclass
class Opened:
    column: str | None = None  # to be loaded with the reader's own columns
    sources: dict[str, Source] = field(default_factory=dict)
    tables: list[Any] = field(default_factory=list)  # those on the main file


current: ContextVar[Opened | None] = ContextVar("current", default=None)


def source(key: str, read: Callable[[], Source]) -> Source:
    if (saved := os.environ.get(VARIABLE)) and (found := pickle.loads(Path(saved).read_bytes()).get(key)):
        found.reopen = read
        return found
    if (opened := current.get()) is None:
        return read()
    if key not in opened.sources:
        opened.sources[key] = read()
    return opened.sources[key]


@contextmanager
def once(column: str | None = None) -> Iterator[Opened]:
    """Open each file only once inside the block."""
    opened = current.get() or Opened(column)
    token = current.set(opened)
    try:
        yield opened
    finally:
        current.reset(token)

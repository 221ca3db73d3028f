"""What every report says about its files: doubts above the findings, and the full account below them."""

from collections.abc import Iterable, Sequence
from typing import Any

from safetybook._words import counted
from safetybook.present._blocks import Blocks, bullets, paragraph, table
from safetybook.present._text import plain


def warnings_of(readings: Iterable[Any]) -> list[str]:
    return [warning for reading in readings for warning in reading.warnings]


def framed(findings: Iterable[str], readings: Sequence[Any], doubts: Iterable[str] = ()) -> list[str]:
    """Put the warnings, and any further ``doubts``, before the findings, and a count of skipped rows after them."""
    lines = [f"**Check this first.** {plain(warning)}" for warning in [*warnings_of(readings), *doubts]]
    lines += filter(None, findings)
    if skipped := sum(len(reading.skipped) for reading in readings):
        lines.append(f"**Skipped as unreadable: {counted(skipped, 'row')}**. No figure here includes them.")
    return lines


def section(readings: Iterable[Any]) -> Blocks:
    for reading in readings:
        yield paragraph(f"**{plain(reading.name)}** has {counted(reading.rows, 'row')} of records.")
        yield bullets(map(plain, reading.notes))
        if len(reading.skipped):
            rows = reading.skipped.rename(columns=str.capitalize)
            yield table(rows, "Rows that were skipped; skipped.csv lists them all.", {"Row": str})

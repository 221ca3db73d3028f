"""What every report says about its files: doubts above the findings, and the full account below them."""

from collections.abc import Iterable, Sequence
from typing import Any

from safetybook._words import counted, listed, quoted
from safetybook.present._blocks import Blocks, bullets, paragraph, table
from safetybook.present._text import plain


def warnings_of(readings: Iterable[Any]) -> list[str]:
    return [warning for reading in readings for warning in reading.warnings]


def framed(findings: Iterable[str], readings: Sequence[Any], doubts: Iterable[str] = ()) -> list[str]:
    """Put the warnings and any further ``doubts`` above the findings of `with_rows`."""
    warnings = [f"**Check this first.** {plain(warning)}" for warning in [*warnings_of(readings), *doubts]]
    return warnings + with_rows(findings, readings)


def with_rows(findings: Iterable[str], readings: Sequence[Any]) -> list[str]:
    """Say before the findings what a row is, and after them how many rows were skipped."""
    lines = [plain(reading.row_meaning) for reading in readings[:1] if reading.row_meaning]
    lines += filter(None, findings)
    if skipped := sum(len(reading.skipped) for reading in readings):
        lines.append(f"**Skipped as unreadable: {counted(skipped, 'row')}**. No figure here includes them.")
    return lines


def _columns(reading: Any) -> list[str]:
    """Name every column: those with a role, and then the others."""
    unused = reading.unused
    used = [f"{quoted(column)} ({role})" for column, role in reading.columns.items() if column not in unused]
    lines = [f"Columns used: {listed(used, len(used))}."] if used else []
    if unused:
        lines.append(f"Columns not used: {listed(map(quoted, unused), len(unused))}.")
    return lines


def section(readings: Iterable[Any]) -> Blocks:
    for reading in readings:
        yield paragraph(f"**{plain(reading.name)}** has {counted(reading.rows, 'row')} of records.")
        yield bullets(map(plain, [*_columns(reading), *reading.notes]))
        if len(reading.skipped):
            rows = reading.skipped.rename(columns=str.capitalize)
            yield table(rows, "Rows that were skipped; skipped.csv lists them all.", {"Row": str})

"""The findings fit on half a page. What they have no room for is still in its own section."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from safetybook.present._reading import framed, with_rows
from safetybook.present._text import sentences
from safetybook.records import Log

MOST_FINDINGS = 8
MOST_WORDS = 230


class Aside(NamedTuple):
    """A finding that is given if there is room, and else ``brief``. The lowest ``rank`` gets the room first."""

    text: str
    rank: int
    brief: str = ""


def half_page(
    log: Log,
    doubts: list[str],
    main: Sequence[str | Aside],
    monthly: Sequence[str | Aside],
    rest: Sequence[str | Aside],
) -> list[str]:
    """Return the findings in the order given. The ``monthly`` ones become one if there are too many."""
    if len(with_rows(_texts([*main, *monthly, *rest]), log.readings)) > MOST_FINDINGS:
        monthly = [sentences(*_texts(monthly))]
    return fitted([*main, *monthly, *rest], log.readings, doubts)


def fitted(lines: Sequence[str | Aside], readings: Sequence[Any], doubts: Sequence[str] = ()) -> list[str]:
    """Frame the findings, with each aside in full if there is room for it. Warnings take none of the room."""
    kept: list[Aside] = []
    for aside in sorted((line for line in lines if isinstance(line, Aside)), key=lambda aside: aside.rank):
        texts = with_rows(_texts(lines, [*kept, aside]), readings)
        if len(texts) <= MOST_FINDINGS and len(" ".join(texts).split()) <= MOST_WORDS:
            kept.append(aside)
    return framed(_texts(lines, kept), readings, doubts)


def _texts(lines: Sequence[str | Aside], in_full: Sequence[Aside] = ()) -> list[str]:
    return list(filter(None, (_text(line, in_full) for line in lines)))


def _text(line: str | Aside, in_full: Sequence[Aside]) -> str:
    if isinstance(line, str):
        return line
    return line.text if line in in_full else line.brief

"""Small pieces of English that messages and reports share."""

import difflib
from collections.abc import Iterable

from safetybook._digits import rounded


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """Write a count with its noun.

    >>> counted(1, "row"), counted(1461, "day")
    ('1 row', '1,461 days')
    """
    whole = rounded(number, 0)
    if whole == 1:
        return f"1 {noun}"
    return f"{whole:,f} {plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """Join items as a sentence would, and count those past ``most``.

    >>> listed("abc"), listed("abcde", most=2)
    ('a, b and c', 'a, b and 3 more')
    """
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def printable(value: object) -> str:
    """Put a space in place of each line break or control character."""
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def quoted(value: object, most: int = 60) -> str:
    """Quote a value from a file, on one line and without control characters."""
    text = printable(str(value)[: most + 1])
    return f"'{text[:most]}...'" if len(text) > most else f"'{text}'"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean ...?" when one of the choices is close to the word."""
    folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold()[:200], folded, n=1)
    return f" Did you mean {quoted(folded[close[0]])}?" if close else ""

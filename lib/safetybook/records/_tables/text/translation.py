"""Column names in other languages, put into English with the glossary in ``languages.toml``."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from safetybook.records._tables.text.spelling import folded

_SHORTEST_PART = 3  # letters in a part of a compound, but one character is a word in Chinese


class _Glossary(NamedTuple):
    english: dict[str, str]
    little: frozenset[str]
    also_english: frozenset[str]


@cache
def _glossary() -> _Glossary:
    written = tomllib.loads(Path(__file__).with_name("languages.toml").read_text(encoding="utf-8"))
    english = {word: meaning for meaning, words in written["words"].items() for word in folded(words).split()}
    shared = {word for word in english if english[word] == word}
    return _Glossary(english, frozenset(written["little"].split()), frozenset(written["also_english"].split()) | shared)


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    """Split a name into its words, and a compound into those of the glossary."""
    words = re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"^[Nn]\.?[°º]", "nr ", name))))
    if "".join(words) in _glossary().english:
        return ("".join(words),)
    return tuple(part for word in words for part in _parts(word))


def _parts(word: str) -> list[str]:
    english = _glossary().english
    if word in english:
        return [word]
    shortest = _SHORTEST_PART if word < "\u3000" else 1
    for cut in range(shortest, len(word) - shortest + 1):
        first, second = word[:cut], word[cut:]
        first = first if first in english else first.removesuffix("s")  # as in Geburt-s-datum
        if first in english and second in english and _is_foreign_word(first):
            return [first, second]
    return [word]


def _is_foreign_word(word: str) -> bool:
    return word in _glossary().english and word not in _glossary().also_english


@lru_cache(maxsize=4096)
def is_foreign(name: str) -> bool:
    """Say whether a name is plainly in another language, as Tag and Data alone are not."""
    words, glossary = _words(name), _glossary()
    if any(map(_is_foreign_word, words)):
        return True
    # "Date de l'accident" and "Nb accidents" have no long word that English lacks, but are all French.
    known = [word for word in words if word not in glossary.little]
    if len(known) < 2 or not glossary.english.keys() >= set(known):
        return False
    return bool(set(words) & glossary.little - {"of", "the"}) or glossary.english[known[0]] in ("count", "number")


@lru_cache(maxsize=4096)
def translated(name: str) -> str:
    """Return a name that is taken to be foreign as English words. Unknown words stay as they are.

    >>> [translated(name) for name in ("Unfalldatum", "Anzahl der Unfälle", "N° d'accident", "事故日期")]
    ['accident date', 'number of accidents', 'accident number', 'accident date']
    """
    glossary = _glossary()
    words = [glossary.english.get(word, word) for word in _words(name) if word not in glossary.little]
    if len(words) == 2 and words[0] in ("count", "number") and words[1].endswith("s"):
        return f"number of {words[1]}"
    if len(words) == 2 and words[0] in ("number", "id"):
        words.reverse()
    return " ".join(words)


@lru_cache(maxsize=4096)
def in_any_order(english: str) -> frozenset[str]:
    """Reduce an English name so that "date of accident" and "accident date" compare equal."""
    return frozenset(english.lower().replace("_", " ").split()) - {"of"}


def spellings(english: str) -> list[str]:
    """Return the single words that translate an English name, without accents."""
    return _spellings().get(english, [])


@cache
def _spellings() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for word, meaning in _glossary().english.items():
        if _is_foreign_word(word):
            found.setdefault(meaning, []).append(word)
    return found

"""What makes no difference to a text's meaning: case, accents and footnote marks."""

import re
import unicodedata

_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "ı": "i", "đ": "d", "æ": "ae", "œ": "oe", "–": "-", "—": "-"})
# A bracketed number is no mark: "12 (3)" is often 12, of which 3 were of some kind.
_MARK = (
    r"[*†‡§]+|[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᵖʳ⁽⁾][⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾,]*|\[(?:(?:foot)?notes? ?)?(?:[a-z]|\d\d?)(?:, ?(?:[a-z]|\d\d?))*\]"
    r"|\((?:(?:see )?(?:foot)?notes? ?\w{1,2}|[a-z])\)"
    r"|[(\[]?(?:provisional|preliminary|revised|estimated?|prov\.?)[)\]]?"
)
_MARKS = re.compile(rf"(?:(?<=\d) ?[rp]|(?<=\d{{4}}) ?e|(?<=\d[-/]\d\d) ?e)?(?: ?(?:{_MARK})){{0,4}}$", re.I)
_LONGEST_MARKED = 60  # characters: a longer text is no number or period


def folded(text: str) -> str:
    """Return a text in lower case and without accents.

    >>> folded("Août, MÄRZ")
    'aout, marz'
    """
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def unmarked(text: str) -> str:
    """Return a number or a period without the footnote marks after it.

    >>> [unmarked(text) for text in ("2019/20r", "2023/24 [p]", "12*", "7 (note 3)", "12²", "12 (3)", "[x]")]
    ['2019/20', '2023/24', '12', '7', '12', '12 (3)', '[x]']
    """
    if not text or text[-1] in "0123456789" or len(text) > _LONGEST_MARKED or ":" in text:
        return text
    return _MARKS.sub("", text, count=1) or text

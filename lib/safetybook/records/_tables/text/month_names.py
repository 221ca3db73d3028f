"""Dates written in other languages, put into English. Babel, which has the names, is loaded only when it is needed."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from safetybook.records._tables.text.spelling import folded

_ENGLISH = "january february march april may june july august september october november december"
ENGLISH = _ENGLISH.split()
MONTHS = {name[:size]: number for number, name in enumerate(ENGLISH, 1) for size in (3, 4, 9)}
_CODES = "en de fr es pt it nl pl ca ro cs sk sl hr hu sv da nb fi el ru uk bg tr"
LANGUAGES = _CODES.split()
_OTHER_SPELLINGS = {
    "de": {"mrz": 3, "maerz": 3, "jan": 1, "janner": 1, "feber": 2},
    "es": {"set": 9, "setiembre": 9},
    "fi": {"marras": 11},
}
# How the months' names begin in all those languages. Any other word is turned away without loading them.
_BEGINNINGS = """
abr ag ago agu aou apr ara aug avg avr bre cer cvc cvn cze dec des dez dic dub eki elo ene eyl feb fev gen giu gru haz
hei hel huh ian iul iun jan jou jui jul jun kas kes kol kve kwi led lip lis lok lug lut maa mae mag mai maj mar may
mei mrt mrz nis noi nov oca oct okt ott out ozu paz pro rij ruj sep set sie sij srp stu sty sub svi syy sze tam tem
tou tra uno vel wrz zar απρ αυγ δεκ ιαν ιου μαι μαρ νοε οκτ σεπ φεβ авг апр бер вер гру дек жов июл июн кві лип лис
лют маи мар мая ное ноя окт сен сеп сер січ тра фев чер юли юни янв яну
"""
BEGINNINGS = frozenset(_BEGINNINGS.split())
_WORD = re.compile(r"[^\W\d_]+")
_JOINING = "of de del d du di le el il am den der dia em la las a as um om alle ore kl godz r roku г року года р"
_ORDINAL = r"(?<=\d)(?:st|nd|rd|th|er|o|°|e|ste|го)(?![^\W\d_])"
_FILLER = re.compile(
    rf"{_ORDINAL}|\b(?:{_JOINING.replace(' ', '|')})\b|-feira|['’]|\(?(?:星期|周)[一二三四五六日天]\)?"
    r"|\([月火水木金土日]\)"
)
_ENGLISH_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_QUARTER = re.compile(
    r"(?<![a-z])(?:q|t|k|qtr|quarter|quartal|kwartaal|kvartal|kwartal|trimestre|trim)\.? ?([1-4])(?!\d)"
    r"|(?<!\d)第?([1-4])\.? *(?:(?:q|t|qtr|quarter|quartal|kwartaal|kvartal|kwartal|trimestre|trim)(?![a-z])|季度?)"
)
_HALF_WORD = r"(?:h|s|hy|hj|half(?:[- ]?year)?|halbjahr|halfjaar|halvar|polrocze|semest(?:re|er)|sem)"
_HALF = re.compile(
    rf"(?<![a-z]){_HALF_WORD}\.? ?([12])(?!\d)|(?<![\d:])([12])\.? *{_HALF_WORD}(?![a-z])"
    r"|(first half|上半年)|second half|下半年"
)
_CHINESE_DIGITS = str.maketrans("〇零○一二三四五六七八九", "000123456789")


class UnclearMonthError(Exception):
    """A word names different months in the languages that its column could be in."""

    def __init__(self, place: int) -> None:
        self.place = place


class _Language(NamedTuple):
    months: dict[str, set[int]]  # a short form may fit two, as "jui" does in French
    weekdays: set[str]


@lru_cache(maxsize=1 << 16)
def simplified(text: str) -> str:
    """Return a date in lower case, without the little words, with Chinese numerals as digits and a quarter as q1.

    >>> simplified("1er août 2021").split(), simplified("二〇二一年十二月五号"), simplified("2. Quartal 2021").split()
    (['1', 'aout', '2021'], '2021年12月5日', ['q2', '2021'])
    """
    text = folded(text)
    if not _WORD.search(text):
        return text
    text = _FILLER.sub(" ", _ENGLISH_WEEKDAY.sub("", text))
    if not text.isascii():
        text = re.sub(r"(\d?)十(\d?)", _tens, text.translate(_CHINESE_DIGITS))
        text = text.replace("号", "日").replace("月份", "月").replace("年度", "年")
    text = _HALF.sub(lambda found: f" h{found[1] or found[2] or (1 if found[3] else 2)} ", text)
    return _QUARTER.sub(lambda found: f" q{found[1] or found[2]} ", text).strip(" ,")


def _tens(found: re.Match[str]) -> str:
    return f"{found[1] or 1}{found[2] or 0}"


def month_number(text: str) -> int | None:
    """Return the month that a text names on its own, if all the languages that know the word agree.

    >>> [month_number(text) for text in ("Sept.", "Mär", "十二月", "3月", "listopad", "site")]
    [9, 3, 12, 3, None, None]
    """
    meanings = month_meanings(text)
    return min(meanings) if len(meanings) == 1 else None


def month_or_number(text: str) -> int:
    """Return a text's whole number or its month's, and otherwise 0."""
    return int(text) if text.isdecimal() else month_number(text) or 0


def month_meanings(text: str) -> set[int]:
    """Return every month that a text may name on its own."""
    word = simplified(text).strip(". ")
    if word in MONTHS:
        return {MONTHS[word]}
    if chinese := re.fullmatch(r"(0?[1-9]|1[0-2]) ?月", word):
        return {int(chinese[1])}
    return _meanings(word, _languages()) if word[:3] in BEGINNINGS else set()


def names_a_month(text: str) -> bool:
    """Say whether a text is made of numbers, a month's name in any language, and perhaps a weekday's."""
    words = _WORD.findall(simplified(text))
    if len(words) > 2 or not any(map(month_meanings, words)):
        return False
    return len(words) == 1 or any(not language.weekdays.isdisjoint(words) for language in _languages())


def in_english(texts: Sequence[str]) -> list[str]:
    """Put a column's `simplified` dates into English. All its words together say which language it is in.

    >>> in_english(["3 lip 2021", "4 paz 2021"]), in_english(["3 lip 2021", "4 ozu 2021"])
    (['3 jul 2021', '4 oct 2021'], ['3 jun 2021', '4 mar 2021'])
    """
    words = set(_WORD.findall("\n".join(texts)))
    foreign = words - MONTHS.keys() - {"q", "h", "w", "fy", "p", "年", "月", "日"}
    if not foreign and not any(len(_WORD.findall(text)) == 2 for text in texts if "mar" in text):  # Tuesday, too
        return list(texts)
    known = [len(words & language.months.keys()) for language in _languages()]
    likeliest = [language for language, count in zip(_languages(), known, strict=True) if count == max(known)]
    months = {word: _meanings(word, likeliest) or _meanings(word, _languages()) for word in words}
    if known[LANGUAGES.index("en")] == max(known):
        months |= {word: {MONTHS[word]} for word in words & MONTHS.keys()}
    weekdays = words & {word for language in likeliest for word in language.weekdays}
    return [_translated(text, place, months, weekdays) for place, text in enumerate(texts)]


def _translated(text: str, place: int, months: dict[str, set[int]], weekdays: Collection[str]) -> str:
    words = _WORD.findall(text)
    is_whole_without = len(words) > 1 or len(re.findall(r"\d+", text)) > 2
    outer = [word for word in words if word in weekdays and (text.startswith(word) or text.endswith(word))]
    if is_whole_without and outer:
        # In "2 mar 2021, martes" it is the other word, though "mar" is short for Tuesday too.
        weekday = next((word for word in outer if not months[word]), outer[0])
        text = text.replace(weekday, "", 1)

    def english(found: re.Match[str]) -> str:
        meanings = months.get(found[0], set())
        if len(meanings) > 1:
            raise UnclearMonthError(place)
        return ENGLISH[min(meanings) - 1][:3] if meanings else found[0]

    return _WORD.sub(english, text)


def _meanings(word: str, languages: Iterable[_Language]) -> set[int]:
    return {month for language in languages for month in language.months.get(word, ())}


@cache
def _languages() -> list[_Language]:
    return [_language(code) for code in LANGUAGES]


def _language(code: str) -> _Language:
    from babel import Locale

    locale = Locale(code)
    forms = [(context, width) for context in ("format", "stand-alone") for width in ("wide", "abbreviated")]
    names = dict(_OTHER_SPELLINGS.get(code, {}))
    weekdays = set()
    for context, width in forms:
        names |= {simplified(name).strip(". "): month for month, name in locale.months[context][width].items()}
        weekdays |= {simplified(name).strip(". ") for name in locale.days[context][width].values()}
    months = defaultdict(set)
    for name, month in names.items():
        months[name[:3]].add(month)
        months[name[:4]].add(month)
    return _Language(months | {name: {month} for name, month in names.items()}, weekdays)

"""From bytes in any usual encoding to UTF-8, saying so whenever the encoding had to be judged."""

import codecs
import re
import unicodedata

from safetybook import InputError
from safetybook._words import quoted

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_STRAY = re.compile("[\udc80-\udcff]")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 200_000  # bytes
_PDF_PNG_JPEG = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff")
_DOS_END_OF_FILE = b"\x1a"
# The first bytes of GB2312's punctuation and of its everyday characters. Their second bytes start at 0xA1.
_EVERYDAY_LEADS = {*range(0xA1, 0xA4), *range(0xB0, 0xD8)}
_LEAST_TRAIL = 0xA1
# Korean fills much the same range, but mostly with syllables that have a plain consonant or none at either end.
_PLAIN_SYLLABLE = re.compile("[ᄀᄂᄃᄅᄆᄇᄉᄋᄌᄎ-ᄒ][ᅡ-ᅵ][ᆨᆫᆯᆷᆸᆼ]?")
_MOSTLY_PLAIN = 0.8  # under a third of everyday Chinese characters read as such syllables
_ENOUGH_SYLLABLES = 4  # fewer may all do so by chance
# What Windows-1252 would garble: the label, the language's letters, and a sign that is rare in Western text.
_NEIGHBOURS = {
    "cp1254": ("Windows-1254 (Turkish)", "çğıöşüâîûÇĞİÖŞÜÂÎÛ", "[ğışĞİŞ]"),
    "cp1250": ("Windows-1250 (Polish)", "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ", "[ął][a-zó]"),
}


def to_utf8(data: bytes, name: str, encoding: str | None, notes: list[str]) -> bytes:
    """Return the text as UTF-8 with no byte-order mark, no NULs and no lone carriage returns."""
    if wide := _wide_encoding(data):
        data = _decode(data, wide, name).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if _is_binary(data[:4096]):
        raise InputError(f"{name} is not a table. Give a CSV, text, xlsx, xls or ods file.")
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            text = _decode(data, encoding, name) if encoding else _legacy(data, error.start, name, notes)
            data = text.encode(errors="replace")
    if b"\0" in data:
        data = data.replace(b"\0", b"")
    if b"\r" in data and re.search(rb"\r(?!\n)", data):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.removesuffix(_DOS_END_OF_FILE)


def _is_binary(head: bytes) -> bool:
    return head.startswith(_PDF_PNG_JPEG) or len(_CONTROLS.findall(head)) > 4 + len(head) / 20


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def _decode(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"encoding is {quoted(encoding)}. Give a name such as cp1252 or gb18030.") from None
    except UnicodeError:
        raise InputError(
            f"{name} is not valid {encoding} text. It may be cut short, or need another encoding."
        ) from None


def _legacy(data: bytes, first: int, name: str, notes: list[str]) -> str:
    """Choose among cp949, GB18030, Windows-1252 and its neighbours, or refuse when the text looks like none."""
    begin = data.rfind(b"\n", 0, first) + 1
    sample = data[begin : begin + _SAMPLE]
    syllables = _korean_syllables(sample)
    if syllables >= _ENOUGH_SYLLABLES:
        label = "cp949 (Korean)"
        text = _decode(data, "cp949", name)
    elif _is_chinese(sample):
        label = "GB18030 (Chinese), though it may be cp949 (Korean)" if syllables else "GB18030 (Chinese)"
        text = _decode(data, "gb18030", name)
    elif _is_mostly_utf8(data[: begin + _SAMPLE]):
        label = "UTF-8 with some Windows-1252 letters"
        text = _STRAY.sub(_western, data.decode(errors="surrogateescape"))
    elif neighbour := _neighbour(sample):
        label = _NEIGHBOURS[neighbour][0]
        text = data.decode(neighbour, errors="replace")
    elif _is_western(sample):
        label = "Windows-1252"
        text = data.decode("cp1252", errors="replace")
    else:
        row = data.count(b"\n", 0, first) + 1
        raise InputError(
            f"Row {row} of {name} is not in UTF-8, Windows-1252 or GB18030. "
            "Set encoding (such as cp1251, cp932 or cp949), or save the file as CSV UTF-8."
        )
    letter = _NOT_ASCII.search(text)
    example = text[max(0, letter.start() - 8) : letter.start() + 12] if letter else ""
    notes.append(f"The text was read as {label}. If {quoted(example)} looks wrong, set encoding.")
    return text


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode(errors="surrogateescape")
    return len(_NOT_ASCII.findall(text)) >= 2 * len(_STRAY.findall(text))


def _neighbour(sample: bytes) -> str | None:
    """Return the encoding under which all the letters belong to one language that Windows-1252 cannot write."""
    for encoding, (_, alphabet, sign) in _NEIGHBOURS.items():
        text = sample.decode(encoding, errors="replace")
        if re.search(sign, text) and set(filter(str.isalpha, _NOT_ASCII.findall(text))) <= set(alphabet):
            return encoding
    return None


def _is_western(sample: bytes) -> bool:
    """Say whether the letters beyond ASCII mostly stand alone or in pairs, as accents do and other scripts do not."""
    runs = [len(run) for run in _HIGH_RUN.findall(sample)]
    return sum(run for run in runs if run > 2) <= sum(runs) / 5


def _western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace")


def _is_chinese(sample: bytes) -> bool:
    """Say whether most letters are everyday Chinese characters or punctuation."""
    try:
        text = codecs.getincrementaldecoder("gb18030")().decode(sample)
    except UnicodeDecodeError:
        return False
    letters = [letter.encode("gb18030") for letter in _NOT_ASCII.findall(text)]
    everyday = [letter for letter in letters if letter[0] in _EVERYDAY_LEADS and letter[1] >= _LEAST_TRAIL]
    return bool(everyday) and len(everyday) >= 0.7 * len(letters)


def _korean_syllables(sample: bytes) -> int:
    """Return the number of distinct everyday syllables, or 0 if the text does not read as Korean."""
    try:
        text = codecs.getincrementaldecoder("cp949")().decode(sample)
    except UnicodeDecodeError:
        return 0
    letters = set(filter(str.isalpha, _NOT_ASCII.findall(text)))
    usual = [letter for letter in letters if min(letter.encode("cp949")) >= _LEAST_TRAIL]
    plain = sum(bool(_PLAIN_SYLLABLE.fullmatch(unicodedata.normalize("NFD", letter))) for letter in usual)
    return plain if plain >= _MOSTLY_PLAIN * len(letters) else 0

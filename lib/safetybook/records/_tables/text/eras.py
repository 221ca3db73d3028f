"""Years that are counted from another beginning, as in Japan, Taiwan and Thailand."""

import re
from collections.abc import Sequence

_YEAR_BEFORE = {"令和": 2018, "平成": 1988, "昭和": 1925, "r": 2018, "h": 1988, "s": 1925, "民国": 1911, "民國": 1911}
_NAMED = re.compile(r"^(?:中[华華])?(令和|平成|昭和|民[国國]|[rhs](?=\d\d?([./])\d\d?\2\d)) ?(\d{1,3}|元)")
_UNNAMED = re.compile(r"^(1[0-3]\d|[89]\d)(?=[-/.年]\d\d?[-/.月]|(0[1-9]|1[0-2])[0-3]\d$|年)")
_BUDDHIST = re.compile(r"(?<!\d)25\d\d(?!\d)")
_BUDDHIST_LEAD = 543  # years


def in_common_era(texts: Sequence[str]) -> list[str]:
    """Rewrite the years in a column's `simplified` dates. Taiwan's have three digits, and often no name.

    >>> in_common_era(["令和元年5月1日", "h31.4.30"]), in_common_era(["99/12/31", "112/03/14"])
    (['2019年5月1日', '2019.4.30'], ['2010/12/31', '2023/03/14'])
    """
    written = list(filter(None, texts))
    if all(map(_UNNAMED.match, written)) and any(text.startswith("1") for text in written):
        return [_UNNAMED.sub(lambda found: _year("民国", found[1]), text) for text in texts]
    if all(map(_BUDDHIST.search, written)):
        return [_BUDDHIST.sub(lambda found: str(int(found[0]) - _BUDDHIST_LEAD), text) for text in texts]
    return [_NAMED.sub(lambda found: _year(found[1], found[3]), text) for text in texts]


def _year(era: str, number: str) -> str:
    return str(_YEAR_BEFORE[era] + (1 if number == "元" else int(number)))

import ast
import math
import re
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from safetybook._commands.index import folder_name
from safetybook._paths import BOOK
from safetybook._words import counted
from safetybook.present import number, percent, plain
from safetybook.present._html import _markdown
from safetybook.present._text import duration, fixed, p_phrase, p_value, short_number, unmarked, with_interval
from safetybook.records._tables.where import equals, parse_where

AWKWARD = st.text("ab1 \\`*_{}[]()<>$|~&#!@^-+=:%./;,\"'é", min_size=1, max_size=20).map(str.strip).filter(bool)


@given(AWKWARD)
def test_escaped_text_renders_as_itself(text):
    for before, after in [("", ""), ("see ", " here")]:
        page = _markdown(before + plain(text) + after)
        assert page.count("<") == 2
        assert unescape(page) == f"<p>{before}{text}{after}</p>\n"


@given(AWKWARD, AWKWARD)
def test_any_value_can_be_filtered_on_and_name_a_folder(column, value):
    (condition,) = parse_where(equals(column, value))
    assert (condition.column, condition.values) == (column, [value])
    assert folder_name(value).replace("-", "").isalnum()
    assert (folder_name(column) == folder_name(value)) == (column == value)


@given(st.floats(1e-8, 1e12))
def test_a_written_number_is_within_half_a_per_cent(value):
    assert abs(float(number(value).replace(",", "")) / value - 1) <= 0.005


@given(AWKWARD)
def test_a_plain_finding_gives_a_files_text_back(text):
    assert unmarked(f"**{plain(text)}**") == text


@given(st.integers(0, 10**6), st.integers(-7, 2), st.sampled_from([0, 5]), st.integers(-40, 40))
def test_nothing_printed_hangs_on_the_last_bits(digits, exponent, last, nudge):
    """The values lie on a round number or halfway between two, where noise could tip them."""
    exact = float(f"{digits}{last}e{exponent}")
    noisy = exact * (1 + nudge * 2**-52)
    writers = [number, percent, duration, fixed, short_number, p_value, p_phrase, lambda value: counted(value, "hour")]
    assert [write(noisy) for write in writers] == [write(exact) for write in writers]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (number(2.5, 1), "3"),
        (number(0.09996), "0.100"),
        (number(-0.125, 2), "−0.13"),
        (number(math.inf), "no limit"),
        (fixed(-0.001, 2), "0.00"),
        (percent(0.125), "13%"),
        (percent(0.0009), "under 0.1%"),
        (percent(0.9949), "99.5%"),
        (duration(0.5), "12 hours"),
        (duration(730.5), "2.0 years"),
        (with_interval(0.17317, (0.1525, 0.1959)), "0.173 (0.153 to 0.196)"),
        (with_interval(10829.3, (9934, 11752)), "10,800 (9,900 to 11,800)"),
        (with_interval(3.04, (0.0133, 8.84)), "3.0 (0.013 to 8.8)"),
        (p_phrase(0.00099), "p < 0.001"),
    ],
)
def test_numbers_are_written_as_at_school(written, expected):
    assert written == expected


def test_no_report_rounds_with_a_format_string():
    """Those round the noise too. `fixed` and its kin do not."""
    library = BOOK / "lib" / "safetybook"
    for path in {*library.glob("present/*.py"), *library.glob("analyses/*.py")} - {library / "present" / "_text.py"}:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FormattedValue) and node.format_spec:
                assert not re.search(r"\.\d", ast.unparse(node.format_spec)), f"{path.name}:{node.lineno}"

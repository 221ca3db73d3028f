from html import unescape

from hypothesis import given
from hypothesis import strategies as st

from safetybook._commands.index import folder_name
from safetybook.present import number, plain
from safetybook.present._html import _markdown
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

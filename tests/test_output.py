import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from safetybook._output import to_csv


@given(st.lists(st.floats(), max_size=8), st.sampled_from(["float64", "Float64"]))
def test_numbers_are_written_as_pandas_writes_them(numbers, kind):
    table = pd.DataFrame({"number": pd.Series(numbers * 2, dtype=kind) + 0.0, "text": "a, b"})
    assert to_csv(table) == table.to_csv(index=False, lineterminator="\n", float_format="%.12g")


@given(
    st.lists(st.none() | st.text('a ,"\n\té;'), max_size=6), st.sampled_from([object, "str", "category"]), st.booleans()
)
def test_text_is_quoted_as_pandas_quotes_it(cells, kind, alone):
    table = pd.DataFrame({'a "b", c': pd.Series(cells, dtype=kind)} | ({} if alone else {7: 1}))
    assert to_csv(table) == table.to_csv(index=False, lineterminator="\n")


@pytest.mark.parametrize(
    "column",
    [
        pd.to_datetime(["2024-01-31", None, "1851-03-15"]),
        pd.to_datetime(["2024-01-31 00:00", "2024-01-31 13:05", None]),
        pd.to_datetime(["2024-01-31", None], utc=True),
        pd.period_range("2024-01", periods=2, freq="M"),
        pd.to_timedelta([1, None, 3], "D"),
        pd.array([2**62, None, -1], "Int64"),
        pd.array([True, None, False], "boolean"),
        [True, False],
        [1, True, "1", 0.5, None, (1, 2), datetime.date(2024, 1, 31)],
        [],
    ],
)
def test_other_types_are_written_as_pandas_writes_them(column):
    table = pd.DataFrame({"a": column, "b": 1})
    assert to_csv(table) == table.to_csv(index=False, lineterminator="\n")


def test_a_carriage_return_does_not_end_a_row():
    assert to_csv(pd.DataFrame({"a": ["x\r=1+1"]})) == 'a\n"x\r=1+1"\n'


def test_a_negative_number_is_no_formula_and_zero_has_no_sign():
    assert to_csv(pd.DataFrame({"=a": [-1.5, -0.0], "b": ["-1", "x"]})) == "'=a,b\n-1.5,'-1\n0,x\n"

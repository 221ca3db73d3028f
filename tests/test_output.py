import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from safetybook._output import to_csv


@given(st.lists(st.floats(), max_size=8), st.sampled_from(["float64", "Float64"]))
def test_numbers_are_written_as_pandas_writes_them(numbers, kind):
    table = pd.DataFrame({"number": pd.Series(numbers * 2, dtype=kind) + 0.0, "text": "a, b"})
    assert to_csv(table) == table.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def test_a_negative_number_is_no_formula_and_zero_has_no_sign():
    assert to_csv(pd.DataFrame({"=a": [-1.5, -0.0], "b": ["-1", "x"]})) == "'=a,b\n-1.5,'-1\n0,x\n"

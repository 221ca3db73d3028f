"""A long file is parsed by pyarrow and a short one by pandas. Both must read the same."""

import numpy as np
import pytest

from safetybook.records._files import delimited
from safetybook.records._tables.reading import Options
from safetybook.records._tables.table import Table


def read(path, decimal):
    table = Table(path, Options(decimal=decimal), ["site"])
    table.load("site", "2024", "size")
    numbers = [table.floats(column).to_numpy() for column in ("2024", "size")]
    return numbers, table.text("size").tolist(), table.rows.tolist(), table.reading().notes


@pytest.mark.parametrize("decimal", [None, "comma"])
@pytest.mark.parametrize(
    "row",
    ["A,1,", "A,1,-", "A,1,NaN", "A,1,1.234", "A,1,-.5", "A,1,1.2.3", "A,1,7*", f"A,1,{'9' * 400}", "site,2024,size"],
)
def test_both_parsers_give_the_same_numbers_rows_and_notes(write, monkeypatch, row, decimal):
    rows = [f"S{place},{place},{place}.125" for place in range(8)]
    path = write("\n".join(["site,2024,size", *rows[:4], row, *rows[4:], ""]))
    by_pandas = read(path, decimal)
    monkeypatch.setattr(delimited, "_MANY_ROWS", 2)
    np.testing.assert_equal(read(path, decimal), by_pandas)

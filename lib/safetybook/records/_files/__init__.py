"""Bytes to grids of cells: archives, encodings, delimited text, workbooks and DataFrames.

`document` has `archives` read and unpack a file, and then makes each table in it a `grid`, by one of four routes:

- `workbook` gives a `sheet`, with the hidden rows and empty formulas that `xlsx`, `xls` or `ods` finds;
- `structured` gives a `frame` of Parquet or JSON, as a DataFrame does directly;
- `webpage` gives a `sheet` of an HTML table;
- `delimited` finds a text's rows with `scan`, and reads a long one with `arrow`.

Any text first passes through `encoding`.
"""

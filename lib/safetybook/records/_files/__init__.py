"""Bytes to grids of cells: archives, encodings, delimited text, workbooks and DataFrames."""

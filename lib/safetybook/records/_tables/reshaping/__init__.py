"""From a table as it is laid out to one with a record in each row.

`forms` acts on a grid, before its header is looked for. Then `shaping` takes the first of these that fits: `wide` for
periods across the columns, with its `side` and its `blanks`; `blocks` side by side; columns that add up; `measures` in
rows; and `sections`.
"""

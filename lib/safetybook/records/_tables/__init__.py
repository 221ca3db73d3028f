"""Grids to typed columns: headers, dates, numbers, filters and the window.

`opened` holds a file, and makes one tidy table of its grids: `parts` chooses the sheets, `finding` finds the table in
each, `reshaping` gives it a record in each row, and `parts` joins them. `text` reads single cells for all of these.

A reader then works on a `table.Table`, which is built in three layers: `headings` finds the columns, `selection` keeps
the rows that ``where`` wants and the notes that end in a `reading`, and `table` gives the columns their types.

The rest judge a loaded table for several readers: `dating` its dates and window, `counts` whether a column counts,
`references` and `repeats` which rows are one event, and `kinds` and `watch_marks` which are none. They look at the
unused columns through `survey`.
"""

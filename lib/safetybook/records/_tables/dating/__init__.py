"""When a table's rows happened, and the window in which they were watched.

`when` finds the date's columns, which `filing` tells from those of the paperwork. It reads them with `financial` and
`financial_labels`, or with `yearless`, where a cell does not give its whole date. `time_of_day` adds the hour, and
`periods` gives a row of counts its first and last day. `window` comes last. It leaves out the `filtered_time` that
``where`` and its `comparisons` remove.
"""

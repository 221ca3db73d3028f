"""From a grid to the table in it, as that is laid out.

`header` finds the column names, by the tests in `layout`, and `source` holds the table below them. `other_rows` sets
aside what is no record, with `appendix` and `wrapped`, and `stated_total` checks a typed total. `store` reads each
column when it is asked for, converting its `units` and filling in what `ditto` finds. `tidy` says what a reader may
ask of the result, and of any table that is rebuilt from it.
"""

"""What a cell or a column's name says by itself, whatever table it is in.

Every text is first cleaned by `spelling`. A name goes through `translation`, and `senses` says what it counts. `cells`
tells a value from a word, and `numbers` reads it. For a date, `clock` takes off the time, `month_names`, `eras` and
`decimal_years` rewrite the rest, and `dates` reads it. `period_names` and `across` recognise the labels of periods.
A `column` keeps these results for each of its distinct texts.
"""

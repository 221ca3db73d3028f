"""Several sheets or files as one record.

`sheets` chooses among a workbook's sheets. `joined` puts their tables end to end, once `matching` has paired their
columns and `overlaps` has found the rows that stand in two.
"""

"""The example log of the first two chapters: the mine of RI 9088."""

from safetybook import data_file
from safetybook.records._table import Options, Table

MINE_WINDOW = "1975-01-01", "1984-07-31"


def mine_table(options: Options) -> Table:
    table = Table(data_file("ri-9088/log.csv"), options, ["date"])
    table.note("This is the example: Table A-1 of Bureau of Mines Report of Investigations 9088, with its corrections.")
    return table

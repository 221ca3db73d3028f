"""Invented files for the page's tests."""

import datetime
import io

import openpyxl

MARKUP = "<img src=x onerror=alert(1)>"
DAYS = [datetime.date(2023, 1, 3) + datetime.timedelta(days=23 * number + number % 5) for number in range(30)]
LOG = "Date,Reported,Site\n" + "".join(
    f"{day},{day + datetime.timedelta(days=2)},{'AB'[number % 2]}\n" for number, day in enumerate(DAYS)
)
HOURS = "Month,Hours worked\n" + "".join(
    f"{year}-{month:02},{10_000 + month}\n" for year in (2023, 2024) for month in range(1, 13)
)
# Nothing says whether the day or the month comes first.
AMBIGUOUS = "Date,What\n" + "".join(
    f"{1 + month * 5 % 12:02}/{month:02}/2024,cut\n" for month in (1, 7, 3, 9, 2, 11, 4)
)
PICTURE = b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 4


def untidy_workbook():
    """A cover sheet, a log of 30 under a title and above a total, with markup in its cells, and a sheet of hours."""
    book = openpyxl.Workbook()
    book.active.title = "<b>Cover"
    book.active.append(["Simulated records"])
    log = book.create_sheet("Log")
    for row in [["Injury register (simulated)"], [], ["Date", "Team", f"{MARKUP}'\""]]:
        log.append(row)
    log.merge_cells("A1:C1")
    for number, day in enumerate(DAYS):
        log.append([day, "AB"[number % 2], f"{MARKUP} $x$ {number}"])
    log.append(["Total", len(DAYS)])
    hours = book.create_sheet("Hours")
    for line in HOURS.splitlines():
        hours.append(line.split(","))
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()

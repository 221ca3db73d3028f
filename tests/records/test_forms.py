"""A table reads back the same in every form that people keep one in."""

import csv
import datetime
import gzip
import io
import zipfile
from contextlib import suppress
from unittest.mock import patch

import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from safetybook import InputError
from safetybook.records import read_crossings, read_history, read_incidents, read_log, read_workforce
from safetybook.records._files import delimited
from safetybook.records._files.scan import scan_lines
from safetybook.records._tables.table import Options, Table

with_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
DATES = [
    *(
        lambda day, form=form: day.strftime(form)
        for form in [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%Y/%m/%d",
            "%d %b %Y",
            "%B %d, %Y",
            "%d-%b-%y",
            "%m/%d/%y",
            "%Y%m%d",
            "%a, %d %B %Y",
            "%Y-%m-%dT23:30:00-05:00",
            "%d/%m/%Y 7:05 PM",
        ]
    ),
    lambda day: str((day - datetime.date(1899, 12, 30)).days),
]
NUMBERS = [
    lambda value: f"{value:.2f}",
    lambda value: f"{value:,.2f}",
    lambda value: f"{value:.2f}".replace(".", ","),
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda value: f"{value:,.2f}".translate(str.maketrans(",.", "\xa0,")),
]
NAMES = {"gb18030": ["北矿", "南矿一号", "x"], "cp1252": ["Café", "Müller; Söhne", "x"]}
ROWS = st.lists(
    st.tuples(
        st.dates(datetime.date(2001, 1, 1), datetime.date(2024, 12, 31)),
        st.integers(0, 2),
        st.none() | st.integers(0, 10**8),
    ),
    min_size=1,
    max_size=12,
)


def read(path, **options):
    table = Table(path, Options(**options), ["date"])
    day, site, hours = (table.require([name], None, "", name) for name in ("date", "site", "hours worked"))
    table.load(day, site, hours)
    columns = table.dates(day)[0].dt.date, table.text(site), table.numbers(hours, optional=True).fillna(-1)
    return list(zip(*columns, strict=True))


@pytest.mark.slow
@with_folder
@given(
    rows=ROWS,
    date=st.sampled_from(DATES),
    number=st.sampled_from(NUMBERS),
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "gb18030"]),
    missing=st.sampled_from(["", "?", "-", "N/A"]),
    extras=st.sets(
        st.sampled_from(["sep", "title", "total", "note", "gaps", "margin", "shout", "quotes", "zip", "gzip"])
    ),
)
def test_any_form_of_text_reads_back_the_same(write, rows, date, number, separator, ending, encoding, missing, extras):
    names = NAMES.get(encoding, ['Pit "7", north', "Zoë\n矿", "x"])
    rows = [(datetime.date(2012, 12, 31), 0, 125), *rows]  # one date that shows its order
    header = [" DATE", "Site ", "HOURS_WORKED"] if "shout" in extras else ["date", "site", "hours worked"]
    body = [[date(day), names[site], missing if cents is None else number(cents / 100)] for day, site, cents in rows]
    lines = [["Accident report"], []] * ("title" in extras) + [header]
    lines += [line for row in body for line in [row, *[["", "", ""]] * ("gaps" in extras)]]
    lines += [["Total", "", number(5)]] * ("total" in extras) + [[], ["Source: the site office"]] * ("note" in extras)
    stream = io.StringIO()
    writer = csv.writer(
        stream,
        delimiter=separator,
        lineterminator=ending,
        quoting=csv.QUOTE_ALL if "quotes" in extras or ending == "\r" else csv.QUOTE_MINIMAL,
    )
    writer.writerows([["", *line, ""] for line in lines] if "margin" in extras else lines)
    content = (f"sep={separator}{ending}" * ("sep" in extras) + stream.getvalue()).encode(encoding)
    if "zip" in extras:
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("export/log.txt", content)
            archive.writestr("README.txt", "about this export")
        content = packed.getvalue()
    elif "gzip" in extras:
        content = gzip.compress(content)
    assert read(write(content)) == [
        (day, names[site], -1 if cents is None else cents / 100) for day, site, cents in rows
    ]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_workbooks_with_the_table_on_any_sheet(tmp_path, suffix):
    rows = [(datetime.date(2024, 1, 2), "North", 1234.5), (datetime.date(2024, 3, 4), "007", 8)]
    sheets = {
        "About": [["Field", "Meaning"], ["date", "The day"]],
        "Log": [["Accidents"], [], ["date", "site", "hours worked"], *rows, ["Total", None, 1242.5]],
    }
    path = tmp_path / f"log.{suffix}"
    if suffix == "xls":
        book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
        for title, lines in sheets.items():
            sheet = book.add_sheet(title)
            for row, line in enumerate(lines):
                for column, cell in enumerate(line):
                    sheet.write(row, column, cell, *[style] * isinstance(cell, datetime.date))
        book.save(path)
    else:
        with pd.ExcelWriter(path) as writer:
            for title, lines in sheets.items():
                pd.DataFrame([dict(enumerate(line)) for line in lines]).to_excel(
                    writer, sheet_name=title, header=False, index=False
                )
    assert read(path) == read(path, sheet="log") == rows


@pytest.mark.slow
@with_folder
@given(
    st.binary(max_size=300)
    | st.text('date,count;\t"\n\r 0123456789-/.:\0é', max_size=120).map(
        lambda text: b"date,deaths,worker\n" + text.encode()
    ),
    st.sampled_from([b"", b"", b"PK\x03\x04", b"\x1f\x8b", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]),
)
def test_arbitrary_bytes_give_a_table_or_our_own_error(write, content, prefix):
    path = write(prefix + content)
    for reader in (read_log, read_history, read_crossings, read_incidents, read_workforce):
        for skip in (False, True):
            with suppress(InputError):
                assert isinstance(reader(path, skip_bad_rows=skip).table, pd.DataFrame)
    assert path.read_bytes() == prefix + content


@given(st.lists(st.lists(st.text('ab,"', max_size=40), min_size=2, max_size=9), min_size=1, max_size=30))
def test_the_fast_scan_counts_cells_as_the_csv_module_does(rows):
    csv.writer(stream := io.StringIO()).writerows(rows)
    assert scan_lines(stream.getvalue().encode(), ",", "")[1].tolist() == [len(row) for row in rows]


CELLS = st.sampled_from(["", "007", "a", " a", "é", '"x,y"', ' "x,y"', '  "x"', '"x""y"', '"x\ny"', 'x"y', "NA"])


@given(
    st.lists(st.lists(CELLS, min_size=3, max_size=3), min_size=2, max_size=9), st.sampled_from(["", "Total,5", "\n"])
)
def test_both_parsers_read_a_file_alike(rows, footer):
    grid = delimited.Delimited(("a,b,c\n" + "".join(",".join(row) + "\n" for row in rows) + footer).encode(), "a file")
    readings = []
    for many_rows in (2, 100):
        with patch.object(delimited, "_MANY_ROWS", many_rows):
            readings.append([cells.texts[cells.codes].tolist() for cells in grid.columns([2, 0], 1)])
    assert readings[0] == readings[1]


def test_a_long_file_keeps_zeros_and_late_long_cells(write, monkeypatch):
    monkeypatch.setattr(delimited, "_LARGE", 0)
    sites = ["007", '"é, 1"'] * 30_000 + ["a name much longer than the first thousand"]
    found = read(
        write(
            "date,site,hours worked\n"
            + "".join(f"2024-01-31,{site},{place}.0625\n" for place, site in enumerate(sites))
        )
    )
    assert [(site, hours) for _, site, hours in found] == [
        (site.strip('"'), place + 0.0625) for place, site in enumerate(sites)
    ]

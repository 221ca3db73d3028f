"""A report as a workbook: the findings, the tables that the report shows, and the whole tables behind them."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from safetybook._digits import to_digits, trusted
from safetybook._words import counted
from safetybook.present._blocks import Table
from safetybook.present._office import BLUE, PALE_BLUE, Report, storable
from safetybook.present._report import heading_of
from safetybook.present._text import MONTHS, day

# What Excel can hold.
_MOST_ROWS, _LONGEST_CELL, _LONGEST_NAME, _MOST_DIGITS = 1_048_575, 32_767, 31, 15
_FIRST_DAY = datetime.datetime(1900, 3, 1)  # it has no day before 1900, and gives that year a leap day
_CUT = "… [cut here: the CSV file has it whole]"

_NARROWEST, _WIDEST, _PAGE_WIDTH = 10, 60, 100  # in letters
_LINE_POINTS, _ROW_GAP, _MOST_LINES = 15, 4, 27  # of a row
_ROWS_MEASURED = 200
_HEADING = {"bold": True, "bg_color": f"#{PALE_BLUE}", "bottom": 1}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": f"#{BLUE}"},
    "heading": _HEADING | {"indent": 1},
    "number heading": _HEADING | {"align": "right"},
    "prose": {"text_wrap": True, "valign": "top", "align": "left", "indent": 1},
    "number": {"align": "right", "valign": "top"},
    "data": {},
}
_NUMBER = re.compile(r"−?(?:0|[1-9]\d{0,2}(?:,\d{3}){0,3})(?P<decimals>\.\d+)?(?P<percent>%?)", re.ASCII)
_DATES = {"%Y-%m-%d": "yyyy-mm-dd", "%Y-%m": "yyyy-mm", "%d %m %Y": "d mmmm yyyy", "%m %Y": "mmmm yyyy"}
_MONTH = re.compile("|".join(MONTHS))


class _Formatted(NamedTuple):
    """A number or a date, with the format that shows it as the report does."""

    value: float | datetime.datetime
    number_format: str


@dataclass(frozen=True)
class _Sheet:
    name: str
    about: str
    frame: pd.DataFrame
    looks: list[str]
    has_caption: bool = False


def workbook_file(report: Report, findings: list[str], tables: Mapping[str, pd.DataFrame], scratch: Path) -> bytes:
    """Return the workbook. Its rows pass through files in ``scratch``, so that a long table needs little memory."""
    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
    book.set_properties({"title": report.title})
    writer = _Writer(book, report.simulated)
    sheets = [*_shown_tables(report), *_whole_tables(tables, report.simulated)]
    writer.add_front(report, findings, sheets)
    for sheet in sheets:
        writer.add_table(sheet)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the system's own refusal, such as a full disk
    return stream.getvalue()


def _shown_tables(report: Report) -> Iterator[_Sheet]:
    """Yield the report's tables, each named by its number in the Word document and by its section."""
    section, count = "", 0
    for block in report.blocks:
        section = heading_of(block) or section
        if isinstance(block, Table):
            count += 1
            columns = block.laid_out()
            frame = pd.DataFrame([map(_read_back, column.cells) for column in columns], dtype=object).T
            frame.columns = [column.heading for column in columns]
            name = textwrap.shorten(
                " ".join([str(count), *re.findall(r"[\w-]+", section)]), _LONGEST_NAME, placeholder="…"
            )
            looks = ["number" if column.kind == "number" else "prose" for column in columns]
            yield _Sheet(name, block.caption, frame, looks, has_caption=True)


def _whole_tables(tables: Mapping[str, pd.DataFrame], simulated: bool) -> Iterator[_Sheet]:
    """Yield the tables of the CSV files. One that is too long for a sheet goes on in the next."""
    label = " (simulated)" if simulated else ""
    for name, frame in tables.items():
        if "period" in frame:
            frame = frame.assign(period=[_read_back(str(period)) for period in frame["period"]])
        for part, start in enumerate(range(0, max(len(frame), 1), _MOST_ROWS), 1):
            rows = frame.iloc[start : start + _MOST_ROWS]
            about = f"The whole of {name}.csv: {counted(len(frame), 'row')}."
            if len(rows) < len(frame):
                about = f"Rows {start + 1:,} to {start + len(rows):,} of {name}.csv, which is too long for one sheet."
            title = name if part == 1 else f"{name} {part}"
            yield _Sheet(title + label, about, rows, ["data"] * rows.shape[1])


def _read_back(text: str) -> _Formatted | str:
    """Return the number or the date that a cell is wholly made of. Ranges, years and codes such as 007 stay text."""
    if match := _NUMBER.fullmatch(text):
        figures = text.replace("−", "-").replace(",", "").replace("%", "e-2")
        decimals = re.sub(r"\d", "0", match["decimals"] or "")
        return _Formatted(float(figures), f"#,##0{decimals}{match['percent']}")
    for pattern, number_format in _DATES.items():
        with suppress(ValueError):
            date = datetime.datetime.strptime(_MONTH.sub(lambda name: str(MONTHS.get_loc(name[0]) + 1), text), pattern)
            written = {f"{date:%Y-%m-%d}", f"{date:%Y-%m}", day(date), day(date).partition(" ")[2]}
            if text in written and date >= _FIRST_DAY:
                return _Formatted(date, number_format)
    return text


class _Writer:
    def __init__(self, book: Any, simulated: bool) -> None:
        self._book = book
        self._footer = "&LSimulated data&R&A, page &P" if simulated else "&R&A, page &P"
        self._format = cache(lambda look, shown="General": book.add_format(_LOOKS[look] | {"num_format": shown}))

    def add_front(self, report: Report, findings: list[str], sheets: list[_Sheet]) -> None:
        lines = [(report.title, "title"), (report.subject, "prose")]
        contents = [f"{sheet.name}: {sheet.about}" for sheet in sheets]
        for heading, texts in {"Findings": findings, "Sheets": contents, "How it was made": report.provenance}.items():
            lines += [("", "prose"), (heading, "heading"), *((text, "prose") for text in texts)]
        page = self._add_page("Findings")
        page.hide_gridlines(2)
        page.set_column(0, 0, _PAGE_WIDTH)
        for row, (text, look) in enumerate(lines):
            if look == "prose":
                page.set_row(row, _height(text, _PAGE_WIDTH))
            self._write_text(page, row, 0, text, look)

    def add_table(self, sheet: _Sheet) -> None:
        page = self._add_page(sheet.name)
        widths = [_width(str(name), values) for name, values in sheet.frame.head(_ROWS_MEASURED).items()]
        for column, width in enumerate(widths):
            page.set_column(column, column, width)
        top = 1 if sheet.has_caption else 0
        if sheet.has_caption:
            page.set_row(0, _height(sheet.about, sum(widths)))
            page.merge_range(0, 0, 0, max(len(widths) - 1, 1), "", self._format("prose"))
            self._write_text(page, 0, 0, sheet.about, "prose")
        else:
            page.autofilter(0, 0, len(sheet.frame), len(widths) - 1)
        page.freeze_panes(top + 1, 0)
        page.repeat_rows(top)
        for column, (name, look) in enumerate(zip(sheet.frame.columns, sheet.looks, strict=True)):
            self._write_text(page, top, column, str(name), "number heading" if look == "number" else "heading")
        for row, values in enumerate(sheet.frame.itertuples(index=False, name=None), top + 1):
            if "prose" in sheet.looks:
                page.set_row(row, max(_height(value if isinstance(value, str) else "", _WIDEST) for value in values))
            for column, (value, look) in enumerate(zip(values, sheet.looks, strict=True)):
                self._write(page, row, column, value, look)

    def _add_page(self, name: str) -> Any:
        page = self._book.add_worksheet(name)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_footer(self._footer)
        return page

    def _write(self, page: Any, row: int, column: int, value: Any, look: str) -> None:
        if isinstance(value, _Formatted):
            page.write(row, column, value.value, self._format(look, value.number_format))
        elif pd.isna(value):
            return
        elif pd.api.types.is_bool(value):
            page.write_boolean(row, column, bool(value))
        elif pd.api.types.is_float(value) and math.isfinite(value):
            page.write_number(row, column, float(trusted(value + 0.0)))  # the digits of the CSV file
        elif pd.api.types.is_integer(value) and abs(value) < 10**_MOST_DIGITS:
            page.write_number(row, column, value)
        elif isinstance(value, datetime.datetime):
            self._write_date(page, row, column, value.replace(tzinfo=None), look)
        else:
            self._write_text(page, row, column, str(value), look)

    def _write_date(self, page: Any, row: int, column: int, moment: datetime.datetime, look: str) -> None:
        shown = "yyyy-mm-dd" if moment.time() == datetime.time.min else "yyyy-mm-dd hh:mm:ss"
        if moment < _FIRST_DAY:
            self._write_text(page, row, column, str(moment).removesuffix(" 00:00:00"), look)
        else:
            page.write_datetime(row, column, moment, self._format(look, shown))

    def _write_text(self, page: Any, row: int, column: int, text: str, look: str) -> None:
        """Write text as text, whatever it looks like: `write` would make formulas and links of some."""
        text = storable(text)
        units = text.encode("utf-16-le")  # Excel counts in these, of two bytes each
        if len(units) > 2 * _LONGEST_CELL:
            text = units[: 2 * (_LONGEST_CELL - len(_CUT))].decode("utf-16-le", "ignore") + _CUT
        page.write_string(row, column, text, self._format(look))


def _height(text: str, width: int) -> int:
    """Return the points that wrapped text needs. Not every spreadsheet program works this out for itself."""
    return _LINE_POINTS * len(textwrap.wrap(text, width, max_lines=_MOST_LINES) or [""]) + _ROW_GAP


def _width(heading: str, values: pd.Series) -> int:
    """Return a column's width in letters, with room for the filter's button."""
    longest = max(map(_letters, [heading, *values]))
    return min(max(longest + 4, _NARROWEST), _WIDEST)


def _letters(value: Any) -> int:
    if isinstance(value, _Formatted):
        return len("30 September 2000" if "mmmm" in value.number_format else str(value.value).removesuffix(" 00:00:00"))
    return len(str(float(to_digits(value, 6))) if isinstance(value, float) else str(value).removesuffix(" 00:00:00"))

"""The report as a Word document, a workbook and a PDF, each read back and held against the HTML."""

import datetime
import io
import re
import subprocess
import sys
import unicodedata
import zipfile

import docx
import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from PIL import Image

import safetybook
from safetybook import InputError
from safetybook._catalog import CHAPTERS, source_of
from safetybook._commands import each
from safetybook._pdf import find_browser
from safetybook.analyses import _also
from safetybook.cli import main
from safetybook.present import _html, _report, _workbook
from safetybook.present._blocks import Paragraph, Table, bullets
from safetybook.present._office import Report
from safetybook.present._text import plain
from safetybook.present._word import word_file
from tests.commands import strict_json
from tests.test_cli import LOG
from tests.test_each import InThisProcess

pytestmark = pytest.mark.notebook
SIMULATED = {"grade-crossings", "hazmat-risk"}
AWKWARD = ["=1+1", "{=SUM(A1)}", "+2", "@x", "https://example.org", "mailto:a@example.org", "<r><t>x</t></r>", "007"]


@pytest.fixture(scope="module", autouse=True)
def blank_pictures():
    """Painting is most of a report's time. A blank of the figure's shape fills the same part of a page."""

    def blank(figure, stream, kind):
        Image.new("L", [round(10 * inches) for inches in figure.get_size_inches()]).save(stream, "png")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("safetybook.present._blocks._paint", blank)
        yield


@pytest.fixture(scope="module", params=CHAPTERS)
def saved(request, tmp_path_factory):
    """A chapter's example: its result, its folder, and its HTML report parsed."""
    folder = tmp_path_factory.mktemp("also")
    result = getattr(safetybook, request.param.replace("-", "_"))()
    result.save(folder, also=["docx", "xlsx", "pdf"] if find_browser() else "docx,xlsx")
    return result, folder, lxml.html.parse(folder / "report.html").getroot()


def letters(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


def texts(page, path):
    return [element.text_content() for element in page.xpath(path)]


def html_tables(page):
    return [[texts(row, "th|td") for row in table.iter("tr")] for table in page.iter("table")]


def as_shown(cell):
    """Write a cell as a spreadsheet shows it."""
    if cell.is_date:
        parts = {"yyyy": "%Y", "mmmm": "%B", "mm": "%m", "dd": "%d", "d": str(cell.value.day)}
        return cell.value.strftime(re.sub("[ymd]+", lambda part: parts[part[0]], cell.number_format))
    if cell.data_type == "n" and cell.value is not None:
        places = cell.number_format.partition(".")[2].count("0")
        return f"{cell.value:,.{places}{'%' if '%' in cell.number_format else 'f'}}".replace("-", "−")
    return cell.value or ""


def report_of(*blocks):
    parameters = {"data": None, "where": "site=a\x07"}
    return Report(list(blocks), {"chapter": "crow-amsaa", "version": "1", "parameters": parameters, "inputs": []})


def workbook_of(folder, *blocks, **tables):
    return openpyxl.load_workbook(io.BytesIO(_workbook.workbook_file(report_of(*blocks), AWKWARD, tables, folder)))


def test_the_results_list_every_file(saved):
    _, folder, _ = saved
    files = strict_json(folder / "results.json")["files"]
    assert files == sorted(path.name for path in folder.iterdir())
    assert {"report.docx", "report.xlsx"} <= set(files)


def test_word_has_the_words_tables_and_figures_of_the_page(saved):
    result, folder, page = saved
    document = docx.Document(folder / "report.docx")
    words = [re.sub(r"^(Table|Figure) \d*\. ", "", paragraph.text) for paragraph in document.paragraphs]
    expected = texts(page, "//h1|//h2|//h3|//li|//p|//caption|//math[@display='block']")[:-1]  # less "Beside this page"
    assert [letters(text) for text in words if text] == [letters(text) for text in expected]
    for style, path in {"Heading 1": "//h2", "List Bullet": "//li"}.items():
        assert [each.text for each in document.paragraphs if each.style.name == style] == texts(page, path)
    assert [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables] == html_tables(page)
    body = document.element.body
    assert len(body.xpath("w:tbl/w:tr[1]/w:trPr/w:tblHeader")) == len(document.tables)
    assert body.xpath(".//wp:docPr/@descr") == page.xpath("//img/@alt")
    (second_page,) = (each for each in document.paragraphs if each.paragraph_format.page_break_before)
    first_after = texts(page, "//section/following::*[self::h2 or self::p or self::caption]")[0]
    assert letters(second_page.text).endswith(letters(first_after)) or not second_page.text
    assert ("Simulated" in document.sections[0].footer.paragraphs[0].text) == (result.chapter in SIMULATED)


def test_the_workbook_has_the_findings_and_the_tables_of_the_page(saved):
    _, folder, page = saved
    book = openpyxl.load_workbook(folder / "report.xlsx")
    front = [cell.value for cell in book["Findings"]["A"]]
    findings = texts(page, "//section/ul[1]/li")
    assert front[front.index("Findings") + 1 :][: len(findings)] == findings
    shown = [sheet for sheet in book if sheet.title[0].isdigit()]
    assert [sheet["A1"].value for sheet in shown] == texts(page, "//caption")
    assert [[list(map(as_shown, row)) for row in sheet.iter_rows(min_row=2)] for sheet in shown] == html_tables(page)
    assert {sheet.freeze_panes for sheet in shown} == {"A3"}


def test_the_workbook_has_each_whole_table_with_its_types(saved):
    result, folder, _ = saved
    sheets = pd.read_excel(folder / "report.xlsx", sheet_name=None, dtype=object, engine="calamine")
    label = " (simulated)" if result.chapter in SIMULATED else ""
    for name, table in result.tables.items():
        sheet = sheets[name + label]
        assert (list(sheet), len(sheet)) == (list(table), len(table))
        for column in table.columns.drop("period", errors="ignore"):
            known = table[column].notna() & ~table[column].isin(["", np.inf])
            ours, expected = sheet[column][known].tolist(), table[column][known].tolist()
            assert ours == (pytest.approx(expected, rel=1e-11) if table[column].dtype == float else expected), column


@pytest.mark.skipif(not find_browser(), reason="Chromium is not installed")
def test_the_pdf_has_the_words_of_the_page_and_the_findings_first(saved):
    _, folder, page = saved
    pages = [letters(each.extract_text()) for each in pypdf.PdfReader(folder / "report.pdf").pages]
    assert [text for text in texts(page, "//section//li|//section//p") if letters(text) not in pages[0]] == []
    assert letters(texts(page, "//section/following::h2")[0]) not in pages[0]
    whole = "".join(pages)
    assert [text for text in texts(page, "//h2|//caption|//figure/p|//tr") if letters(text) not in whole] == []


@pytest.mark.skipif(not find_browser(), reason="Chromium is not installed")
def test_a_long_name_pushes_no_column_off_the_printed_page(tmp_path):
    table = Table([("Site", ["x" * 400]), ("Accidents", ["1,234"])], "")
    pdf = _also._printed(_html.page("Sites", table.as_html()).encode(), tmp_path)
    assert "1,234" in pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text()


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_word_can_write_the_maths_of_sections_that_the_example_leaves_out(chapter):
    cells = [cell for group in _report._by_heading(chapter) for cell in group if cell["cell_type"] == "markdown"]
    document = docx.Document(io.BytesIO(word_file(report_of(*(Paragraph(source_of(cell)) for cell in cells)))))
    assert not re.search(r"[$\\]|&#", "".join(each.text for each in document.paragraphs))


def test_word_raises_an_exponent_and_keeps_a_files_text_as_text():
    blocks = Paragraph(r"$e^{-\lambda t}$"), bullets(map(plain, AWKWARD)), Table([("a\x00", ["b\x0b\ud800"])], "\x1b")
    document = docx.Document(io.BytesIO(word_file(report_of(*blocks))))
    assert "".join(run.text for run in document.paragraphs[2].runs if run.font.superscript) == "−λt"
    assert [each.text for each in document.paragraphs if each.style.name == "List Bullet"] == AWKWARD
    assert [cell.text for cell in document.tables[0].columns[0].cells] == ["a\ufffd", "b\ufffd\ufffd"]
    assert not document.element.xpath("//w:hyperlink")


def test_no_text_becomes_a_formula_or_a_link(tmp_path):
    table = Table([("=A1", AWKWARD)], "=A2")
    content = _workbook.workbook_file(report_of(table), AWKWARD, {"t": pd.DataFrame({"=A1": AWKWARD})}, tmp_path)
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert not any(re.search(rb"<f[ >]|<hyperlink", parts.read(name)) for name in parts.namelist())
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert [cell.value for cell in book["t"]["A"]] == ["=A1", *AWKWARD]
    assert [cell.value for cell in book["1"]["A"]] == ["=A2", "=A1", *AWKWARD]


def test_a_shown_cell_is_typed_only_if_it_is_one_number_or_date(tmp_path):
    typed = {"1,234.50": 1234.5, "−0.13": -0.13, "8.4%": 0.084, "0": 0, "3 May 2021": datetime.datetime(2021, 5, 3)}
    words = ["2021", "102901", "007", "2 to 5", "under 0.001", "3 5 2021", "2021-5", "31 June 2021", "15 March 1851"]
    sheet = workbook_of(tmp_path, Table([("a", [*typed, *words])], ""))["1"]
    assert [cell.value for cell in sheet["A"][2:]] == [*typed.values(), *words]


def test_what_a_cell_cannot_hold_is_kept_as_text_or_marked(tmp_path):
    values = [pd.Timestamp("1851-03-15"), 10**17 + 1, np.inf, "a\x00b", "😀" * 20_000]
    *cells, long = (cell.value for cell in workbook_of(tmp_path, t=pd.DataFrame({"a": values}))["t"]["A"][1:])
    assert cells == ["1851-03-15", "100000000000000001", "inf", "a\ufffdb"]
    assert long.endswith("[cut here: the CSV file has it whole]")
    assert 32_760 < len(long.encode("utf-16-le")) / 2 <= 32_767


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(_workbook, "_MOST_ROWS", 3)
    book = workbook_of(tmp_path, t=pd.DataFrame({"period": [f"2024-0{month}" for month in range(1, 6)]}))
    assert [[cell.value.month for cell in book[name]["A"][1:]] for name in ("t", "t 2")] == [[1, 2, 3], [4, 5]]
    notes = [cell.value for cell in book["Findings"]["A"]]
    assert "t 2: Rows 4 to 5 of t.csv, which is too long for one sheet." in notes


@pytest.mark.parametrize("each_site", [[], ["--each", "site"]])
@pytest.mark.parametrize(("also", "cause"), [("docx,odt", "no format 'odt'"), ("pdf", "A PDF needs Chromium")])
def test_a_format_that_cannot_be_made_is_refused_before_any_work(also, cause, each_site, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SAFETYBOOK_BROWSER", str(tmp_path / "none"))
    words = ["run", "crow-amsaa", str(tmp_path / "absent.csv"), "--out", str(tmp_path / "out"), "--also", also]
    assert main([*words, *each_site]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_only_an_earlier_reports_files_are_replaced_and_only_when_all_is_ready(write, tmp_path, monkeypatch):
    result, folder = safetybook.crow_amsaa(write(LOG)), tmp_path / "out"
    result.save(folder, also="XLSX")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.setenv("SAFETYBOOK_BROWSER", sys.executable)  # which prints nothing
    with pytest.raises(ChildProcessError, match="did not print"):
        result.save(folder, also="pdf")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    (folder / "report.docx").write_text("mine")
    with pytest.raises(InputError, match=r"report\.docx is not from an earlier report"):
        result.save(folder, also="docx")
    result.save(folder)
    assert not (folder / "report.xlsx").exists()
    assert (folder / "report.docx").read_text() == "mine"


def test_each_makes_a_report_again_if_it_lacks_a_format(write, tmp_path, monkeypatch):
    monkeypatch.setattr(each, "Workers", InThisProcess)
    words = ["run", "crow-amsaa", str(write(LOG)), "--each", "site", "--out", str(tmp_path / "out")]
    assert main(words) == 0
    assert main([*words, "--also", "xlsx", "--also", "docx"]) == 0
    assert len(list(tmp_path.glob("out/*/report.??[cs]x"))) == 4
    monkeypatch.setattr(each, "run_chapter", lambda *arguments: pytest.fail("a finished report was made again"))
    assert main([*words, "--also", "xlsx"]) == 0


def test_the_libraries_are_loaded_only_when_asked_for():
    code = "import sys, safetybook.analyses._result; print({'docx', 'xlsxwriter'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"

"""The page without a browser: its state, its HTML and its parameter file."""

import io
import json
import re
import sys
import zipfile

import nbformat
import papermill.cli
import pytest

from safetybook import app, data_file
from safetybook._app import NOTEBOOK, form, uploads, view
from safetybook._app.later import later_records
from safetybook._app.session import Session
from safetybook._catalog import CHAPTERS, tags
from safetybook._commands.course import contents
from safetybook._parameters import read_with, settle
from safetybook._paths import BOOK
from safetybook.cli import main
from tests.app.files import AMBIGUOUS, DAYS, HOURS, LOG, MARKUP, PICTURE, untidy_workbook

TEMPLATES = BOOK / "docs" / "templates"


@pytest.fixture
def session():
    made = Session()
    yield made
    made.uploads.close()


def drop(session, files):
    as_bytes = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    session.add([session.uploads.write(name, content) for name, content in as_bytes.items()])


def roles(session):
    return {column: session.roles.of(column).value for column in session.table.columns}


@pytest.mark.parametrize(
    ("path", "chapter"),
    [
        *((TEMPLATES / f"{name}.csv", name) for name in CHAPTERS if name != "crow-amsaa"),
        (TEMPLATES / "fleet.csv", "crow-amsaa"),
        (data_file("railway-workers/drivers.csv"), "worker-renewal"),
        (data_file("hazmat/simulated-accidents.csv"), "hazmat-risk"),
    ],
)
def test_the_chapter_that_fits_is_suggested(session, path, chapter):
    drop(session, {"mine.csv": path.read_bytes()})
    assert session.suggestion.chapter == session.chapter.name == chapter


@pytest.mark.parametrize(
    ("text", "chapter"),
    [
        ("first_period,second_period\n" + "".join(f"{n % 3},{n % 4}\n" for n in range(20)), "worker-renewal"),
        (
            "Rpt,Ouches,Cards\n" + "".join(f"2024-{n:02},{n % 5},{n * 7 % 20}\n" for n in range(1, 13)),
            "poisson-indices",
        ),
    ],
    ids=["workers", "months"],
)
def test_counts_under_unknown_names_get_a_suggestion_and_a_question(session, text, chapter):
    drop(session, {"counts.csv": text})
    assert session.suggestion.chapter == chapter
    also = ["years"] if chapter == "worker-renewal" else []
    assert [asked.parameter for asked in session.problem.questions] == ["count_column", *also]


def test_operating_hours_suggest_a_trend_and_a_picked_chapter_stays(session):
    drop(session, {"pump.csv": "hours\n5\n40\n43\n175\n389\n"})
    assert session.chapter.name == "crow-amsaa"
    session.pick("hazmat-risk")
    drop(session, {"pump.csv": LOG})
    assert (session.chapter.name, session.suggestion.chapter) == ("hazmat-risk", "poisson-indices")


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_each_chapter_has_an_example_a_whole_form_and_known_roles(session, chapter):
    session.try_example()
    session.pick(chapter.name)
    assert session.problem is None
    assert any(roles(session)[column] not in ("", "unused") for column in session.table.columns)
    on_page = set(re.findall(r'id="sb-set-(\w+)"', view.page(session)))
    assert on_page | form.file_uses(chapter).keys() == chapter.parameters.keys() - {"output_dir"}


def test_hours_are_told_from_records_and_two_logs_are_one_record(session):
    head, *rows = LOG.splitlines(keepends=True)
    drop(session, {"b.csv": HOURS, "a.csv": "".join([head, *rows[:12]]), "c.csv": "".join([head, *rows[12:]])})
    assert session.uses == {"a.csv": "data", "b.csv": "exposure", "c.csv": "data"}
    assert session.records.timeline.events == 30
    session.pick("hazmat-risk")
    assert "Not used for this question" in view.page(session)


ROSTER = "worker id,joined\n" + "".join(f"W{number},2020-01-{13 + number}\n" for number in range(15))
BY_WORKER = "worker id,date\n" + "".join(f"W{number % 9},{day}\n" for number, day in enumerate(DAYS))
BY_MONTH = HOURS.replace("Hours worked", "Accidents").replace(",100", ",")


@pytest.mark.parametrize(
    ("records", "other", "use"),
    [
        (BY_WORKER, ROSTER, "workers"),
        (BY_MONTH, HOURS, "exposure"),
        (LOG, "Start date,End date,Hours\n2023-01-01,2023-12-31,9000\n2024-01-01,2024-12-31,8000\n", "exposure"),
        (BY_MONTH.replace("2023", "2021").replace("2024", "2022"), BY_MONTH.replace("Accidents", "Injuries"), "data"),
    ],
    ids=["roster", "hours", "spells", "renamed"],
)
def test_a_file_of_another_kind_is_not_counted_as_records(session, records, other, use):
    drop(session, {"other.csv": other, "records.csv": records})
    assert session.uses == {"records.csv": "data", "other.csv": use}


def test_roles_are_corrected(session):
    drop(session, {"log.csv": LOG})
    assert roles(session) == {"Date": "date_column", "Reported": "unused", "Site": ""}
    session.give_role("Reported", "date_column")
    session.give_role("Site", "by")
    assert roles(session) == {"Date": "unused", "Reported": "date_column", "Site": "by"}
    assert session.choices == {"by": "Site", "date_column": "Reported"}
    session.give_role("Site", "unused")
    assert "'Site' is still used" in session.remark


def test_columns_can_share_a_role_and_lose_it(session):
    drop(session, {"counts.csv": "Year,Cuts,Falls\n2021,4,9\n2022,7,3\n2023,2,5\n"})
    session.give_role("Cuts", "count_column")
    session.give_role("Falls", "count_column+")
    assert session.records.timeline.events == 30
    session.give_role("Cuts", "unused")
    assert session.records.timeline.events == 17


def test_the_form_offers_filters_and_lists_of_sheets(session):
    drop(session, {"log.xlsx": untidy_workbook()})
    session.choose("sheet", "Log")
    fields = form.fields(session.chapter, session.choices, session.table)
    assert fields["where"].suggestions == ["Team=A", "Team=B"]
    assert fields["sheet"].options["Log,Hours"] == "Log, together with Hours"


def test_a_date_is_put_together_from_columns(session):
    drop(session, {"log.csv": "P,Q,R\n" + "".join(f"{day.day},{day.month},{day.year}\n" for day in DAYS)})
    for column, role in [("R", "date_column"), ("Q", "date_column+"), ("P", "date_column+")]:
        session.give_role(column, role)
    assert list(session.records.table["date"].astype(str)) == list(map(str, DAYS))


def test_a_question_is_never_answered_for_the_user(session):
    drop(session, {"log.csv": AMBIGUOUS})
    session.make_report()
    assert session.report is None
    assert session.table.cells["Date"][0] == "06/01/2024"
    assert "Day, month, year</button>" in view.page(session)
    session.choose("date_order", "mdy")
    assert session.problem is None


@pytest.mark.parametrize(("content", "pairs"), [(PICTURE, []), (b"", []), (LOG, ["-p", "where", "Site=Z"])])
def test_an_error_is_in_the_words_of_the_command(session, write, capsys, monkeypatch, content, pairs):
    monkeypatch.chdir(write(content).parent)
    assert main(["read", "poisson-indices", "log.csv", *pairs]) == 2
    drop(session, {"log.csv": content})
    if pairs:
        session.choose(*pairs[1:])
    assert capsys.readouterr().err == f"safetybook: {session.problem.message}\n"
    assert session.is_no_table == (not pairs)


def test_choices_outlast_an_error_another_chapter_and_a_corrected_file(session):
    drop(session, {"log.csv": LOG})
    chosen = {"start": "2023", "target": "many", "id_column": "none"}
    for name, value in chosen.items():
        session.choose(name, value)
    assert session.problem.message.startswith("target is 'many'")
    session.pick("worker-renewal")
    assert session.choices == {"start": "2023"}
    session.pick("crow-amsaa")
    drop(session, {"log.csv": LOG.replace("Site", "Depot")})
    assert session.choices == chosen
    assert session.table.columns[-1] == "Depot"


@pytest.mark.parametrize("new_one_first", [False, True])
def test_choices_do_not_pass_to_other_records_unasked(session, new_one_first):
    drop(session, {"leeds.csv": AMBIGUOUS})
    session.pick("crow-amsaa")
    session.choose("date_order", "dmy")
    if new_one_first:
        drop(session, {"ohio.csv": AMBIGUOUS})
        assert "Use only ohio.csv" in view.page(session)
    session.remove("leeds.csv")
    drop(session, {"ohio.csv": AMBIGUOUS})
    assert (session.choices, session.chapter.name) == ({}, "poisson-indices")
    assert [asked.parameter for asked in session.problem.questions] == ["date_order"]
    assert "<li>Order of the dates: Day, month, year</li>" in view.page(session)
    session.take_back_choices()
    assert (session.choices, session.chapter.name, session.problem) == ({"date_order": "dmy"}, "crow-amsaa", None)
    assert "set aside" not in view.page(session)


def test_choices_come_back_with_their_own_file(session):
    drop(session, {"log.csv": AMBIGUOUS})
    session.choose("date_order", "dmy")
    session.remove("log.csv")
    drop(session, {"log.csv": AMBIGUOUS})
    assert session.choices == {"date_order": "dmy"}
    drop(session, {"log.csv": LOG})
    assert "took the place of the old" in view.page(session)


def test_a_warning_offers_its_answers_as_buttons(session):
    drop(session, {"log.xlsx": untidy_workbook()})
    assert re.findall(r"""\["exposure", "(.*?)"\]'>""", view.page(session)) == ["#Hours", "none"]


def test_a_sheet_that_the_records_lack_is_named_as_a_sheet(session):
    drop(session, {"counts.csv": "Year,Accidents,# hours\n2021,4,9000\n2022,7,8000\n2023,2,8500\n"})
    session.choose("exposure", "#Hours")
    assert "the sheet 'Hours', which is not in counts.csv" in session.problem.message
    session.choose("exposure", "# hours")
    assert session.records.matched == (13, 25_500)


def test_the_summary_accounts_for_rows_that_are_not_counted(session):
    drop(session, {"log.csv": LOG})
    session.choose("start", "2024")
    summary = re.search(r'id="sb-summary">(.*?)</p>', view.page(session), re.S)[1]
    assert re.findall(r"(\d+) rows", summary) == ["30", "16", "14"]


@pytest.mark.parametrize(
    ("chapter", "name", "example"),
    [
        ("poisson-indices", "where", "Site=A"),
        ("poisson-indices", "classes", "Minor=first aid;Major=days away"),
        ("grade-crossings", "defaults", "lanes=2;paved=yes"),
        ("grade-crossings", "devices", "FLB=lights;FLBG=gates"),
    ],
)
def test_a_setting_with_its_own_notation_has_an_example(session, chapter, name, example):
    drop(session, {"log.csv": LOG})
    session.pick(chapter)
    assert re.search(f'id="sb-set-{name}-help">[^<]*<kbd>{example}</kbd>', view.page(session))


def test_text_from_a_file_stays_text(session):
    drop(session, {f"{MARKUP}.xlsx": untidy_workbook()})
    session.choose("where", f"Team={MARKUP}")
    page = view.page(session)
    assert "&lt;img" in page
    assert "&lt;b&gt;Cover" in page
    assert not re.search("<img|<b>", page)


def test_only_dropped_files_are_read_and_none_lands_elsewhere(session, write):
    drop(session, {"../../log.csv": LOG})
    assert [path.name for path in session.uploads.folder.iterdir()] == ["log.csv"]
    for name in ("hours.csv", "hours"):
        session.choose("exposure", str(write(HOURS, name)))
        assert "Add it in step 1" in session.problem.message
    session.start_again()
    assert list(session.uploads.folder.iterdir()) == []


def test_the_kernel_keeps_to_the_limit_too(monkeypatch):
    monkeypatch.setattr(uploads, "MOST_BYTES", 10)
    page, replies = app.page(), []
    monkeypatch.setattr(page, "send", lambda reply, buffers: replies.append(reply))
    for offset in (0, 6):
        page._receive(page, {"id": offset, "act": "part", "words": ["log.csv", offset]}, [b"123456"])
    assert replies == [{"answers": 0}, {"answers": 6, "failure": f"log.csv {uploads.TOO_LARGE}"}]
    assert list(page.session.uploads.folder.iterdir()) == []
    page.session.uploads.close()


def by_papermill(chapter):
    """Let papermill's command put the file's parameters in, and run the analysis here, which spares a kernel."""
    words = [str(chapter.path), "out.ipynb", "-f", "parameters.yaml", "--prepare-only"]
    papermill.cli.papermill.main(words, standalone_mode=False)
    names = {}
    for cell in nbformat.read("out.ipynb", 4).cells:
        if cell.cell_type == "code" and not tags(cell) & {"book", "study", "exercise", "solution"}:
            exec(cell.source, names)
        if "result" in names:
            return names["result"].results


@pytest.mark.notebook
def test_the_parameter_file_repeats_the_report_three_ways(session, write, monkeypatch, no_pictures):
    name, book = "mine #2, north.xlsx", untidy_workbook()
    drop(session, {name: book})
    session.pick("crow-amsaa")
    for pair in {"exposure": "#Hours", "start": "2023-01-01", "end": "2024", "confidence": "0.9"}.items():
        session.choose(*pair)
    session.make_report()
    first, stored = session.report.result.results, session.download("parameters.yaml")
    assert (first["events"], first["base"]) == (30, 200_000)
    with zipfile.ZipFile(io.BytesIO(session.download("report.zip"))) as archive:
        assert not any(session.uploads.folder.parent.name.encode() in archive.read(one) for one in archive.namelist())

    monkeypatch.chdir(write(book, name).parent)
    monkeypatch.setattr("sys.path", list(sys.path))  # papermill adds the current folder
    folder = write(stored, "parameters.yaml").parent
    assert main(["run", "crow-amsaa", "-f", "parameters.yaml"]) == 0
    by_command = json.loads((folder / "report" / "results.json").read_text(encoding="utf-8"))
    by_command["parameters"]["output_dir"] = None
    assert by_command == by_papermill(CHAPTERS["crow-amsaa"]) == first

    session.start_again()
    drop(session, {"parameters.yaml": stored, name: book})
    assert session.report.result.results == first
    session.choose("confidence", "")
    assert session.report is None  # it would disagree with the form


def test_next_months_files_may_have_other_names_but_none_may_be_missing(session, monkeypatch):
    monkeypatch.setattr(session, "make_report", lambda: None)
    drop(session, {"old.yml": "data: C:\\logs\\may.csv\nexposure: /home/may-hours.csv\nhorizon_days: 90\n"})
    drop(session, {"june.csv": LOG})
    assert session.chapter.name == "crow-amsaa"
    assert "exposure names the file 'may-hours.csv'" in session.problem.message
    drop(session, {"june-hours.csv": HOURS})
    assert session.problem is None
    assert session.records.worked is not None
    assert session.absent == ["may.csv", "may-hours.csv"]


def test_next_months_records_are_not_left_out_in_silence(session, monkeypatch):
    monkeypatch.setattr("safetybook._app.session.Finished", lambda chapter, parameters, result: result)
    drop(session, {"parameters.yaml": "start: 2023\nend: 2024-10-31\n", "log.csv": LOG})
    assert session.report.results["events"] == 29
    page = view.page(session)
    assert "Your records go on to 4 November 2024" in page
    assert "Report up to 30 November 2024" in page
    session.report_up_to("2024-11-30")
    assert (session.report.results["events"], session.later) == (30, None)


@pytest.mark.parametrize(
    ("chapter", "text", "given"),
    [
        ("poisson-indices", LOG, {}),
        ("crow-amsaa", LOG, {"unit_column": "Site"}),
        ("hazmat-risk", "Date,Deaths\n" + "".join(f"{day},{day.day % 4}\n" for day in DAYS), {}),
        ("worker-renewal", BY_WORKER, {"workers": "12"}),
    ],
    ids=["log", "fleet", "incidents", "workers"],
)
def test_later_records_are_found_in_each_kind_of_record(write, chapter, text, given):
    def later(end):
        parameters = {"data": str(write(text)), "start": "2023", "end": end, **given}
        records = read_with(CHAPTERS[chapter].reader, settle(CHAPTERS[chapter], parameters))
        return later_records(CHAPTERS[chapter], parameters, records)

    assert later("2024-11-03")[:2] == ("3 November 2024", "4 November 2024")
    assert later("2024-11-04") is None


@pytest.mark.parametrize(("text", "words"), [("strat: 2020", "Did you mean 'start'"), ("", "not hold"), ("[", "YAML")])
def test_a_bad_parameter_file_is_refused(session, text, words):
    drop(session, {"log.csv": LOG, "p.yaml": text})
    assert words in session.problem.message
    assert str(session.uploads.folder) not in session.problem.message
    assert session.report is None


def test_without_a_browser_the_page_says_why_there_is_no_pdf(session, monkeypatch):
    monkeypatch.setenv("SAFETYBOOK_BROWSER", "no-such-browser")
    drop(session, {"log.csv": LOG})
    session.report = "made"
    page = view.page(session)
    assert "A PDF needs Chromium" in page
    assert "report.pdf" not in page


def test_a_missing_extra_takes_one_line(monkeypatch, capsys):
    monkeypatch.setattr(app, "find_spec", lambda name: None if name == "voila" else name)
    assert main(["app"]) == 2
    assert re.fullmatch(r'safetybook: .*pip install "\.\[app\]".*\n', capsys.readouterr().err)


def test_the_course_has_the_notebook():
    assert contents()["student/app.ipynb"]() == NOTEBOOK.read_text(encoding="utf-8")

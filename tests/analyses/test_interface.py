"""What all five functions promise, whatever the chapter."""

import inspect
import io
import re
import subprocess
import sys
import warnings
from datetime import date

import matplotlib as mpl
import matplotlib.pyplot
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import safetybook
from safetybook import InputError
from safetybook._catalog import CHAPTERS, source_of, tags
from safetybook._paths import BOOK
from safetybook.analyses import _log_result
from safetybook.present import _blocks, _show, canvas, explore, show_figure
from tests.commands import run, strict_json

TEMPLATES = BOOK / "docs" / "templates"
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)


def template(chapter):
    return TEMPLATES / f"{chapter.name}.csv"


def without(results, *names):
    return {name: value for name, value in results.items() if name not in names}


def test_importing_is_instant_and_offers_the_five():
    code = "import safetybook, sys; print(dir(safetybook)); assert 'numpy' not in sys.modules"
    offered = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert all(f"'{name.replace('-', '_')}'" in offered for name in CHAPTERS)


@each_chapter
def test_help_lists_every_parameter_with_its_default(chapter):
    arguments = inspect.signature(chapter.analysis).parameters
    assert {name: argument.default for name, argument in arguments.items()} == {
        name: parameter.default for name, parameter in chapter.parameters.items()
    }
    assert all(f"\n{name}\n    " in chapter.analysis.__doc__ for name in chapter.parameters)


@each_chapter
def test_a_dataframe_gives_what_its_file_gives(chapter):
    frame = pd.read_csv(template(chapter))
    untouched = frame.copy()
    from_frame, from_file = chapter.analysis(frame), chapter.analysis(template(chapter))
    assert from_frame.findings == from_file.findings
    origin = "parameters", "inputs", "input_sha256"
    assert without(from_frame.results, *origin) == without(from_file.results, *origin)
    pd.testing.assert_frame_equal(frame, untouched)


@pytest.mark.notebook
@each_chapter
def test_save_writes_what_the_command_writes_and_what_the_result_holds(chapter, tmp_path):
    result = chapter.analysis(template(chapter))
    result.save(str(tmp_path / "saved"))
    run(tmp_path / "run", chapter.name, template(chapter))
    assert strict_json(tmp_path / "saved" / "results.json") == result.results
    assert sorted(path.name for path in (tmp_path / "saved").iterdir()) == result.results["files"]
    for name in set(result.results["files"]) - {"results.json"}:
        assert (tmp_path / "saved" / name).read_bytes() == (tmp_path / "run" / name).read_bytes(), name
    assert {f"{name}.csv" for name in result.tables} == {path.name for path in (tmp_path / "run").glob("*.csv")}
    for name, table in result.tables.items():
        assert pd.read_csv(tmp_path / "run" / f"{name}.csv").shape == table.shape
    nbformat.validate(nbformat.read(tmp_path / "run" / "report.ipynb", 4))


@each_chapter
def test_a_result_prints_briefly_and_plainly_and_plots_where_it_is_told(chapter):
    result = chapter.analysis()
    assert 3 < len(repr(result).splitlines()) < 25
    assert len(repr(result)) < 2000
    assert all(finding in repr(result) and not re.search(r"[*`\\]", finding) for finding in result.findings)
    assert "**" in result._repr_markdown_()
    ax = Figure().subplots()
    assert result.plot(ax) is ax
    assert ax.has_data()
    labelled = any(text.get_text() == "SIMULATED DATA" for text in ax.texts)
    assert labelled == result.results.get("simulated", False)


@each_chapter
def test_the_notebook_shows_every_section_once(chapter):
    analysis = "\n".join(source_of(cell) for cell in chapter.notebook["cells"] if tags(cell) <= {"hide-input"})
    shown = re.findall(r'result\.show\("(\w+)"\)', analysis)
    assert sorted(shown) == sorted(["findings", "reading", *chapter.analysis(template(chapter))._sections()])


def test_the_saved_notebook_gives_its_own_outputs_when_run_again(tmp_path, monkeypatch):
    safetybook.worker_renewal(TEMPLATES / "worker-renewal.csv", horizon_years=3).save(tmp_path)
    cells = [cell for cell in nbformat.read(tmp_path / "report.ipynb", 4).cells if cell.cell_type == "code"]
    shown, namespace = [], {}
    monkeypatch.setattr(_show, "emit", lambda bundle, **metadata: shown.append(bundle))
    for cell in cells:
        exec(cell.source, namespace)
    assert shown == [output.data for cell in cells for output in cell.outputs]


def test_a_saved_notebook_never_falls_back_on_the_example_for_want_of_its_dataframe(tmp_path):
    safetybook.hazmat_risk(pd.DataFrame({"deaths": [0, 0]})).save(tmp_path)
    (given,) = (cell for cell in nbformat.read(tmp_path / "report.ipynb", 4).cells if cell.id == "parameters-given")
    with pytest.raises(NameError, match="your_data"):
        exec(given.source, {})


def test_figures_and_the_back_test_wait_until_asked_for(monkeypatch):
    made = []
    real = _log_result.back_test
    monkeypatch.setattr(_blocks, "render", lambda *arguments: made.append("figure"))
    monkeypatch.setattr(_log_result, "back_test", lambda *arguments: made.append("back-test") or real(*arguments))
    result = safetybook.crow_amsaa()
    assert result.results["events"] == 583
    assert made == []
    assert len(result.tables["back_test"]) > 3
    assert made == ["back-test"]


def test_nothing_changes_the_users_settings(tmp_path, monkeypatch):
    def settings():
        return (
            dict(mpl.rcParams),
            np.geterr(),
            np.get_printoptions(),
            list(warnings.filters),
            str(np.random.get_state()),  # noqa: NPY002
        )

    monkeypatch.setattr(_show, "emit", lambda bundle, **metadata: None)
    result = safetybook.worker_renewal()
    with mpl.rc_context({"font.size": 31, "axes.facecolor": "black", "text.parse_math": True}):
        before = settings()
        ax = canvas()
        ax.plot([1, 2], label="a line")
        ax.legend()
        show_figure(ax, "A caption.", "A description.")
        explore(lambda ax, value: "A sentence.", [1], "A label", "A caption.")
        result.save(tmp_path / "theirs")
        mpl.pyplot.close(result.plot().figure)
        assert settings() == before
    safetybook.worker_renewal().save(tmp_path / "ours")
    assert (tmp_path / "theirs" / "report.html").read_bytes() == (tmp_path / "ours" / "report.html").read_bytes()


def test_a_dollar_in_a_label_is_no_maths_on_the_users_own_axes():
    crossings = pd.read_csv(TEMPLATES / "grade-crossings.csv")
    crossings.iloc[0, 0] = r"$\frac{$"
    ax = safetybook.grade_crossings(crossings).plot(Figure().subplots())
    ax.figure.savefig(io.BytesIO())
    assert r"$\frac{$" in [label.get_text() for label in ax.get_yticklabels()]


@pytest.mark.parametrize(
    "year",
    [
        {"start": 1980, "end": 1980},
        {"start": date(1980, 1, 1), "end": pd.Timestamp("1980-12-31 17:00", tz="Asia/Tokyo")},
        {"start": pd.Period("1980Q1"), "end": pd.Period("1980-12")},
        {"start": np.datetime64("1980-01-01T00:00:00.000000000"), "end": np.datetime64("1980")},
    ],
)
def test_dates_are_understood_in_any_form(year):
    results = safetybook.poisson_indices(**year).results
    assert (results["start"], results["end"], results["events"]) == ("1980-01-01", "1980-12-31", 88)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"horizon_day": 30}, "Did you mean 'horizon_days'"),
        ({"horizon_days": pd.Timedelta(days=30)}, "horizon_days is '30 days"),
        ({"confidence": 95}, "such as 0.95"),
        ({"by": pd.DataFrame({"site": ["a"]})}, "by is a table"),
        ({"change_date": "1999-01-01"}, "change_date must leave"),
        ({"data": "nowhere.csv"}, "no file"),
        ({"data": 5.5}, "5.5"),
        ({"data": pd.DataFrame()}, "DataFrame"),
    ],
)
def test_a_mistake_is_an_input_error_at_the_call(given, message):
    with pytest.raises(InputError, match=message):
        safetybook.crow_amsaa(**given)


def test_an_unknown_section_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match="Did you mean 'gaps'"):
        safetybook.worker_renewal().show("gap")


def test_warnings_head_the_findings_and_are_in_the_results():
    result = safetybook.crow_amsaa(pd.DataFrame({"hours": [30, 5, 41, 12, 50, 8, 33]}))
    (warning,) = result.results["warnings"]
    assert "'hours' goes up and down" in warning
    assert result.findings[0] == f"Check this first. {warning}"
    assert safetybook.worker_renewal().results["warnings"] == []


def test_skipped_rows_are_counted_and_kept():
    log = pd.DataFrame({"date": ["2024-01-13", "soon", "2024-05-20"]})
    result = safetybook.poisson_indices(log, skip_bad_rows=True)
    assert result.findings[-1].startswith("Skipped as unreadable: 1 row")
    assert result.tables["skipped"]["value"].tolist() == ["soon"]


def test_output_dir_writes_the_numbers_and_leaves_room_for_papermills_notebook(tmp_path):
    (tmp_path / "report.ipynb").write_text("papermill's")
    safetybook.worker_renewal(output_dir=tmp_path)
    assert strict_json(tmp_path / "results.json")["files"] == ["results.json", "workers.csv"]
    assert (tmp_path / "report.ipynb").read_text() == "papermill's"


def test_a_section_with_nothing_to_show_is_left_out_and_accounted_for(tmp_path):
    safetybook.worker_renewal().save(tmp_path)
    body, _, closing = (tmp_path / "report.html").read_text().partition("<h2>Not in this report</h2>")
    assert "The gaps between accidents" not in body
    assert "need a row per accident" in closing


def test_the_readmes_three_lines_run(tmp_path, monkeypatch):
    code = re.search(r"```python\n(.*?)```", (BOOK / "README.md").read_text(), re.S)[1]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my-log.csv").write_bytes((TEMPLATES / "poisson-indices.csv").read_bytes())
    namespace = {}
    exec(code, namespace)
    assert namespace["result"].results["events"] > 0
    assert mpl.pyplot.gca().has_data()
    mpl.pyplot.close()

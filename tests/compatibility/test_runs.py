"""The release's notebooks, course kits, parameter files and output folders, with today's library."""

import json

import pytest
import yaml

from safetybook._catalog import CHAPTERS
from safetybook._paths import BOOK
from safetybook.cli import main
from safetybook.notebook import answer
from tests.commands import strict_json
from tests.compatibility.frozen import RELEASED, RUNS, cells, chapter_of, stored
from tests.compatibility.promises import PAGES, assert_results_kept, assert_tables_kept

pytestmark = [pytest.mark.notebook, pytest.mark.usefixtures("no_pictures")]
OUTSIDE_THE_ANALYSIS = {"book", "study", "exercise", "solution", "check"}


@pytest.fixture(autouse=True)
def from_the_root(monkeypatch):
    """The parameter files name their inputs from here."""
    monkeypatch.chdir(BOOK)


def write_released_folder(run, folder, **parameters):
    """Lay out what the release left in a folder: its results.json, and a stand-in for each other file."""
    results = stored("runs", run, "results.json")
    results["parameters"].update(parameters)
    folder.mkdir(parents=True)
    for name in results["files"]:
        (folder / name).write_text("released")
    (folder / "results.json").write_text(json.dumps(results))


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_whole_notebook_runs_and_its_course_kit_accepts_the_solutions(chapter, tmp_path, capsys, monkeypatch):
    namespace, checks = {}, 0

    def answer_as_a_student(name, value, hint):
        answer(name, value, hint)
        namespace[name] = value

    monkeypatch.setattr("safetybook.notebook.answer", answer_as_a_student)
    for tags, source in cells(chapter):
        capsys.readouterr()
        exec(source, namespace)
        if "parameters" in tags:
            namespace["output_dir"] = str(tmp_path)
        if "check" in tags:
            checks += 1
            assert capsys.readouterr().out.count("Right:") == source.count("check("), source
    assert checks >= 5
    assert_results_kept(f"{chapter}.example", tmp_path)
    assert_tables_kept(f"{chapter}.example", tmp_path)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_notebook_runs_with_other_parameters(chapter, tmp_path):
    run, namespace = f"{chapter}.other", {}
    given = yaml.safe_load((RELEASED / "runs" / run / "parameters.yaml").read_text())  # as papermill reads it
    for tags, source in cells(chapter):
        if not tags & OUTSIDE_THE_ANALYSIS:
            exec(source, namespace)
        if "parameters" in tags:
            namespace.update(given, output_dir=str(tmp_path))
    assert_results_kept(run, tmp_path)
    assert_tables_kept(run, tmp_path)


@pytest.mark.parametrize("run", RUNS)
def test_a_parameter_file_gives_the_same_names_and_facts_in_a_released_folder(run, tmp_path):
    out, parameters = tmp_path / "report", RELEASED / "runs" / run / "parameters.yaml"
    write_released_folder(run, out)
    assert main(["run", chapter_of(run), "-f", str(parameters), "--out", str(out)]) == 0
    assert_results_kept(run, out)
    assert_tables_kept(run, out)
    assert {path.name for path in out.iterdir()} == set(strict_json(out / "results.json")["files"]) >= PAGES
    assert not [path.name for path in out.iterdir() if path.read_bytes() == b"released"]


def test_each_takes_over_a_released_folder(tmp_path):
    write_released_folder("crow-amsaa.other", tmp_path / "North", where="site=North")
    (tmp_path / "index.html").write_text("<main>\n<!-- safetybook index -->\n</main>")
    words = ["run", "crow-amsaa", "-f", str(RELEASED / "runs" / "crow-amsaa.other" / "parameters.yaml")]
    assert main([*words, "--each", "site", "--out", str(tmp_path), "-p", "where", "", "-p", "by", ""]) == 0
    events = {path.parent.name: strict_json(path)["events"] for path in tmp_path.glob("*/results.json")}
    assert events == {"North": 38, "South": 33, "West": 29}
    assert not (tmp_path / "North" / "groups.csv").exists()
    assert 'href="North/report.html"' in (tmp_path / "index.html").read_text()

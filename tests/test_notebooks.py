"""The chapters as notebooks: their shape, plain papermill and the ledger. nbval checks their outputs."""

import os
import re
import runpy
import shutil
import subprocess
import sys

import nbformat
import papermill.cli
import pytest

from safetybook import data_file
from safetybook._catalog import CHAPTERS, tags
from safetybook._commands.kernel import own_kernel
from safetybook._paths import BOOK
from safetybook.ledger import Ledger, Spread
from tests.commands import run, strict_json
from tests.quick_kernel import use_quick_kernels

TEMPLATES = BOOK / "docs" / "templates"
OTHER_PARAMETERS = {
    "poisson-indices": {"by": "site", "confidence": 0.9, "start": 2024, "end": "2024-12-31", "skip_bad_rows": "true"},
    "crow-amsaa": {"exposure": "hours", "horizon_days": 90, "seed": 3},
    "grade-crossings": {"constants": 1987, "fatality_weight": 20, "budget": 500, "costs": "100,250,200"},
    "hazmat-risk": {"criterion": "uk", "years": 4, "predictors": "region"},
    "worker-renewal": {"horizon_years": 3, "by": "depot", "confidence": 0.8},
}


@pytest.fixture
def plain_papermill(tmp_path, monkeypatch):
    """papermill's own command line, with a real kernel. Only papermill's start-up is spared."""

    def execute(chapter, **parameters):
        pairs = [str(word) for name, value in parameters.items() for word in ("-p", name, value)]
        words = [str(CHAPTERS[chapter].path), "out.ipynb", "--no-request-save-on-cell-execute", *pairs]
        papermill.cli.papermill.main(words, standalone_mode=False)

    monkeypatch.chdir(tmp_path)
    use_quick_kernels(monkeypatch)
    monkeypatch.setattr(sys, "path", list(sys.path))  # papermill adds the current folder
    with own_kernel() as jupyter:
        for name, value in jupyter.items():
            monkeypatch.setenv(name, value)
        yield execute


@pytest.mark.parametrize("chapter", CHAPTERS.values(), ids=CHAPTERS)
def test_shape(chapter):
    cells = nbformat.read(chapter.path, 4).cells
    assert sum("parameters" in tags(cell) for cell in cells) == 1
    prompts = [cell for cell in cells if "exercise" in tags(cell) and re.match(r"\*\*\d", cell.source)]
    solutions = [cell for cell in cells if "solution" in tags(cell)]
    assert len(prompts) == len(solutions) >= 5
    for prompt, solution in zip(prompts, solutions, strict=True):
        names = [
            output.metadata["answer"]["name"] for output in solution.outputs if "answer" in output.get("metadata", {})
        ]
        assert names
        assert all(f"`{name}`" in prompt.source for name in names)
    assert "image/png" not in chapter.path.read_text(encoding="utf-8")
    assert "After this chapter you can" in cells[0].source


@pytest.mark.notebook
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_plain_papermill_gives_the_same_results_on_other_data(chapter, plain_papermill, tmp_path):
    data, parameters = TEMPLATES / f"{chapter}.csv", OTHER_PARAMETERS[chapter]
    plain_papermill(chapter, data=data, output_dir="plain", **parameters)
    plain = strict_json(tmp_path / "plain" / "results.json")
    results, _ = run(tmp_path / "run", chapter, data, **parameters)
    for name in set(plain["files"]) - {"results.json"}:
        assert (tmp_path / "plain" / name).read_bytes() == (tmp_path / "run" / name).read_bytes()
    for each in (results, plain):
        del each["files"], each["parameters"]["output_dir"]
    assert results == plain


@pytest.mark.notebook
def test_plain_papermill_refuses_a_misspelt_parameter(plain_papermill):
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'horizon_days'"):
        plain_papermill("crow-amsaa", horizon_day=30)


@pytest.mark.notebook
def test_changing_a_formula_fails_the_notebook_tests(tmp_path, monkeypatch):
    """The forecast is in no study, so the ledger is blind to it and only nbval can object."""
    being_written = shutil.ignore_patterns("*.pyc.*")  # by the other worker, which may rename one during the copy
    for folder in ("lib", "data"):
        shutil.copytree(BOOK / folder, tmp_path / folder, ignore=being_written)
    shutil.copy(BOOK / "chapters" / "primer.ipynb", tmp_path)
    rates = tmp_path / "lib/safetybook/methods/rates.py"
    formula = "ratio = future / exposure"
    assert formula in rates.read_text(), "choose another formula that the primer uses"
    rates.write_text(rates.read_text().replace(formula, f"{formula} * 1.1"))
    use_quick_kernels(monkeypatch)
    (tmp_path / "rfc3987_syntax.py").write_text("raise ImportError")  # as in conftest.py
    command = [sys.executable, "-m", "pytest", "--exitfirst", "--nbval", "--nbval-current-env", "primer.ipynb"]
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "lib")}, capture_output=True, text=True
    )
    assert "Cell outputs differ" in done.stdout
    assert "1 failed" in done.stdout


def test_the_ledger_allows_no_unexplained_difference_and_no_stale_excuse():
    ledger = Ledger("ri-9088")
    ledger.compare(gap_mean=5.914, runs=Spread(300, 290, 310), accidents=583)
    with pytest.raises(AssertionError, match="differs without a reason"):
        ledger.compare(gap_mean=5.916)
    with pytest.raises(AssertionError, match="agrees, but"):
        ledger.compare(accidents=584)
    with pytest.raises(AssertionError, match="never compared: records"):
        ledger.close()


@pytest.mark.parametrize(
    "script",
    [
        "ri-9088/make_log.py",
        "dot-crossings/simulate_county.py",
        "hazmat/simulate_accidents.py",
        "company/simulate_company.py",
    ],
)
def test_derived_data_is_what_its_script_writes(script, tmp_path):
    runpy.run_path(str(data_file(script)))["main"](tmp_path)
    written = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert written
    assert written == {name: data_file(script).with_name(name).read_text() for name in written}

"""The commands when all goes well, or the user makes a mistake. Other failures are in failures/."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from safetybook._catalog import CHAPTERS
from safetybook._paths import BOOK
from safetybook.cli import main
from tests.commands import run, safetybook, strict_json

LOG = "date,site\n" + "".join(
    f"2023-{month:02}-{day},{site}\n" for month in range(1, 13) for day, site in [(3, "North"), (20, "../S; 'x'")]
)


def test_list_explains_every_parameter_without_loading_pandas(capsys):
    assert main(["list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(CHAPTERS)
    for chapter in CHAPTERS.values():
        assert all(meaning and "=" not in meaning for _, meaning in chapter.parameters.values())  # papermill's rule
    code = (
        "import sys; from safetybook.cli import main; main(['list', 'crow-amsaa']); assert 'numpy' not in sys.modules"
    )
    assert "horizon_days" in subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_read_takes_each_template(chapter, capsys):
    template = BOOK / "docs" / "templates" / f"{chapter}.csv"
    assert main(["read", chapter, str(template)]) == 0
    printed = capsys.readouterr()
    assert len(printed.out.splitlines()) == len(template.read_text().splitlines())
    assert "rows of records" in printed.err


def test_parameters_from_yaml_stay_as_typed_and_p_overrides(write, capsys):
    data, settings = (
        write("date,id\n2024-01-13,007\n2024-02-13,8\n"),
        write("start: 2024-01-01\nend: 2024-01-05\nwhere: {id: 007}\nsheet: null\n", "p.yaml"),
    )
    assert main(["read", "crow-amsaa", "-f", str(settings), "-p", "end", "2024-12-31", str(data)]) == 0
    assert capsys.readouterr().out == "date\n2024-01-13\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run poison-indices", "Did you mean 'poisson-indices'"),
        ("run crow-amsaa -p confidense 0.9", "Did you mean 'confidence'"),
        ("run crow-amsaa -p confidence 95", "such as 0.95"),
        ("run crow-amsaa -p horizon_days nan", "above zero"),
        ("run crow-amsaa -p where a=1 -p where b=2", "semicolons"),
        ("run crow-amsaa -f nowhere.yaml", "cannot be opened"),
        ("run crow-amsaa --jobs 2", "--each"),
        ("run crow-amsaa --each mine", "--each names the column 'mine'"),
        ("read crow-amsaa nowhere.csv", "no file"),
        ("fly", "--help"),
    ],
)
def test_a_mistake_exits_2_with_one_line(words, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_the_output_folder_is_replaced_whole_or_not_at_all(write, tmp_path, capsys, no_pictures):
    out, data = tmp_path / "out", write(LOG)

    def refusal(*words):
        capsys.readouterr()
        assert main(["run", *map(str, words), "--out", str(out)]) == 2
        (line,) = capsys.readouterr().err.splitlines()
        return line

    run(out, "poisson-indices", data, by="site")
    (out / "notes.txt").write_text("mine")
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    assert "matches nothing" in refusal("poisson-indices", data, "-p", "where", "site=West")
    assert "is an input" in refusal("poisson-indices", out / "accidents.csv")
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before
    (out / "events.csv").write_text("mine")
    assert "not from an earlier report" in refusal("crow-amsaa", data)
    run(out, "poisson-indices", data)
    assert {path.name for path in out.iterdir()} == {*before, "events.csv"} - {"groups.csv"}


@pytest.mark.slow
def test_the_installed_command_ignores_registered_kernels_and_stray_modules(write, tmp_path):
    kernel = tmp_path / "jupyter" / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "other", "language": "python"}')
    write("raise SystemExit", "numpy.py")
    write(LOG)
    environment = os.environ | dict.fromkeys(["JUPYTER_PATH", "JUPYTER_DATA_DIR"], str(tmp_path / "jupyter"))
    command = [shutil.which("safetybook", path=sysconfig.get_path("scripts")), "run", "poisson-indices", "log.csv"]
    subprocess.run([*command, "--each", "site"], cwd=tmp_path, env=environment, check=True)
    assert strict_json(tmp_path / "report" / "North" / "results.json")["events"] == 12


@pytest.mark.slow
def test_a_wheel_works_away_from_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=BOOK,
        check=True,
        capture_output=True,
    )
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    found = subprocess.check_output(
        [sys.executable, "-c", "from safetybook._paths import BOOK; print(BOOK)"], text=True, **options
    )
    assert found.startswith(str(tmp_path))
    assert safetybook("run", "worker-renewal", **options).returncode == 0
    course = safetybook("course", "course", **options)
    assert (course.returncode, course.stderr.count("Running ")) == (0, 6)
    decks = [path.read_text(encoding="utf-8") for path in tmp_path.glob("course/instructor/slides/*.html")]
    assert len(decks) == 6
    assert all(deck.count('<img src="data:image/') == deck.count("src=") > 1 for deck in decks)
    assert all(
        (tmp_path / "site/safetybook/_book" / name).exists()
        for name in ("_config.yml", "_toc.yml", "_static/explore.js")
    )

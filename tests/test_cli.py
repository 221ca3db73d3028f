import os
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from safetybook._catalog import CHAPTERS
from safetybook._paths import BOOK
from safetybook.cli import main
from tests.commands import COMMAND, run, safetybook, strict_json

LOG = "date,site\n" + "".join(
    f"2023-{month:02}-{day},{site}\n"
    for month in range(1, 13)
    for day, site in [(3, "North"), (20, '../S; "x"'.replace('"', "'"))]
)


def test_list_explains_every_parameter_without_loading_pandas(capsys):
    assert main(["list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(CHAPTERS)
    for chapter in CHAPTERS.values():
        assert all(meaning and "=" not in meaning for _, meaning in chapter.parameters.values())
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


@pytest.mark.notebook
def test_the_output_folder_is_replaced_whole_or_not_at_all(write, tmp_path):
    out, data = tmp_path / "out", write(LOG)
    run(out, "poisson-indices", data, by="site")
    (out / "notes.txt").write_text("mine")
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    failed = safetybook("run", "poisson-indices", data, "--out", out, where="site=West")
    assert (failed.returncode, "Traceback" in failed.stderr, "matches nothing" in failed.stderr) == (2, False, True)
    assert "is an input" in safetybook("run", "poisson-indices", out / "accidents.csv", "--out", out).stderr
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before
    (out / "events.csv").write_text("mine")
    assert "not from an earlier report" in safetybook("run", "crow-amsaa", data, "--out", out).stderr
    run(out, "poisson-indices", data)
    assert {path.name for path in out.iterdir()} == {*before, "events.csv"} - {"groups.csv"}


@pytest.mark.notebook
def test_it_ignores_registered_kernels_and_stray_modules(write, tmp_path):
    (kernel := tmp_path / "jupyter" / "kernels" / "python3").mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "other", "language": "python"}')
    write("raise SystemExit", "numpy.py")
    write(LOG)
    environment = os.environ | {
        "JUPYTER_PATH": str(tmp_path / "jupyter"),
        "JUPYTER_DATA_DIR": str(tmp_path / "jupyter"),
    }
    assert safetybook("run", "poisson-indices", "log.csv", cwd=tmp_path, env=environment).returncode == 0
    assert strict_json(tmp_path / "report" / "results.json")["events"] == 24


@pytest.mark.notebook
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "words"), [(signal.SIGINT, []), (signal.SIGTERM, ["--each", "site", "--jobs", "2"])])
def test_an_interrupted_run_leaves_no_kernel_and_no_half_report(write, tmp_path, stop, words):
    process = subprocess.Popen(
        [*COMMAND, "run", "crow-amsaa", write(LOG), "--out", tmp_path / "out", *words],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not (kernels := psutil.Process(process.pid).children()):
        assert process.poll() is None
        time.sleep(0.05)
    time.sleep(1)
    process.send_signal(stop)
    errors = process.communicate(timeout=120)[1]
    assert (process.returncode, "Traceback" in errors) == (130, False), errors
    assert not psutil.wait_procs(kernels, timeout=10)[1]
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["log.csv"]


@pytest.mark.notebook
def test_each_carries_on_past_a_failure_and_resumes(write, tmp_path):
    data, out = write(LOG.replace("2023-", "2023/").replace("/", "-") + "soon,West\n"), tmp_path / "out"
    words = "run", "poisson-indices", data, "--each", "site", "--jobs", 2, "--out", out
    first = safetybook(*words, start=2023, end=2023)
    assert (first.returncode, "No report for 'West': Row 26" in first.stderr) == (2, True), first.stderr
    reports = sorted(out.glob("*/results.json"))
    assert [strict_json(path)["events"] for path in reports] == [12, 12]
    index = (out / "index.html").read_text()
    assert "Row 26" in index
    assert all(f'href="{path.parent.name}/report.html"' in index for path in reports)

    stamp = reports[0].stat().st_mtime_ns
    shutil.rmtree(reports[1].parent)
    safetybook(*words, start=2023, end=2023)
    assert (reports[0].stat().st_mtime_ns, reports[1].exists()) == (stamp, True)
    safetybook(*words, start=2023, end="2023-06")
    assert strict_json(reports[0])["events"] == 6


@pytest.mark.notebook
def test_each_judges_dates_on_the_whole_file(write, tmp_path):
    data = write("date,site\n01/02/2023,A\n03/04/2023,A\n25/05/2023,B\n")
    assert (
        main(
            [
                "run",
                "crow-amsaa",
                str(data),
                "--each",
                "site",
                "--out",
                str(tmp_path / "out"),
                "-p",
                "start",
                "2023-02-01",
                "-p",
                "end",
                "2023",
            ]
        )
        == 0
    )
    assert strict_json(tmp_path / "out" / "A" / "results.json")["events"] == 2  # day first, as site B's date shows


@pytest.mark.notebook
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
    assert safetybook("course", "course", **options).returncode == 0
    assert all(
        (tmp_path / "site/safetybook/_book" / name).exists()
        for name in ("_config.yml", "_toc.yml", "_static/explore.js")
    )

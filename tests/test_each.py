"""``safetybook run --each``, and its worker processes."""

import errno
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from safetybook import InputError, _output
from safetybook._commands import each
from safetybook._commands.workers import Workers
from safetybook.cli import main
from tests.commands import COMMAND, run, strict_json
from tests.test_cli import LOG

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("no_pictures")]  # real workers still paint


class InThisProcess:
    """Stands in for `Workers` where they are not what is tested, since each takes seconds to start."""

    def __init__(self, work, jobs):
        self.work = work

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def outcomes(self, tasks):
        for task in tasks:
            try:
                yield task, self.work(task)
            except InputError as error:
                yield task, error


@pytest.fixture
def run_each(tmp_path):
    def command(chapter, data, *words, **parameters):
        pairs = [word for name, value in parameters.items() for word in ("-p", name, value)]
        return main([*map(str, ["run", chapter, data, "--each", "site", "--out", tmp_path / "out", *words, *pairs])])

    return command


def test_it_carries_on_past_a_failure_and_resumes(run_each, write, tmp_path, capsys, monkeypatch):
    data, out = write(LOG + "soon,West\n"), tmp_path / "out"
    assert run_each("poisson-indices", data, "--jobs", 2, start=2023, end=2023) == 2
    assert "No report for 'West': Row 26" in capsys.readouterr().err
    reports = sorted(out.glob("*/results.json"))
    assert [strict_json(path)["events"] for path in reports] == [12, 12]
    index = (out / "index.html").read_text()
    assert "Row 26" in index
    assert all(f'href="{path.parent.name}/report.html"' in index for path in reports)

    monkeypatch.setattr(each, "Workers", InThisProcess)
    stamp = reports[0].stat().st_mtime_ns
    shutil.rmtree(reports[1].parent)
    run_each("poisson-indices", data, start=2023, end=2023)
    assert (reports[0].stat().st_mtime_ns, reports[1].exists()) == (stamp, True)
    run_each("poisson-indices", data, start=2023, end="2023-06")
    assert strict_json(reports[0])["events"] == 6
    write(LOG + "2023-02-14,North\n")
    assert run_each("poisson-indices", data, start=2023, end="2023-06") == 0
    assert strict_json(out / "North" / "results.json")["events"] == 7


def test_the_files_are_read_once_and_a_site_gets_the_report_of_a_single_run(run_each, write, tmp_path, monkeypatch):
    data = write("date,site\n01/02/2023,A\n03/04/2023,A\n25/05/2023,B\n")
    hours = write("site,year,hours\nA,2023,1000\nB,2023,3000\n", "hours.csv")
    parameters = {"exposure": hours, "start": 2023, "end": 2023}
    alone, _ = run(tmp_path / "alone", "poisson-indices", data, where="site=B", **parameters)

    def remove_the_files_first(work, jobs):
        data.unlink()
        hours.unlink()
        return Workers(work, jobs)

    monkeypatch.setattr(each, "Workers", remove_the_files_first)
    assert run_each("poisson-indices", data, **parameters) == 0
    assert "2023-02-01" in (tmp_path / "out" / "A" / "accidents.csv").read_text()  # day first, as site B's date shows
    among_others = strict_json(tmp_path / "out" / "B" / "results.json")
    among_others["parameters"]["output_dir"] = alone["parameters"]["output_dir"]
    assert among_others == alone


@pytest.mark.parametrize("full", ["results.json", "index.html"])
def test_a_full_disk_stops_it_with_one_line(full, run_each, write, tmp_path, capsys, monkeypatch):
    data, open_file = write("date,site\n2023-01-13,A\n2023-02-14,A\n"), Path.open

    def open_unless_full(path, mode="r", *arguments, **options):
        if path.name == full and "w" in mode:
            raise OSError(errno.ENOSPC, "No space left on device")
        return open_file(path, mode, *arguments, **options)

    monkeypatch.setattr(each, "Workers", InThisProcess)
    monkeypatch.setattr(Path, "open", open_unless_full)
    assert run_each("poisson-indices", data) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "Free some space" in line
    assert not list(tmp_path.rglob(".*"))


@pytest.mark.parametrize("make", [Path.touch, Path.mkdir])
def test_the_index_replaces_nothing_else(make, run_each, write, tmp_path, capsys):
    (tmp_path / "out").mkdir()
    make(tmp_path / "out" / "index.html")
    assert run_each("poisson-indices", write(LOG)) == 2
    assert "not from an earlier run" in capsys.readouterr().err


def test_a_worker_that_fails_or_dies_costs_only_its_own_task():
    tasks = {
        "import os; os._exit(9)": (ChildProcessError, "was stopped"),
        "print('a stray line')": (type(None), ""),
        "raise MemoryError": (ChildProcessError, "out of memory"),
        "1 / 0": (ChildProcessError, "a fault in safetybook"),
        "from safetybook import _output; raise _output.DiskFullError('full')": (_output.DiskFullError, "full"),
        "import signal; signal.raise_signal(signal.SIGTERM)": (ChildProcessError, "was stopped"),
        "pass": (type(None), ""),
    }
    before = set(psutil.Process().children())
    with Workers(exec, 2) as workers:
        outcomes = dict(workers.outcomes(tasks))
    for task, (kind, words) in tasks.items():
        assert (type(outcomes[task]), words in str(outcomes[task])) == (kind, True)
    assert set(psutil.Process().children()) <= before


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "reports_made"), [(signal.SIGINT, 0), (signal.SIGTERM, 1)])
def test_an_interrupted_run_leaves_no_worker_and_no_half_report(write, tmp_path, stop, reports_made):
    data = write("date,site\n" + "".join(f"2023-{1 + row % 12:02}-14,S{row // 12}\n" for row in range(1200)))
    process = subprocess.Popen(
        [*COMMAND, "run", "poisson-indices", data, "--each", "site", "--jobs", "2", "--out", tmp_path / "out"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    workers = []
    while len(workers) < 2 or len(list(tmp_path.glob("out/S*/report.html"))) < reports_made:
        assert process.poll() is None
        workers = psutil.Process(process.pid).children()
        time.sleep(0.02)
    for _ in range(2):
        os.killpg(process.pid, stop)  # as a terminal does
    (line,) = process.communicate(timeout=120)[1].splitlines()
    assert (process.returncode, "interrupted" in line) == (130, True)
    assert not any(worker.is_running() for worker in workers)
    assert not list(tmp_path.rglob(".*"))
    for folder in tmp_path.glob("out/*"):
        assert sorted(path.name for path in folder.iterdir()) == strict_json(folder / "results.json")["files"]

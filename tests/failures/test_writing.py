"""Outputs that cannot be written: each gives one line, and leaves things as they were."""

import errno
import itertools
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

from safetybook import InputError, _output
from safetybook._commands import site
from safetybook._scratch import scratch
from safetybook.cli import main
from tests.commands import COMMAND

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX limits and devices")
OUT = Path("out")


def save(text, names=("a.csv", "b.csv")):
    with _output.staging(OUT) as stage:
        for name in names:
            (stage / name).write_text(text)
        (stage / "results.json").write_text(json.dumps({"chapter": text}))
        _output.publish(stage, OUT, [])


@contextmanager
def no_room_past(size):
    """The system itself refuses to write more, as on a full disk."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with patch.object(sys, "dont_write_bytecode", True):  # or an import could leave half a .pyc for every later test
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("name", ["~nobody-here", "~/inside"])
def test_a_tilde_is_a_home_folder_only_where_there_is_one(name, tmp_path, monkeypatch, quick_build, fails):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    assert "cannot be opened" in fails("read", "crow-amsaa", "-f", name)
    assert main(["course", name]) == 0
    assert main(["build", "--out", name]) == 0
    assert main(["run", "worker-renewal", "--out", name]) == 0
    folder = Path(name.replace("~/", "home/"))
    assert all((folder / made).exists() for made in ("student", "index.html", "report.html"))


@posix
@pytest.mark.parametrize("size", [0, 3000])
@pytest.mark.parametrize("words", ["run worker-renewal --out out", "course out", "build --out out"])
def test_a_full_disk(words, size, quick_build, fails, contents):
    save("earlier")
    before = contents()
    with no_room_past(size):
        line = fails(*words.split())
    assert "Free some space" in line
    assert contents() == before


@posix
def test_a_full_disk_is_an_input_error_in_the_library(contents):
    with no_room_past(10), pytest.raises(InputError, match=r"out cannot be written.*Free some space"):
        save("more than ten bytes")
    assert not contents()


@pytest.mark.parametrize(
    ("log", "status", "kind", "words"),
    [
        (f"OSError: {os.strerror(errno.ENOSPC)}\n", 2, OSError, "space"),
        ("reading sources\n", -9, ChildProcessError, "memory"),
        ("WARNING: a broken link\n", 1, ChildProcessError, "a broken link"),
    ],
)
def test_why_jupyter_book_failed(log, status, kind, words):
    error = site._why_it_failed([log], status)
    assert type(error) is kind
    assert words in str(error)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("word", ["list", "--help"])
def test_a_full_standard_output(word):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, word], stdout=full, stderr=subprocess.PIPE, text=True)
        assert subprocess.run([*COMMAND, word], stdout=full, stderr=full).returncode == 2
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert "standard output cannot be written" in line


@posix
def test_a_reader_that_goes_away_is_no_failure():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "list"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("words", ["run worker-renewal --out", "course", "build --out"])
@pytest.mark.parametrize("folder", ["taken", "taken/inside"])
def test_a_file_where_the_folder_should_be(words, folder, fails):
    Path("taken").write_text("mine")
    assert "taken is a file" in fails(*words.split(), folder)
    assert Path("taken").read_text() == "mine"


def test_a_folder_where_a_file_should_be(fails, contents):
    save("earlier")
    (OUT / "a.csv").unlink()
    for name in ("a.csv", "student/crow-amsaa.ipynb", "index.html"):
        (OUT / name).mkdir(parents=True)
    before = contents()
    with pytest.raises(InputError, match=r"a\.csv is not from an earlier report"):
        save("later")
    assert "crow-amsaa.ipynb is not from" in fails("course", OUT)
    assert "index.html is not from" in fails("build", "--out", OUT)
    assert contents() == before


@pytest.mark.parametrize("failing", range(6))
def test_a_file_that_is_locked_at_any_step_leaves_the_earlier_report(failing, monkeypatch, contents):
    save("earlier")
    before, steps, replace = contents(), itertools.count(), os.replace

    def replace_unless_locked(source, target):
        reports = {path.read_text() for path in OUT.glob("*.csv")} | {_output.earlier_results(OUT).get("chapter")}
        assert len(reports) == 1, "a power cut now would leave a mixture"
        if next(steps) == failing:
            raise PermissionError(errno.EACCES, "In use by another program")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_locked)
    with pytest.raises(InputError, match="cannot be written: In use by another program"):
        save("later", ["b.csv", "c.csv"])
    assert contents() == before


@pytest.mark.parametrize("error", [MemoryError(), ImportError("x.so: failed to map segment from shared object")])
def test_running_out_of_memory(error, monkeypatch, fails, contents):
    def exhaust(*arguments, **options):
        raise error

    monkeypatch.setattr(_output, "swap", exhaust)
    assert "ran out of memory" in fails("course", OUT, status=1)
    assert not contents()


def test_a_killed_runs_scratch_is_swept_and_a_live_runs_is_not(contents):
    code = "import sys, pathlib, safetybook._output as o\nwith o.staging(pathlib.Path('out')): print(); input()"
    with subprocess.Popen([sys.executable, "-uc", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        (theirs,) = Path().iterdir()
        save("while the other runs")
        assert theirs.exists()
        other.kill()
    save("after it was killed")
    assert not [path for path in contents() if ".safetybook" in str(path)]


def test_scratch_without_a_lock_is_swept_only_when_old_and_plainly_ours():
    long_ago = time.time() - 2 * 24 * 3600
    for name, inside in {"recently": "a.csv", "long_ago": "a.csv", "settings": "mine.txt"}.items():
        Path(f".safetybook-{name}").mkdir()
        Path(f".safetybook-{name}", inside).touch()
        if name != "recently":
            os.utime(f".safetybook-{name}", (long_ago, long_ago))
    with scratch(Path()) as outer, scratch(Path()):
        assert outer.exists()
    assert sorted(path.name for path in Path().iterdir()) == [".safetybook-recently", ".safetybook-settings"]


@pytest.mark.parametrize("built_over_ours", [False, True])
def test_another_sphinx_site_is_refused_before_building(built_over_ours, quick_build, monkeypatch, fails, contents):
    OUT.mkdir()
    if built_over_ours:
        assert main(["build", "--out", "out"]) == 0
    (OUT / ".buildinfo").write_text("theirs")
    (OUT / "index.html").write_text("theirs")
    before = contents()
    monkeypatch.setattr(site, "_build", lambda *arguments: pytest.fail("the build began"))
    assert "not from an earlier build of this book" in fails("build", "--out", OUT)
    assert contents() == before


def test_a_site_that_the_release_built_is_replaced_and_other_files_are_kept(quick_build):
    released = {"index.html": "0; url=chapters/intro.html", ".buildinfo": "old", "gone.html": "old"}
    OUT.mkdir()
    Path("outside.txt").write_text("mine")
    listing = "\n".join([*released, "../outside.txt"])
    for name, text in {**released, ".safetybook-files": listing, "mine.txt": "mine"}.items():
        (OUT / name).write_text(text)
    assert main(["build", "--out", "out"]) == 0
    assert site._files_in(OUT) == sorted([*quick_build, ".safetybook-files", "mine.txt"])
    assert Path("outside.txt").exists()


def test_a_clash_that_shows_only_after_building_changes_nothing(quick_build, fails, contents):
    assert main(["build", "--out", "out"]) == 0
    quick_build["new.png"] = "the book's"
    (OUT / "new.png").write_text("mine")
    before = contents()
    assert "new.png is not from" in fails("build", "--out", OUT)
    assert contents() == before

"""A signal at any moment gives one line and status 130. Each test sends it at one exact moment."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from safetybook import _signals

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

# Python announces imports, file operations and the like to audit hooks, before it carries them out.
PROGRAM = """
import atexit, os, runpy, signal, sys

number, moment, detail, *sys.argv[1:] = sys.argv[1:]
for each in (signal.SIGTERM, signal.SIGHUP):
    signal.signal(each, signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.default_int_handler)
begun = []
if "course" in sys.argv:  # the kit takes seconds even to import, and any eleven files fail in the same ways
    from unittest.mock import Mock
    sys.modules.update(dict.fromkeys(["safetybook._app", "safetybook._course", "safetybook._course.lesson"], Mock()))
    from safetybook._commands import course
    names = [*(f"first/{n}" for n in range(5)), "student/hazmat-risk.ipynb", *(f"last/{n}" for n in range(5))]
    course.contents = dict.fromkeys(names, lambda: "text").copy

def send(event, arguments):
    if event == moment and detail in str(arguments):
        begun.append(True)
    if begun and event in (moment, "shutil.rmtree", "os.rmdir", "leaving"):  # and again at each step of the clean-up
        signal.raise_signal(int(number))

sys.addaudithook(send)
atexit.register(sys.audit, "leaving")
runpy.run_module("safetybook", run_name="__main__")
"""


def signalled(name, moment, detail, *words):
    number = str(int(getattr(signal, name)))
    return subprocess.run(
        [sys.executable, "-c", PROGRAM, number, moment, detail, *words], capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "moment", "detail", "words", "files"),
    [
        ("SIGINT", "import", "argparse", "list", 0),
        ("SIGTERM", "import", "argparse", "list", 0),
        ("SIGHUP", "import", "_multiarray_umath", "read crow-amsaa", 0),
        ("SIGINT", "tempfile.mkdtemp", "", "course out", 0),
        ("SIGHUP", "open", "files/student/hazmat-risk", "course out", 0),
        ("SIGTERM", "os.rename", "hazmat-risk", "course out", 11),
        ("SIGINT", "shutil.rmtree", "", "course out", 11),
    ],
)
def test_a_signal_gives_one_line_and_leaves_all_or_nothing(name, moment, detail, words, files, contents):
    done = signalled(name, moment, detail, *words.split())
    (line,) = done.stderr.splitlines()
    assert (done.returncode, "interrupted" in line) == (130, True)
    assert sum(map(Path.is_file, contents())) == files
    assert not list(Path().glob(".*"))


def test_a_signal_after_the_work_is_done_changes_nothing():
    done = signalled("SIGINT", "leaving", "", "list")
    assert (done.returncode, done.stderr) == (0, "")


def test_an_interruption_that_is_lost_comes_again(capsys):
    class Finalised:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    with pytest.raises(KeyboardInterrupt), _signals.stoppable():
        Finalised()
        for _ in range(1000):
            time.sleep(0.01)
    assert not capsys.readouterr().err


def test_an_error_that_an_interruption_causes_counts_as_the_interruption():
    before = signal.getsignal(signal.SIGTERM)
    with pytest.raises(KeyboardInterrupt), _signals.stoppable():
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None
    assert signal.getsignal(signal.SIGTERM) == before


def test_a_hang_up_is_ignored_under_nohup():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with _signals.stoppable():
            assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGHUP, before)

"""Running the installed command as a user does."""

import json
import re
import subprocess
import sys
import warnings
from html import unescape
from pathlib import Path

from safetybook.cli import main

COMMAND = [sys.executable, "-P", "-m", "safetybook"]


def safetybook(*words, cwd=None, env=None, **parameters):
    pairs = [word for name, value in parameters.items() for word in ("-p", name, value)]
    return subprocess.run(
        [*COMMAND, *map(str, [*words, *pairs])], capture_output=True, encoding="utf-8", cwd=cwd, env=env
    )


def strict_json(path):
    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")

    return json.loads(Path(path).read_text(encoding="utf-8"), parse_constant=refuse)


def visible_text(page):
    """Return a report's words, in which no number may have gone wrong."""
    unstyled = re.sub(r"<style>.*?</style>|</?(strong|em|code)>", "", page, flags=re.S)
    text = " ".join(unescape(re.sub(r"<[^>]*>", " ", unstyled)).split())
    assert not re.search(r"\b(nan|inf|None|NaT)\b(?! of them)", text)
    return text


def run(folder, chapter, data=None, **parameters):
    """Make a report through the command, but in this process. Returns its results and its visible text."""
    pairs = [word for name, value in parameters.items() for word in ("-p", name, value)]
    words = ["run", chapter, *filter(None, [data]), "--out", folder, *pairs]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert main([str(word) for word in words]) == 0
    return strict_json(folder / "results.json"), visible_text((folder / "report.html").read_text(encoding="utf-8"))

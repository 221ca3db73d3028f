"""Running the installed command as a user does."""

import json
import re
import subprocess
import sys
from html import unescape
from pathlib import Path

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


def run(folder, chapter, data=None, **parameters):
    """Make a report. Returns its results and its visible text, in which no number may have gone wrong."""
    done = safetybook("run", chapter, *[data] * bool(data), "--out", folder, **parameters)
    assert done.returncode == 0, done.stderr
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<pre>" not in page, "a warning or a stray value was printed"
    text = " ".join(
        unescape(
            re.sub(
                r"</?(strong|em|code)>",
                "",
                re.sub(r"<style>.*?</style>|<(?!/?(strong|em|code)>)[^>]*>", " ", page, flags=re.S),
            )
        ).split()
    )
    assert not re.search(r"\b(nan|inf|None|NaT)\b(?! of them)", text)
    return strict_json(folder / "results.json"), text

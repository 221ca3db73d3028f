"""``safetybook course``: the chapters as notebooks for students and for the instructor."""

import base64
import json
import re
from pathlib import Path
from typing import Any

from safetybook import _output
from safetybook._catalog import CHAPTERS, Chapter, tags
from safetybook._paths import BOOK

Cell = dict[str, Any]
_LINK_TO_ANOTHER_PAGE = re.compile(r"\[([^\]]+)\]\((?:[\w./-]+\.md(?:#[\w-]+)?|(?:ledger|primer|calibration)\.ipynb)\)")


def write_course(folder: Path) -> list[str]:
    """Write both sets, and return a line about each file. No file that exists is ever replaced."""
    texts = {
        f"{who}/{chapter.name}.ipynb": _notebook(chapter, who)
        for who in ("student", "instructor")
        for chapter in CHAPTERS.values()
    }
    texts["instructor/teaching.md"] = (BOOK / "docs" / "teaching.md").read_text(encoding="utf-8")
    with _output.staging(folder) as stage:  # a file that was cut short would be kept for ever
        missing = [name for name in texts if not (folder / name).is_file()]
        _output.refuse_to_replace(folder, missing, earlier=[], work="course")
        for name in missing:
            (stage / name).parent.mkdir(exist_ok=True)
            (stage / name).write_text(texts[name], encoding="utf-8")
        _output.swap(stage, folder, missing, earlier=[])
    kept = [f"kept   {folder / name} (delete it to get a fresh copy)" for name in texts if name not in missing]
    return kept + [f"wrote  {folder / name}" for name in missing]


def _notebook(chapter: Chapter, who: str) -> str:
    notebook = json.loads(chapter.path.read_text(encoding="utf-8"))
    cells = []
    for cell in notebook["cells"]:
        if who == "student" and "solution" in tags(cell):
            cells.extend(_for_student(cell))
        else:
            cells.append(cell)
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
        else:  # the book's other pages are not beside these notebooks
            source = _LINK_TO_ANOTHER_PAGE.sub(r"\1", source)
        cell["source"] = source.splitlines(keepends=True)
    return json.dumps(notebook | {"cells": cells}, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def _for_student(solution: Cell) -> list[Cell]:
    """Replace a solution with room to work and, for each number that it gave with `answer`, a check."""
    keys = [output["metadata"]["answer"] for output in solution["outputs"] if "answer" in output.get("metadata", {})]
    work = ["# Your work goes here.", *(f"{key['name']} = None" for key in keys)]
    cells = [_exercise_cell(f"{solution['id']}-work", work)]
    if keys:
        checks = ["from safetybook.notebook import check", "", *map(_check, keys)]
        cells.append(_exercise_cell(f"{solution['id']}-check", checks))
    return cells


def _check(key: dict[str, Any]) -> str:
    hidden = base64.b64encode(json.dumps(key).encode()).decode()  # only so that it is not read by accident
    return f'check({key["name"]}, "{hidden}")'


def _exercise_cell(name: str, lines: list[str]) -> Cell:
    return {"cell_type": "code", "id": name, "metadata": {"tags": ["exercise"]}, "source": "\n".join(lines)}

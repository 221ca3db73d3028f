"""``safetybook course``: the chapters as notebooks for students and for the instructor."""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from safetybook import InputError
from safetybook._catalog import CHAPTERS, Chapter, tags
from safetybook._paths import BOOK


def _notebook(chapter: Chapter, student: bool) -> NotebookNode:
    notebook = nbformat.read(chapter.path, 4)
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        cells += _for_student(cell) if student and "solution" in tags(cell) else [cell]
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        else:  # the book's other pages are not beside these notebooks
            cell.source = re.sub(
                r"\[([^\]]+)\]\([\w./-]+\.md(#[\w-]+)?\)|\[([^\]]+)\]\((?:ledger|primer|calibration)\.ipynb\)",
                r"\1\3",
                cell.source,
            )
    notebook.cells = cells
    return notebook


def _for_student(solution: NotebookNode) -> list[NotebookNode]:
    """Replace a solution with room to work and, for each number that it gave with `answer`, a check."""
    keys = [output.metadata["answer"] for output in solution.outputs if "answer" in output.get("metadata", {})]
    work = "\n".join(["# Your work goes here.", *(f"{key['name']} = None" for key in keys)])
    # Encoded only so that the answer is not read by accident.
    checks = [f'check({key["name"]}, "{base64.b64encode(json.dumps(key).encode()).decode()}")' for key in keys]
    cells = [nbformat.v4.new_code_cell(work, id=f"{solution.id}-work", metadata={"tags": ["exercise"]})]
    if checks:
        source = "\n".join(["from safetybook.notebook import check", "", *checks])
        cells.append(nbformat.v4.new_code_cell(source, id=f"{solution.id}-check", metadata={"tags": ["exercise"]}))
    return cells


def write_course(folder: Path) -> Iterator[str]:
    """Write both sets, and yield a line about each file. No file that exists is ever replaced."""
    texts = {
        Path(who, f"{chapter.name}.ipynb"): nbformat.writes(_notebook(chapter, who == "student")) + "\n"
        for who in ("student", "instructor")
        for chapter in CHAPTERS.values()
    }
    texts[Path("instructor", "teaching.md")] = (BOOK / "docs" / "teaching.md").read_text(encoding="utf-8")
    for name, text in texts.items():
        path = folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                yield f"kept   {path} (delete it to get a fresh copy)"
                continue
            with path.open("x", encoding="utf-8") as stream:
                stream.write(text)
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}. Choose another folder.") from None
        yield f"wrote  {path}"

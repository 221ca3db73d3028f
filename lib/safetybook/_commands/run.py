"""``safetybook run``: a chapter's analysis alone, on the user's records."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from safetybook import _output
from safetybook._catalog import Chapter, tags
from safetybook._commands.html import report_html
from safetybook._commands.kernel import execute
from safetybook._parameters import FILE_PARAMETERS

_BOOK_ONLY = {"study", "exercise", "solution", "book"}


def analysis_notebook(chapter: Chapter, parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    """Return the chapter without its study, teaching and exercises, and with the parameters set."""
    notebook = nbformat.from_dict(nbformat.reader.reads(chapter.path.read_text(encoding="utf-8")))
    cells = [nbformat.v4.new_markdown_cell(f"# {chapter.report_title}", id="title")]
    for cell in notebook.cells:
        if not tags(cell) & _BOOK_ONLY:
            cells.append(cell)
        if "parameters" in tags(cell):
            lines = [
                f"{name} = {value!r}" for name, value in parameters.items() if value != chapter.parameters[name].default
            ]
            source = "\n".join(["# Parameters", *lines])
            cells.append(
                nbformat.v4.new_code_cell(source, id="parameters-given", metadata={"tags": ["injected-parameters"]})
            )
    notebook.cells = cells
    return notebook


def run_chapter(
    chapter: Chapter,
    parameters: Mapping[str, Any],
    folder: Path,
    environment: Mapping[str, str] | None = None,
    after_cell: Callable[[], object] | None = None,
) -> None:
    """Write the report into ``folder``, or leave the folder as it was. ``after_cell`` replaces the progress bar."""
    notebook = analysis_notebook(chapter, {**parameters, "output_dir": str(folder)})
    progress = tqdm(
        total=len(notebook.cells), desc=chapter.name, unit="step", leave=False, disable=True if after_cell else None
    )
    with _output.staging(folder) as stage, progress:
        execute(notebook, {**(environment or {}), _output.STAGE_VARIABLE: str(stage)}, after_cell or progress.update)
        (stage / "report.html").write_text(report_html(notebook, chapter, stage), encoding="utf-8", errors="replace")
        (stage / "report.ipynb").write_text(nbformat.v4.writes(notebook) + "\n", encoding="utf-8", errors="replace")
        _output.publish(stage, folder, map(parameters.get, FILE_PARAMETERS))

"""A report is the analysis part of its chapter: the notebook gives the order and the prose, and a result the rest."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from safetybook._catalog import Chapter, source_of, tags
from safetybook._parameters import A_TABLE, each_file, is_chosen
from safetybook._words import listed
from safetybook.present._blocks import Block, Hint, Paragraph, Picture, Table, bullets

_BOOK_ONLY = {"study", "exercise", "solution", "book"}
_SHOWS = re.compile(r'result\.show\("(\w+)"\)')
_HEADING = "### "


@dataclass(frozen=True)
class Part:
    """One cell of the report's notebook, and what it shows."""

    cell: dict[str, Any]
    blocks: list[Block]


def subject(results: Mapping[str, Any]) -> str:
    """Name the records that a report is about."""
    parameters = results["parameters"]
    files = results["inputs"][: len(each_file(parameters["data"]))]
    name = listed((file["name"] for file in files), 3) or "The chapter's example"
    return " · ".join(filter(None, [name, parameters["where"]]))


def parts(chapter: Chapter, section: Callable[[str], list[Block]], titles: Mapping[str, str]) -> list[Part]:
    """Return the report's cells. Sections with nothing to show are left out, and one list at the end says why."""
    kept: list[Part] = []
    reasons = []
    for cells in _by_heading(chapter):
        under_heading = _retitled(cells, titles)
        made = [_part(cell, section) for cell in under_heading]
        blocks = [block for part in made if part.cell["cell_type"] == "code" for block in part.blocks]
        hints = [block.markdown for block in blocks if isinstance(block, Hint)]
        shows = any(_SHOWS.search(source_of(cell)) for cell in under_heading)
        if not shows or any(block.outputs() for block in blocks if not isinstance(block, Hint)):
            kept += made
        elif hints:
            title = source_of(under_heading[0]).splitlines()[0].removeprefix(_HEADING)
            reasons.append(f"**{title}** · {' '.join(hints)}")
    if reasons:
        closing = f"{_HEADING}Not in this report\n\n{bullets(reasons).markdown}"
        kept.append(_part(_markdown_cell("left-out", closing), section))
    return kept


def first_page(blocks: list[Block]) -> int:
    """Count the blocks that stand alone on the first printed page: the findings, and the figure that follows them."""
    headings = [index for index, block in enumerate(blocks) if heading_of(block)]
    section_ends = [*headings[1:], len(blocks), len(blocks)]
    after_findings, after_next = section_ends[:2]
    for index, block in enumerate(blocks[:after_next]):
        if isinstance(block, Picture):
            return max(index + 1, after_findings)
        if isinstance(block, Table):
            break
    return after_findings


def heading_of(block: Block) -> str:
    """Return the title of the section that a block begins, or nothing if it begins none."""
    if isinstance(block, Paragraph) and block.markdown.startswith(_HEADING):
        return block.markdown.splitlines()[0].removeprefix(_HEADING)
    return ""


def _by_heading(chapter: Chapter) -> list[list[dict[str, Any]]]:
    groups: list[list[dict[str, Any]]] = [[]]
    for cell in chapter.notebook["cells"]:
        if tags(cell) & _BOOK_ONLY:
            continue
        if cell["cell_type"] == "markdown" and source_of(cell).startswith(_HEADING):
            groups.append([])
        groups[-1].append(cell)
    return groups


def _retitled(cells: list[dict[str, Any]], titles: Mapping[str, str]) -> list[dict[str, Any]]:
    names = [name for cell in cells for name in _SHOWS.findall(source_of(cell)) if name in titles]
    if not names:
        return cells
    _, *prose = source_of(cells[0]).splitlines()
    return [cells[0] | {"source": "\n".join([_HEADING + titles[names[0]], *prose])}, *cells[1:]]


def _part(cell: dict[str, Any], section: Callable[[str], list[Block]]) -> Part:
    if cell["cell_type"] == "markdown":
        return Part(cell, [Paragraph(source_of(cell))])
    return Part(cell, [block for name in _SHOWS.findall(source_of(cell)) for block in section(name)])


def report_notebook(chapter: Chapter, parts: list[Part], parameters: Mapping[str, Any]) -> str:
    """Return the report as a notebook: each cell with the outputs that running it gives."""
    cells = [_markdown_cell("title", f"# {chapter.report_title}")]
    for part in parts:
        cells.append(_with_outputs(part))
        if "parameters" in tags(part.cell):
            cells.append(_parameters_cell(chapter, parameters))
    for count, cell in enumerate((cell for cell in cells if cell["cell_type"] == "code"), 1):
        cell["execution_count"] = count
    return json.dumps(chapter.notebook | {"cells": cells}, indent=1, ensure_ascii=False) + "\n"


def _markdown_cell(name: str, source: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": name, "metadata": {}, "source": source}


def _with_outputs(part: Part) -> dict[str, Any]:
    if part.cell["cell_type"] == "markdown":
        return part.cell
    outputs = [output._asdict() for block in part.blocks for output in block.outputs()]
    return part.cell | {"outputs": [{"output_type": "display_data", **output} for output in outputs]}


def _parameters_cell(chapter: Chapter, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Set the parameters as papermill would. A DataFrame cannot be stored, so a rerun stops until it is given."""
    lines = ["# Parameters"]
    for name, value in parameters.items():
        if A_TABLE in each_file(value):
            lines.append(f"{name} = your_{name}  # put the DataFrame here again")
        elif is_chosen(chapter, name, value) and name != "output_dir":
            lines.append(f"{name} = {value!r}")
    metadata = {"tags": ["injected-parameters"]}
    return {
        "cell_type": "code",
        "id": "parameters-given",
        "metadata": metadata,
        "source": "\n".join(lines),
        "outputs": [],
    }

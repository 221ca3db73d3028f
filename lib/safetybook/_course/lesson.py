"""A chapter taken apart into the pieces that slides, handouts and exercise notebooks are made of."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import yaml

from safetybook._catalog import CHAPTERS, source_of, tags
from safetybook._paths import BOOK, data_file

Cell = dict[str, Any]

LESSONS = ["primer", *CHAPTERS]
SHOWN = ("equation", "printed", "figure", "table", "points")  # what a slide of an outline can ask for
_KINDS = {"heading": r"#+ ", "equation": r"\$\$", "table": r"\||<div", "points": r"- |\d\. ", "command": "```"}
_SENTENCE_END = re.compile(r"(?:(?<=[a-z\d)%$*][.?!])|(?<=[.?!]\*\*))\s+(?=[A-Z*$])")


class Piece(NamedTuple):
    """A block of a Markdown cell, or a stored output. A figure is not stored, so its text is its cell's code."""

    kind: str
    text: str
    section: str
    cell: int


class Exercise(NamedTuple):
    """The cells of a question and of its solution, and what the solution gave to `answer`."""

    question: Cell
    solution: Cell

    @property
    def keys(self) -> list[dict[str, Any]]:
        about = (output.get("metadata", {}) for output in self.solution["outputs"])
        return [metadata["answer"] for metadata in about if "answer" in metadata]

    @property
    def working(self) -> str:
        return "\n\n".join(_shown(self.solution))


@dataclass(frozen=True)
class Lesson:
    name: str

    @cached_property
    def notebook(self) -> dict[str, Any]:
        return json.loads((BOOK / "chapters" / f"{self.name}.ipynb").read_text(encoding="utf-8"))

    @property
    def cells(self) -> list[Cell]:
        return self.notebook["cells"]

    @cached_property
    def outline(self) -> dict[str, Any]:
        return yaml.safe_load(data_file(f"course/{self.name}.yaml").read_text(encoding="utf-8"))

    @cached_property
    def pieces(self) -> list[Piece]:
        """All but the exercises, in order."""
        found, section = [], ""
        for index, cell in enumerate(self.cells):
            if "exercise" in tags(cell):
                continue
            for kind, text in _blocks(cell):
                if kind == "heading":
                    section = text.lstrip("# ")
                found.append(Piece(kind, text, section, index))
        return found

    @property
    def title(self) -> str:
        return self.pieces[0].section

    @property
    def exercises(self) -> list[Exercise]:
        return [Exercise(question, cell) for question, cell in pairwise(self.cells) if "solution" in tags(cell)]

    def under(self, section: str, kind: str = "paragraph") -> list[str]:
        return [piece.text for piece in self.pieces if (piece.section, piece.kind) == (section, kind)]

    def find(self, kind: str, words: str) -> Piece:
        """Return the first piece of a kind that has these words in it."""
        for piece in self.pieces:
            if piece.kind == kind and words in " ".join(piece.text.split()):
                return piece
        raise LookupError(f"data/course/{self.name}.yaml asks for the {kind} with {words!r}, and the chapter has none.")

    def evidence(self, slide: dict[str, Any]) -> list[Piece]:
        """Return the pieces that a slide of the outline shows."""
        return [self.find(kind, words) for kind, words in slide.items() if kind in SHOWN]

    @property
    def opening(self) -> str:
        """The paragraph that sets the scene and puts the manager's questions."""
        return next(text for text in self.under(self.title) if not text.startswith("*"))

    @property
    def questions(self) -> list[str]:
        return [sentence for sentence in sentences_of(self.opening) if sentence.endswith("?")]

    @property
    def verdict(self) -> str:
        """What the ledger says matters most about the study."""
        label = "**What matters most.**"
        return self.find("paragraph", label).text.removeprefix(label).strip()


def glossary() -> dict[str, str]:
    text = (BOOK / "chapters" / "glossary.md").read_text(encoding="utf-8")
    entries = (entry.partition("\n") for entry in text.split("\n## ")[1:])
    return {term: meaning.strip() for term, _, meaning in entries}


def anchor(heading: str) -> str:
    """Return the name by which the book links to a heading.

    >>> anchor("Change point (cusp)"), anchor("200,000 hours")
    ('change-point-cusp', '200000-hours')
    """
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def sentences_of(text: str) -> list[str]:
    """Split a paragraph.

    >>> sentences_of("**Is it safe?** About 0.5 of it. J. T. Duane thought so.")
    ['**Is it safe?**', 'About 0.5 of it.', 'J. T. Duane thought so.']
    """
    return _SENTENCE_END.split(" ".join(text.split()))


def _blocks(cell: Cell) -> Iterator[tuple[str, str]]:
    if cell["cell_type"] == "markdown":
        texts = re.split(r"\n\s*\n", source_of(cell).strip())
    else:
        yield "figure", source_of(cell)
        yield "printed", "".join("".join(output.get("text", "")) for output in cell["outputs"]).rstrip()
        texts = _shown(cell)
    for text in texts:
        yield next((kind for kind, start in _KINDS.items() if re.match(start, text)), "paragraph"), text


def _shown(cell: Cell) -> list[str]:
    """Return the paragraphs and tables among a cell's stored outputs."""
    forms = [output.get("data", {}) for output in cell["outputs"]]
    texts = ["".join(form.get("text/markdown") or form.get("text/html", "")) for form in forms]
    return [text for text in texts if text and not text.startswith("<p")]

"""A chapter on one page: its question, the ideas that its outline marks, and its terms."""

from html import escape
from typing import Any

from safetybook._catalog import CHAPTERS
from safetybook._course import pages
from safetybook._course.lesson import Lesson, glossary


def handout(lesson: Lesson) -> str:
    ideas = "".join(_idea(lesson, slide) for slide in lesson.outline["slides"] if slide.get("handout"))
    meanings = glossary()
    terms = "".join(pages.blocks(f"**{term}.** {meanings[term]}") for term in lesson.outline["terms"])
    parts = [f'<div class="ideas">{ideas}</div>', f'<h2>Words</h2><div class="terms">{terms}</div>']
    if lesson.name in CHAPTERS:
        parts = [
            f'<p class="questions">{pages.inline(" ".join(lesson.questions))}</p>',
            *parts,
            f"<h2>What the study teaches</h2>{pages.blocks(lesson.verdict)}",
            f"<h2>On your own records</h2>{pages.blocks(lesson.under(lesson.title, 'command')[0])}",
        ]
    body = f'<div class="sheet fit"><h1>{escape(lesson.title)}</h1>\n{"".join(parts)}</div>'
    return pages.page(f"Handout: {lesson.title}", body, "handout")


def _idea(lesson: Lesson, slide: dict[str, Any]) -> str:
    equations = [pages.equation(piece.text) for piece in lesson.evidence(slide) if piece.kind == "equation"]
    words = pages.blocks(f"**{slide['idea']}.** {slide.get('line', '')}")
    return f'<div class="idea">{words}{"".join(equations)}</div>\n'

"""A chapter as slides. Its outline gives each slide a claim, and the chapter gives the evidence."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

from safetybook._catalog import CHAPTERS, source_of
from safetybook._course import pages, running
from safetybook._course.lesson import Lesson, Piece, sentences_of
from safetybook.present._blocks import Output

_KEYS = "Arrow keys or space: turn the page · F: full screen · N: notes · Print for a slide to a page"


class Slide(NamedTuple):
    """The headline is Markdown, and the body and the notes are HTML."""

    section: str
    headline: str
    body: str = ""
    notes: str = ""
    style: str = ""


def deck(lesson: Lesson) -> str:
    slides = list(_from_outline(lesson))
    if lesson.name in CHAPTERS:
        slides = [*_opening(lesson), *slides, *_answer(lesson), *_exercises(lesson)]
    slides.insert(0, _title(lesson))
    written = (_written(slide, f"{place} / {len(slides)}") for place, slide in enumerate(slides, 1))
    return pages.page(f"Slides: {lesson.title}", "".join(written), "slides")


def _written(slide: Slide, place: str) -> str:
    level = "h1" if slide.style == "title" else "h2"
    notes = f"<aside>{slide.notes}</aside>" if slide.notes else ""
    return (
        f'<section class="{slide.style}"><div class="slide">\n<{level}>{pages.inline(slide.headline)}</{level}>\n'
        f'<div class="body fit">{slide.body}</div>\n'
        f"<footer><span>{pages.inline(slide.section)}</span><span>{place}</span></footer></div>{notes}</section>\n"
    )


def _title(lesson: Lesson) -> Slide:
    subtitle = "".join(pages.blocks(text) for text in lesson.under(lesson.title)[:1] if text.startswith("*"))
    return Slide(_KEYS, lesson.title, subtitle, _notes(lesson, lesson.title), "title")


def _opening(lesson: Lesson) -> list[Slide]:
    sentences = sentences_of(lesson.opening)
    scene = sentences[: sentences.index(lesson.questions[0])]
    return [
        Slide(lesson.title, "The situation", pages.bullets(scene[:-1]) + _line(lesson.outline)),
        Slide(lesson.title, scene[-1].rstrip("."), pages.bullets(lesson.questions)),
        Slide(lesson.title, "After this session you can", pages.blocks(lesson.under(lesson.title, "points")[0])),
    ]


def _from_outline(lesson: Lesson) -> Iterator[Slide]:
    planned = [(slide, lesson.evidence(slide)) for slide in lesson.outline["slides"]]
    figures = running.draw(lesson, {piece.cell for _, pieces in planned for piece in pieces if piece.kind == "figure"})
    for slide, pieces in planned:
        if "ask" in slide:
            yield Slide("Ask the room", slide["ask"], notes=pages.blocks(slide["expect"]), style="ask")
            continue
        body = "".join(_evidence(piece, figures) for piece in pieces) + _line(slide)
        yield Slide(pieces[0].section, slide["idea"], body, _notes(lesson, pieces[0].section))


def _line(entry: dict[str, Any]) -> str:
    return f'<p class="line">{pages.inline(entry["line"])}</p>' if "line" in entry else ""


def _evidence(piece: Piece, figures: dict[int, list[Output]]) -> str:
    match piece.kind:
        case "equation":
            return pages.equation(piece.text)
        case "printed":
            return f'<div class="printed"><pre>{escape(piece.text)}</pre></div>'
        case "figure":
            return _figure(figures[piece.cell])
        case "points":
            items = re.split(r"^(?:-|\d\.) ", piece.text, flags=re.M)[1:]
            return pages.bullets([sentences_of(item)[0] for item in items])
    return pages.blocks(piece.text)


def _figure(outputs: list[Output]) -> str:
    """Write a cell's first figure with its caption, or else its figure with a slider."""
    for place, (data, _) in enumerate(outputs):
        if "image/png" in data:
            image = f'<img src="data:image/png;base64,{data["image/png"]}" alt="{escape(data["text/plain"])}">'
            return image + outputs[place + 1].data["text/html"]
    return outputs[0].data["text/html"]


def _notes(lesson: Lesson, section: str) -> str:
    prose = [piece for piece in lesson.pieces if piece.section == section and piece.kind in ("paragraph", "equation")]
    return pages.blocks("\n\n".join(piece.text for piece in prose))


def _answer(lesson: Lesson) -> Iterator[Slide]:
    yield Slide(
        "The study, reproduced", "What matters most about the study", pages.bullets(sentences_of(lesson.verdict))
    )
    for text in lesson.under("The answer"):
        if text.startswith("**"):
            question, _, reply = text.removeprefix("**").partition("**")
            yield Slide("The answer", question, pages.bullets(sentences_of(reply)) + _line(lesson.outline))


def _exercises(lesson: Lesson) -> Iterator[Slide]:
    for exercise in lesson.exercises:
        name, _, question = source_of(exercise.question).removeprefix("**").partition("**")
        notes = pages.blocks(exercise.working)
        yield Slide("Exercises", f"Exercise {name.rstrip('.')}", pages.blocks(question.strip()), notes)

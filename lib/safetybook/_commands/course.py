"""``safetybook course``: all that a trainer and a class need, in one folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from safetybook import _output
from safetybook._app import NOTEBOOK
from safetybook._catalog import CHAPTERS
from safetybook._commands.console import note
from safetybook._course import answers, handouts, notebooks, pages, practice, quiz, slides
from safetybook._course.lesson import LESSONS, Lesson
from safetybook._paths import BOOK


def write_course(folder: Path) -> list[str]:
    """Write the kit, and return a line about each file. No file that exists is ever replaced."""
    files = contents()
    with _output.staging(folder) as stage:  # a file that was cut short would be kept for ever
        missing = [name for name in files if not (folder / name).is_file()]
        _output.refuse_to_replace(folder, missing, earlier=[], work="course")
        for name in missing:
            if "/slides/" in name:  # the only files that take long
                note(f"Running {Path(name).stem}, for the figures of its slides")
            (stage / name).parent.mkdir(parents=True, exist_ok=True)
            (stage / name).write_text(files[name](), encoding="utf-8")
        _output.swap(stage, folder, missing, earlier=[])
    kept = [f"kept   {folder / name} (delete it to get a fresh copy)" for name in files if name not in missing]
    return kept + [f"wrote  {folder / name}" for name in missing]


def contents() -> dict[str, Callable[[], str]]:
    """Return each file's name, with the function that writes its text. The slow ones come last."""
    files: dict[str, Callable[[], str]] = {}
    for who in ("student", "instructor"):
        files |= {f"{who}/{page}.ipynb": partial(notebooks.whole_page, page, who) for page in notebooks.PAGES}
    files |= {f"student/exercises/{name}.ipynb": partial(notebooks.exercises_alone, Lesson(name)) for name in CHAPTERS}
    files |= {f"student/handouts/{name}.html": partial(handouts.handout, Lesson(name)) for name in LESSONS}
    files |= {f"student/practice/{name}": write for name, write in practice.FILES.items()}
    files |= {
        "student/app.ipynb": partial(NOTEBOOK.read_text, encoding="utf-8"),
        "student/practice/tasks.html": practice.tasks,
        "student/quiz.html": partial(quiz.quiz, with_key=False),
        "instructor/quiz-key.html": partial(quiz.quiz, with_key=True),
        "instructor/answers.html": answers.model_answers,
        "instructor/teaching.md": _teaching,
        "instructor/practice-answers.html": practice.answers,
    }
    files |= {f"instructor/slides/{name}.html": partial(slides.deck, Lesson(name)) for name in LESSONS}
    return files | {"instructor/start.html": _start_page}


def _teaching() -> str:
    return (BOOK / "docs" / "teaching.md").read_text(encoding="utf-8")


def _start_page() -> str:
    """Return the manual's page on teaching, under links to all that a browser can open."""
    title, _, guide = _teaching().partition("\n")
    links = [
        f'{Lesson(name).title} <a href="slides/{name}.html">Slides</a> · '
        f'<a href="../student/handouts/{name}.html">Handout</a>'
        for name in LESSONS
    ]
    links += [
        'The exercises: <a href="answers.html">Answers</a>',
        'The practice files: <a href="../student/practice/tasks.html">Tasks</a> · '
        '<a href="practice-answers.html">Answers</a>',
        'The quiz: <a href="../student/quiz.html">Questions</a> · <a href="quiz-key.html">Key</a>',
    ]
    return pages.paper(title.lstrip("# "), f"{pages.bullets(links)}\n{guide}")

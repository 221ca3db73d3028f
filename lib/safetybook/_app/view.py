"""A session as HTML. The template escapes everything, so text from a file stays text."""

import csv
import io
import os
from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from safetybook import InputError, _pdf
from safetybook._app import ASSETS, SERVED_LOCALLY, form, parameter_file, uploads
from safetybook._app.preview import ROWS_SHOWN
from safetybook._app.session import Session
from safetybook._catalog import CHAPTERS
from safetybook._output import to_csv
from safetybook._parameters import FILE_PARAMETERS
from safetybook._words import counted, listed

_NEEDS = {
    "poisson-indices": "a log of accidents, or a count for each month",
    "crow-amsaa": "a log of accidents, or the failures of a machine or a fleet",
    "grade-crossings": "a list of rail crossings with their traffic",
    "hazmat-risk": "incidents with their deaths, injuries or losses",
    "worker-renewal": "accidents by worker",
}


@cache
def _template() -> Template:
    loader = FileSystemLoader(ASSETS)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("page.html.j2")


def page(session: Session) -> str:
    fields = form.fields(session.chapter, session.choices, session.table)
    # A file is given in step 1, so its parameter needs a field only if it can be something else.
    in_form = [
        field
        for name, field in fields.items()
        if name not in session.uses.values() and (name not in FILE_PARAMETERS or field.options or name == "workers")
    ]
    awaited = {name for name in session.uses.values() if parameter_file.names_a_file(session.choices.get(name, ""))}
    return _template().render(
        session=session,
        problem=session.problem,
        chapters=CHAPTERS.values(),
        needs=_NEEDS,
        uses=form.file_uses(session.chapter),
        parts=session.files("data"),
        set_aside=_set_aside(session),
        rows_lost=_rows_lost(session),
        fields=fields,
        usual=[field for name in form.USUAL for field in in_form if field.name == name],
        rare=[field for field in in_form if field.name not in form.USUAL],
        chosen=[field for name, field in fields.items() if field.value and name not in awaited],
        mentioned=lambda text: [fields[name] for name in form.mentioned(text, [field.name for field in in_form])],
        roles=session.roles,
        rows=range(max(map(len, session.table.cells.values()), default=0)),
        understood=_understood(session),
        counted=counted,
        listed=listed,
        no_pdf=_why_no_pdf(),
        most_megabytes=uploads.MOST_MEGABYTES,
        is_local=SERVED_LOCALLY in os.environ,
    )


def _set_aside(session: Session) -> list[form.Field]:
    if session.set_aside is None:
        return []
    fields = form.fields(session.set_aside.chapter, session.set_aside.typed, session.table)
    return [field for field in fields.values() if field.value]


def _rows_lost(session: Session) -> list[str]:
    """Return the notes that lead from the rows in the file to those that are counted."""
    if session.records is None:
        return []
    reading = session.records.readings[0]
    return [note for note in reading.notes if note.startswith(("Left out", "Skipped")) and note not in reading.warnings]


def _understood(session: Session) -> list[list[str]]:
    """Return the first lines that ``safetybook read`` prints."""
    if session.records is None:
        return []
    return list(csv.reader(io.StringIO(to_csv(session.records.table.head(ROWS_SHOWN)))))


def _why_no_pdf() -> str:
    try:
        _pdf.require_browser("A PDF")
    except InputError as error:
        return str(error)
    return ""

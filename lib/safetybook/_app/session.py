"""What one user has dropped and chosen, and what came of it. There is no widget here, and no HTML."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from safetybook import InputError, data_file
from safetybook._app import parameter_file, suggesting
from safetybook._app.choices import ABOUT_THE_FILE, LOG_CHAPTERS, Choices
from safetybook._app.form import file_uses, label
from safetybook._app.handing import Finished
from safetybook._app.later import Later, later_records
from safetybook._app.preview import Preview, find_table, preview
from safetybook._app.roles import Roles
from safetybook._app.uploads import Uploads, safe_name
from safetybook._catalog import CHAPTERS, Chapter, find_chapter
from safetybook._commands.failures import explain
from safetybook._errors import Question
from safetybook._parameters import FILE_PARAMETERS, read_with, settle
from safetybook._paths import user_path
from safetybook._words import listed, quoted
from safetybook.records._tables.reading import UNUSED

_EXAMPLE = {"simulated-injuries.csv": "data", "simulated-hours.csv": "exposure"}
_EXAMPLE_WINDOW = {"start": "2019-01-01", "end": "2025-12-31"}


class Problem(NamedTuple):
    step: str  # "files", "reading", "report" or "download"
    message: str
    questions: tuple[Question, ...] = ()


class Session:
    """Each public method is one thing that the user can do. None raises: a failure becomes the `problem`."""

    def __init__(self, progress: Callable[[str], None] = lambda text: None) -> None:
        self.progress = progress
        self.uploads = Uploads()
        self.uses: dict[str, str] = {}  # the parameter that each dropped file is for
        self.report: Finished | None = None
        self.problem: Problem | None = None
        self.later: Later | None = None  # records that the report's last day cuts off
        self.replaced: list[str] = []  # files that have just taken the place of a namesake
        self.start_again()

    def start_again(self) -> None:
        for name in self.uses:
            self.uploads.remove(name)
        self.uses = {}
        self.chosen = Choices()
        self.set_aside: Choices | None = None  # those for records that have left the page
        self.suggestion: suggesting.Suggestion | None = None
        self._forget_reading()

    @property
    def chapter(self) -> Chapter:
        return self.chosen.chapter

    @property
    def is_example(self) -> bool:
        return self.chosen.is_example

    @property
    def has_records(self) -> bool:
        return bool(self.uses)

    @property
    def choices(self) -> dict[str, str]:
        return self.chosen.typed

    @property
    def _choices_but_files(self) -> dict[str, str]:
        return {name: value for name, value in self.choices.items() if name not in FILE_PARAMETERS}

    @property
    def is_no_table(self) -> bool:
        """Whether the reading failed before it found any table, and through no choice of the user's."""
        if not self.problem or self.problem.step != "reading" or self.problem.questions:
            return False
        return not (self.table.cells or self.choices.keys() & {"sheet", "encoding", "year_starts"})

    @property
    def absent(self) -> list[str]:
        """The files that the parameter file names, and that were not added."""
        named = filter(parameter_file.names_a_file, self.chosen.stored_uses)
        return [name for name in named if name not in self.uses]

    @property
    def roles(self) -> Roles:
        read = {} if self.records is None else self.records.readings[0].columns
        return Roles(self.chapter, self.table.columns, read, self.choices)

    @property
    def uses_chapters_example(self) -> bool:
        return self.is_example and self.chapter.name not in LOG_CHAPTERS

    def files(self, parameter: str) -> list[str]:
        """Return the names of the dropped files that are for a parameter."""
        return [name for name, use in self.uses.items() if use == parameter]

    def add(self, names: list[str]) -> None:
        """Take in files that have been written to `uploads`. With a parameter file, go straight to the report."""
        if self.is_example or (self.is_no_table and len(self.uses) == 1):
            self._make_way(names)
        stored = [name for name in names if name.lower().endswith(parameter_file.SUFFIXES)]
        tables = [name for name in names if name not in stored]
        replaced = [name for name in tables if name in self.uses]
        if self.set_aside and self.chosen.is_empty and not self.set_aside.made_for.isdisjoint(tables):
            self.chosen, self.set_aside = self.set_aside, None
        self.uses |= {name: "data" for name in tables if name not in self.uses}
        self._forget_reading()
        self.progress("Reading your files…")
        with self._attempt("files"):
            self._take_parameters(stored)
            self._place(list(self.uses) if stored else tables)
        problem = self.problem
        self._read(suggest=True)
        self.problem = problem or self.problem
        if self.chosen.stored_name and self.has_records and not self.problem:
            self.make_report()
        self.replaced = replaced

    def try_example(self) -> None:
        self.start_again()
        for name in _EXAMPLE:
            self.uploads.write(name, data_file(f"company/{name}").read_bytes())
        self.uses, self.chosen = dict(_EXAMPLE), Choices(is_example=True)
        self.chosen.update(_EXAMPLE_WINDOW)
        self._read(suggest=True)

    def remove(self, *names: str) -> None:
        for name in map(safe_name, names):
            self.uses.pop(name, None)
            self.uploads.remove(name)
        self._read(suggest=True)

    def take_back_choices(self) -> None:
        """Apply the choices that were set aside to the records that are now on the page."""
        if self.set_aside:
            self.set_aside.update(self.choices)
            self.set_aside.made_for = set()
            self.chosen, self.set_aside = self.set_aside, None
        self._read(suggest=True)

    def use(self, name: str, parameter: str) -> None:
        if name in self.uses and parameter in file_uses(self.chapter):
            self.uses[name] = parameter
            self.chosen.update({parameter: ""})
        self._read(suggest=True)

    def pick(self, chapter: str) -> None:
        self.chosen.pick(find_chapter(chapter))
        self._read()

    def choose(self, name: str, value: str) -> None:
        self._set({name: value})

    def give_role(self, column: str, role: str) -> None:
        self._set(self.roles.changes(column, role))
        if self.records is None:
            return
        if role == UNUSED and self.roles.of(column).is_used:
            self.remark = f"{quoted(column)} is still used. Give its role to another column, or rename it in the file."
        elif role != UNUSED and not self.roles.of(column).is_used:
            self.remark = f"{quoted(column)} is still not used, since a table of this kind has no need of that role."

    def make_report(self) -> None:
        self._read()
        if self.records is None:
            return
        with self._attempt("report"):
            self.progress("Working out the numbers…")
            parameters = settle(self.chapter, self._given())
            result = self.chapter.analysis(**parameters)
            self.progress("Drawing the figures…")
            self.later = later_records(self.chapter, self._given(), self.records)
            self.report = Finished(self.chapter, parameters, result)

    def report_up_to(self, end: str) -> None:
        self.chosen.update({"end": end})
        self.make_report()

    def download(self, name: str) -> bytes | None:
        if self.problem and self.problem.step == "download":
            self.problem = None
        with self._attempt("download"):
            self.progress(f"Making {name}…")
            if self.is_example and name in _EXAMPLE:
                return data_file(f"company/{name}").read_bytes()
            if self.report:
                return self.report.file(name)
        return None

    def _set(self, changes: Mapping[str, str]) -> None:
        self.chosen.update(changes)
        self._read(suggest=self.suggestion is None and not ABOUT_THE_FILE.isdisjoint(changes))

    def _make_way(self, new: list[str]) -> None:
        """New files take the place of the example, or of a file that was no table."""
        for name in self.uses.keys() - new:
            self.uploads.remove(name)
        self.uses = {}
        if self.is_example:
            self.start_again()

    def _take_parameters(self, names: list[str]) -> None:
        try:
            if len(names) > 1:
                raise InputError(f"{listed(names)} are each a parameter file. Add one of them.")
            for name in names:
                stored = parameter_file.read(self.uploads.folder / name)
                self.chosen = Choices(
                    chapter=stored.chapter or self.chapter,
                    is_picked=bool(stored.chapter) or self.chosen.is_picked,
                    stored_name=name,
                    stored_uses=stored.uses,
                )
                self.chosen.update(stored.choices)
                self.set_aside = None
        finally:
            for name in names:
                self.uploads.remove(name)

    def _place(self, names: list[str]) -> None:
        """Say what new files are for: as the parameter file names them, or else as they can be read."""
        self.uses |= {name: use for name, use in self.chosen.stored_uses.items() if name in names}
        records = {name: self.uploads.open(name) for name in self.files("data")}
        if len(records) > 1:
            self.uses |= suggesting.companions(records, self._choices_but_files)

    def _given(self) -> dict[str, Any]:
        if self.uses_chapters_example:
            return self.choices
        files = {name: self._files_for(name) for name in file_uses(self.chapter)}
        if not files["data"]:
            raise InputError(f"No file is marked as “{label('data')}”. Mark one in step 1, or add one.")
        return self.choices | files

    def _files_for(self, parameter: str) -> Any:
        """Return a parameter's dropped files, or else its column or number. No other file is ever opened."""
        text = self.choices.get(parameter, "")
        names, records = self.files(parameter), self.files("data")
        if names and text and text not in names and not parameter_file.names_a_file(text):
            raise InputError(
                f"“{label(parameter)}” is both the file {names[0]} and {quoted(text)}. Remove the file, or undo that."
            )
        if names:
            sheet = parameter_file.book_and_sheet(text)[1]
            return self._opened(names, sheet)
        books = [name for name in records if text.startswith("#") and text[1:] in self.uploads.open(name).sheets]
        if books:
            return self._opened(books, text[1:])
        if text.startswith("#") and records and not self._names_a_column(text):
            raise InputError(
                f"Set {parameter} again: it names the sheet {quoted(text[1:])}, which is not in {listed(records)}."
            )
        if parameter_file.names_a_file(text) or (text and os.path.isfile(user_path(text))):  # noqa: PTH113
            raise InputError(
                f"{parameter} names the file {quoted(text)}. Add it in step 1, and mark it as “{label(parameter)}”."
            )
        return text or None

    def _names_a_column(self, text: str) -> bool:
        table = find_table(self.chapter, {**self.choices, "data": list(map(self.uploads.open, self.files("data")))})
        return table is not None and any(column in text for column in table.columns if column.startswith("#"))

    def _opened(self, names: list[str], sheet: str) -> Any:
        files = [self.uploads.open(name, sheet) for name in names]
        return files if len(files) > 1 else files[0]

    def _forget_reading(self) -> None:
        """Nothing stays on the page that the choices no longer give."""
        self.records: Any = None
        self.table = Preview()
        self.report = self.problem = None
        self.later = None
        self.replaced = []
        self.remark = ""

    def _read(self, suggest: bool = False) -> None:
        self._forget_reading()
        if self.chosen.made_for and self.chosen.made_for.isdisjoint(self.uses):
            # One file's order of dates, or its first day, would misread the next without a word.
            self.chosen, self.set_aside = Choices(), self.chosen
        if not self.has_records:
            self.suggestion = None
            return
        self.progress("Reading the table…")
        with self._attempt("reading"):
            if suggest and not self.uses_chapters_example:
                self._suggest()
            self.records = read_with(self.chapter.reader, settle(self.chapter, self._given()))
        with self._attempt("reading"):
            self.table = self._preview()
        if not (self.chosen.made_for or self.chosen.is_empty or self.is_no_table):
            self.chosen.made_for = set(self.files("data"))

    def _suggest(self) -> None:
        given: dict[str, Any] = {name: value for name, value in self.choices.items() if name in ABOUT_THE_FILE}
        for name, use in self.uses.items():
            given.setdefault(use, []).append(self.uploads.open(name))
        self.suggestion = suggesting.suggest(given) if "data" in given else None
        if self.suggestion and not self.chosen.is_picked:
            self.chosen.chapter = CHAPTERS[self.suggestion.chapter]

    def _preview(self) -> Preview:
        given: dict[str, Any] = self.choices
        if not self.uses_chapters_example:
            for use in set(self.uses.values()):
                given[use] = [self.uploads.open(name) for name in self.files(use)]
            if "data" not in given:
                return Preview()
        read = {} if self.records is None else self.records.readings[0].columns
        return preview(self.chapter, given, [column for column, role in read.items() if role != UNUSED])

    @contextmanager
    def _attempt(self, step: str) -> Iterator[None]:
        """Keep the first failure, in the words of the command."""
        try:
            yield
        except Exception as error:
            questions = getattr(error, "questions", ())
            message = self.uploads.without_folder(explain(error)[0])
            self.problem = self.problem or Problem(step, message, questions)

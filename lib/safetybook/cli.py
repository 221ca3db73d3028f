"""The ``safetybook`` command. Each subcommand imports its own machinery, so that help is instant."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from safetybook import InputError, __version__, _signals
from safetybook._catalog import CHAPTERS, Chapter, find_chapter
from safetybook._commands import failures
from safetybook._commands.console import note, show, use_utf8
from safetybook._commands.hints import with_command
from safetybook._output import to_csv
from safetybook._paths import user_path
from safetybook._words import quoted

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command.

    Parameters
    ----------
    argv
        The words after ``safetybook``; otherwise those of this process.

    Returns
    -------
    int
        0 when done, 2 for a mistake in the input or an output that cannot be written, 130 when interrupted, and 1
        for any other failure.

    Examples
    --------
    >>> main(["list"])
    poisson-indices   How safe is this site?
    ...
    0
    """
    try:
        with _signals.stoppable():
            use_utf8()
            arguments = _parse(argv)
            _act(arguments)
    except KeyboardInterrupt as stop:
        note(f"safetybook: {str(stop) or 'interrupted. Reports that were finished earlier are unchanged.'}")
        return failures.INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        return 0
    except Exception as error:
        message, status = failures.explain(error)
        note(f"safetybook: {message}")
        return status
    return 0


def _act(arguments: argparse.Namespace) -> None:
    try:
        arguments.action(arguments)
    except InputError as error:
        raise with_command(error, arguments) from None


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")

    def _print_message(self, message: str, file: Any = None) -> None:
        show(message, end="")  # argparse itself passes over a failure to print the help


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    if hasattr(arguments, "file") and not any(word.startswith("-") for word in rest):
        arguments.file, rest = [*arguments.file, *rest], []  # argparse loses a FILE that comes after an option
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="safetybook", description="Accident statistics: read the book, or re-run a chapter on your own records."
    )
    parser.add_argument("--version", action="version", version=f"safetybook {__version__}")
    parser.set_defaults(action=lambda arguments: parser.print_help())
    commands = parser.add_subparsers(metavar="COMMAND")

    def command(name: str, action: Callable[[argparse.Namespace], None], text: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        subparser.set_defaults(action=action)
        return subparser

    app = command("app", _app, "open a page in the browser that turns a dropped file into a report")
    app.add_argument("--port", metavar="N", type=int, default=0, help="default: any that is free")
    app.add_argument("--no-browser", action="store_true", help="only print the address to open")

    listing = command("list", _list, "list the chapters, or one chapter's parameters")
    listing.add_argument("chapter", metavar="CHAPTER", nargs="?")

    read = command("read", _read, "print a file's table as a chapter understands it, with notes on stderr")
    _add_records(read)

    run = command("run", _run, "write a chapter's report on a file")
    _add_records(run)
    run.add_argument("--out", metavar="DIR", help="where the report goes (default: report)")
    run.add_argument(
        "--also", metavar="FORMATS", action="append", default=[], help="more formats: any of docx,xlsx,pdf"
    )
    run.add_argument("--each", metavar="COLUMN", help="write a report for each value of this column, and an index")
    run.add_argument(
        "--jobs", metavar="N", type=int, default=1, help="with --each, reports to make at once (default: 1)"
    )

    build = command("build", _build, "execute every chapter and write the website")
    build.add_argument("--out", metavar="DIR", default="_build/html", help="default: _build/html")
    build.add_argument(
        "--pdf", action="store_true", help="also write safetybook.pdf, printed by Chromium, Chrome or Edge"
    )

    course = command("course", _course, "write a course: notebooks, slides, handouts, practice files and a quiz")
    course.add_argument("folder", metavar="DIR")
    return parser


def _add_records(command: argparse.ArgumentParser) -> None:
    command.add_argument("chapter", metavar="CHAPTER", help=", ".join(CHAPTERS))
    command.add_argument(
        "file", metavar="FILE", nargs="*", help="your records, in one file or several (default: the chapter's example)"
    )
    command.add_argument(
        "-p", dest="pairs", metavar=("NAME", "VALUE"), nargs=2, action="append", default=[], help="set a parameter"
    )
    command.add_argument("-f", dest="yaml", metavar="PARAMS.yaml", help="read parameters from a file; -p overrides it")


def _parameters(chapter: Chapter, arguments: argparse.Namespace) -> dict[str, Any]:
    """Join the parameter file, the -p pairs and FILE, each of which overrides those before it."""
    from safetybook._parameters import load_yaml, settle

    names = [name for name, _ in arguments.pairs]
    for name in names:
        if names.count(name) > 1:
            remedy = "Join the conditions with semicolons" if name == "where" else "Give it once"
            raise InputError(f"-p {name} is given twice. {remedy}.")
    given = load_yaml(user_path(arguments.yaml)) if arguments.yaml else {}
    given.update(arguments.pairs)
    if arguments.file:
        given["data"] = arguments.file
    return settle(chapter, given)


def _app(arguments: argparse.Namespace) -> None:
    from safetybook.app import _require

    _require("anywidget", "ipywidgets", "voila")
    from safetybook._commands.app import serve

    serve(arguments.port, open_browser=not arguments.no_browser)


def _list(arguments: argparse.Namespace) -> None:
    if not arguments.chapter:
        for chapter in CHAPTERS.values():
            show(f"{chapter.name:<17} {chapter.question}")
        return
    chapter = find_chapter(arguments.chapter)
    show(f"{chapter.name}: {chapter.question}\n")
    for name, (default, meaning) in chapter.parameters.items():
        if default is not None:
            meaning += f" [{default}]"
        show(f"  {name:<17} {meaning}")


def _read(arguments: argparse.Namespace) -> None:
    from safetybook._parameters import read_with

    chapter = find_chapter(arguments.chapter)
    parameters = _parameters(chapter, arguments)
    records = read_with(chapter.reader, parameters)
    for reading in records.readings:
        for remark in filter(None, [f"{reading.rows:,} rows of records.", reading.row_meaning, *reading.notes]):
            urgency = "Check this first. " if remark in reading.warnings else ""
            note(f"{reading.name}: {urgency}{remark}")
        for column, role in reading.columns.items():
            note(f"{reading.name}: column {quoted(column)}: {role}")
    show(to_csv(records.table), end="")


def _run(arguments: argparse.Namespace) -> None:
    from safetybook.analyses import _also

    chapter = find_chapter(arguments.chapter)
    parameters = _parameters(chapter, arguments)
    folder = user_path(arguments.out or parameters["output_dir"] or "report")
    if arguments.jobs < 1 or (arguments.jobs > 1 and not arguments.each):
        raise InputError("--jobs takes a number of 1 or more, and goes with --each.")
    also = _also.chosen(arguments.also)
    if arguments.each:
        from safetybook._commands.each import run_each

        run_each(chapter, parameters, folder, arguments.each, arguments.jobs, also)
    else:
        from safetybook._commands.run import run_chapter

        run_chapter(chapter, parameters, folder, also)
        show(folder / "report.html")
        for name in also:
            show(folder / _also.FILES[name])


def _build(arguments: argparse.Namespace) -> None:
    from safetybook._commands.site import build_site

    folder = user_path(arguments.out)
    build_site(folder, arguments.pdf)
    show(folder / "index.html")


def _course(arguments: argparse.Namespace) -> None:
    from safetybook._commands.course import write_course

    for line in write_course(user_path(arguments.folder)):
        show(line)

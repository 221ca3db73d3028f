"""The ``safetybook`` command. Each subcommand imports its own machinery, so that help is instant."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from safetybook import InputError, __version__
from safetybook._catalog import CHAPTERS, Chapter, find_chapter

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="safetybook", description="Accident statistics: read the book, or re-run a chapter on your own records."
    )
    parser.add_argument("--version", action="version", version=f"safetybook {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, action: Any, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        sub.set_defaults(action=action)
        return sub

    command("list", _list, "list the chapters, or one chapter's parameters").add_argument(
        "chapter", metavar="CHAPTER", nargs="?"
    )
    read = command("read", _read, "print a file's table as a chapter understands it, with notes on stderr")
    run = command("run", _run, "write a chapter's report on a file")
    for sub in (read, run):
        sub.add_argument("chapter", metavar="CHAPTER", help=", ".join(CHAPTERS))
        sub.add_argument("file", metavar="FILE", nargs="?", help="your records (default: the chapter's example)")
        sub.add_argument(
            "-p", dest="pairs", metavar=("NAME", "VALUE"), nargs=2, action="append", default=[], help="set a parameter"
        )
        sub.add_argument(
            "-f", dest="yaml", metavar="PARAMS.yaml", type=Path, help="read parameters from a file; -p overrides it"
        )
    run.add_argument("--out", metavar="DIR", type=Path, help="where the report goes (default: report)")
    run.add_argument("--each", metavar="COLUMN", help="write a report for each value of this column, and an index")
    run.add_argument(
        "--jobs", metavar="N", type=int, default=1, help="with --each, reports to make at once (default: 1)"
    )
    build = command("build", _build, "execute every chapter and write the website")
    build.add_argument("--out", metavar="DIR", type=Path, default=Path("_build/html"), help="default: _build/html")
    build.add_argument(
        "--pdf", action="store_true", help="also write safetybook.pdf, printed by Chromium, Chrome or Edge"
    )
    command("course", _course, "write notebooks for students and for the instructor").add_argument(
        "folder", metavar="DIR", type=Path
    )
    return parser


def _list(arguments: argparse.Namespace) -> None:
    if not arguments.chapter:
        for chapter in CHAPTERS.values():
            print(f"{chapter.name:<17} {chapter.question}")
        return
    chapter = find_chapter(arguments.chapter)
    print(f"{chapter.name}: {chapter.question}\n")
    for name, (default, meaning) in chapter.parameters.items():
        print(f"  {name:<17} {meaning}{'' if default is None else f' [{default}]'}")


def _parameters(arguments: argparse.Namespace) -> tuple[Chapter, dict[str, Any]]:
    from safetybook._parameters import load_yaml, settle

    chapter, names = find_chapter(arguments.chapter), [name for name, _ in arguments.pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        remedy = "Join the conditions with semicolons" if twice[0] == "where" else "Give it once"
        raise InputError(f"-p {twice[0]} is given twice. {remedy}.")
    given = (load_yaml(arguments.yaml) if arguments.yaml else {}) | dict(arguments.pairs)
    return chapter, settle(chapter, given | ({"data": arguments.file} if arguments.file else {}))


def _read(arguments: argparse.Namespace) -> None:
    from safetybook._output import to_csv
    from safetybook._parameters import read_with

    chapter, parameters = _parameters(arguments)
    records = read_with(chapter.reader, parameters)
    for reading in records.readings:
        for note in [f"{reading.rows:,} rows of records.", *reading.notes]:
            print(f"{reading.name}: {note}", file=sys.stderr)
    sys.stdout.write(to_csv(records.table))
    sys.stdout.flush()


def _run(arguments: argparse.Namespace) -> None:
    chapter, parameters = _parameters(arguments)
    folder = (arguments.out or Path(parameters["output_dir"] or "report")).expanduser()
    if arguments.jobs < 1 or (arguments.jobs > 1 and not arguments.each):
        raise InputError("--jobs takes a number of 1 or more, and goes with --each.")
    if arguments.each:
        from safetybook._commands.each import run_each

        run_each(chapter, parameters, folder, arguments.each, arguments.jobs)
    else:
        from safetybook._commands.run import run_chapter

        run_chapter(chapter, parameters, folder)
        print(folder / "report.html")


def _build(arguments: argparse.Namespace) -> None:
    from safetybook._commands.site import build_site

    build_site(arguments.out, arguments.pdf)
    print(arguments.out / "index.html")


def _course(arguments: argparse.Namespace) -> None:
    from safetybook._commands.course import write_course

    for line in write_course(arguments.folder):
        print(line)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0 when done, 2 for a mistake in the input, and 130 if interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        parser = _parser()
        arguments, rest = parser.parse_known_args(argv)
        if len(rest) == 1 and not rest[0].startswith("-") and getattr(arguments, "file", "") is None:
            arguments.file = rest.pop()  # argparse loses an optional FILE that comes after an option
        if rest:
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
        if arguments.command:
            arguments.action(arguments)
        else:
            parser.print_help()
    except InputError as error:
        print(f"safetybook: {error}", file=sys.stderr)
        return 2
    except ChildProcessError as error:
        print(f"safetybook: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("safetybook: interrupted. Reports that were finished earlier are unchanged.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0

"""``safetybook build``: the website, and the book as a PDF."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from safetybook import _output
from safetybook._commands.console import note
from safetybook._commands.kernel import own_kernel
from safetybook._paths import BOOK
from safetybook._pdf import print_book, require_browser

_PARTS = ["_config.yml", "_toc.yml", "_static", "chapters", "docs"]
_MANIFEST = ".safetybook-files"
_PDF = "safetybook.pdf"
_IN_EVERY_SPHINX_SITE = ["index.html", ".buildinfo", "objects.inv", "searchindex.js", "search.html", "genindex.html"]
_ONLY_IN_THIS_BOOK = ["_static/explore.js", "chapters/crow-amsaa.html", "chapters/ledger.html"]
# With rfc3987_syntax, importing jsonschema compiles a grammar for two seconds, for a format that no page uses.
_JUPYTER_BOOK = """
import sys
sys.modules["rfc3987_syntax"] = None
from safetybook._garbage import collect_seldom
collect_seldom()
from jupyter_book.cli.main import main
main()
"""


def build_site(folder: Path, pdf: bool = False) -> None:
    """Execute every page afresh, with warnings as errors. A failed build leaves an earlier site as it was."""
    browser = require_browser("--pdf") if pdf else None
    with _output.staging(folder) as stage:
        _files_to_replace(folder, _foreseen_files(pdf))  # a clash is better found before minutes of building
        with _output.workshop() as workshop:
            site = _build(workshop, browser)
            with _output.writing(folder):
                names = _files_in(site)
                for name in names:
                    (stage / name).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(site / name, stage / name)
        (stage / _MANIFEST).write_text("".join(f"{name}\n" for name in names), encoding="utf-8")
        _output.swap(stage, folder, [*names, _MANIFEST], _files_to_replace(folder, names), listing=_MANIFEST)


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _foreseen_files(pdf: bool) -> list[str]:
    pages = re.findall(r"(?:root|file): *(\S+)", (BOOK / "_toc.yml").read_text(encoding="utf-8"))
    names = [*_IN_EVERY_SPHINX_SITE, *(f"{page}.html" for page in pages)]
    names += [f"_static/{name}" for name in _files_in(BOOK / "_static")]
    if pdf:
        names.append(_PDF)
    return names


def _files_to_replace(folder: Path, names: list[str]) -> list[str]:
    """Return the files of an earlier build of this book. Raises if one of the names is taken by anything else."""
    index, manifest = folder / "index.html", folder / _MANIFEST
    if index.is_file() and b"url=chapters/intro.html" not in index.read_bytes():
        earlier = []  # another site, even if it was built over ours
    elif manifest.is_file():
        listed = manifest.read_text(encoding="utf-8", errors="replace").splitlines()
        earlier = [name for name in listed if (folder / name).resolve().is_relative_to(folder.resolve())]
    elif all((folder / name).is_file() for name in _ONLY_IN_THIS_BOOK):
        earlier = names  # this book, as jupyter-book itself builds it
    else:
        earlier = []
    _output.refuse_to_replace(folder, names, earlier, "build of this book")
    return [*earlier, _MANIFEST]


def _build(workshop: Path, browser: str | None) -> Path:
    """Build a copy of the book, with its PDF if there is a browser to print it. Returns the site's folder."""
    source, built = workshop / "book", workshop / "_build"
    for part in _PARTS:
        names = [f"{part}/{name}" for name in _files_in(BOOK / part)] or [part]
        for name in names:
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(BOOK / name, source / name)
    _jupyter_book(source, "html")
    if browser:
        _jupyter_book(source, "singlehtml")  # from the pages that Sphinx has read, so nothing is executed again
        note("Printing the PDF")
        print_book(browser, built / "singlehtml", built / "html" / _PDF)
    return built / "html"


def _jupyter_book(source: Path, builder: str) -> None:
    command = [sys.executable, "-P", "-c", _JUPYTER_BOOK, "build", str(source)]
    command += ["--path-output", str(source.parent), "--builder", builder, "-W", "--keep-going"]
    log = []
    with own_kernel() as jupyter:
        environment = {**os.environ, **jupyter, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1", "NO_COLOR": "1"}
        with subprocess.Popen(
            command,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as build:
            try:
                for line in build.stdout or []:
                    log.append(re.sub(r"\x1b\[[\d;]*m", "", line))
                    if page := re.search(r"([\w-]+)\.ipynb: Executing", line):
                        note(f"Executing {page[1]}")
            except KeyboardInterrupt:
                build.kill()  # if asked politely, it stops one notebook and goes on to the next
                raise
    if build.returncode:
        raise _why_it_failed(log, build.returncode)


def _why_it_failed(log: list[str], status: int) -> Exception:
    text = "".join(line for line in log if not re.match(r"(reading|writing|copying) ", line))
    for number in _output.DISK_FULL:
        if os.strerror(number) in text:
            return OSError(number, os.strerror(number))
    if status < 0 or "MemoryError" in text or "DeadKernelError" in text:
        return ChildProcessError("The build was stopped from outside, most likely for want of memory.")
    return ChildProcessError(f"The book did not build:\n{text}")

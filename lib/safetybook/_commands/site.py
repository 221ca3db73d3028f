"""``safetybook build``: the website, and the book as a PDF."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from safetybook import InputError, _output
from safetybook._commands.kernel import own_kernel
from safetybook._paths import BOOK

_PARTS = ["_config.yml", "_toc.yml", "_static", "chapters", "docs"]
_MANIFEST = ".safetybook-files"
_BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge", "microsoft-edge"]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_browser() -> str | None:
    chosen = os.environ.get("SAFETYBOOK_BROWSER")
    return next(filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS)), None)


def build_site(folder: Path, pdf: bool = False) -> None:
    """Execute every page afresh, with warnings as errors. A failed build leaves an earlier site as it was."""
    browser = find_browser()
    if pdf and not browser:
        raise InputError("--pdf needs Chromium, Chrome or Edge. Install one, or set SAFETYBOOK_BROWSER to its path.")
    with _output.staging(folder), tempfile.TemporaryDirectory(prefix="safetybook-") as name:
        source, built = Path(name) / "book", Path(name) / "_build"
        source.mkdir()
        for part in _PARTS:
            (shutil.copytree if (BOOK / part).is_dir() else shutil.copy)(BOOK / part, source / part)
        _jupyter_book(source, "html")
        if pdf and browser:
            for executed in (built / "jupyter_execute").rglob("*.ipynb"):  # saves executing them all again
                shutil.copy(executed, source / executed.relative_to(built / "jupyter_execute"))
            config = source / "_config.yml"
            config.write_text(
                config.read_text(encoding="utf-8").replace("execute_notebooks: force", 'execute_notebooks: "off"'),
                encoding="utf-8",
            )
            _jupyter_book(source, "singlehtml")
            _print(browser, built / "singlehtml", built / "html" / "safetybook.pdf")
        _install(built / "html", folder)


def _jupyter_book(source: Path, builder: str) -> None:
    command = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()", "build", str(source)]
    command += ["--path-output", str(source.parent), "--builder", builder, "--all", "-W", "--keep-going"]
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
                        print(f"Executing {page[1]}", file=sys.stderr)
            except KeyboardInterrupt:
                build.terminate()
                raise
    if build.returncode:
        raise ChildProcessError(
            "The book did not build:\n"
            + "".join(line for line in log if not re.match(r"(reading|writing|copying) ", line))
        )


def _print(browser: str, folder: Path, target: Path) -> None:
    print("Printing the PDF", file=sys.stderr)
    text = re.sub(
        r"(tag_solution[^>]*>\s*<details)", r"\1 open", (folder / "chapters" / "intro.html").read_text(encoding="utf-8")
    )
    page = folder / "book.html"  # its links to styles and figures start from the top folder
    page.write_text(text.replace("<body", '<body id="sb-whole-book"', 1), encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = ["--headless", *QUIET, *as_root, f"--user-data-dir={page.parent / 'profile'}", "--no-pdf-header-footer"]
    options += ["--virtual-time-budget=60000", "--generate-pdf-document-outline", f"--print-to-pdf={target}"]
    result = subprocess.run(
        [browser, *options, page.as_uri()], capture_output=True, text=True, errors="replace", check=False
    )
    if not target.is_file():
        raise ChildProcessError(f"{browser} did not print the PDF:\n{result.stderr[-2000:]}")


def _install(site: Path, folder: Path) -> None:
    """Copy the site into a folder, replacing or removing only what an earlier build put there."""
    names = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    manifest = folder / _MANIFEST
    ours = set(manifest.read_text(encoding="utf-8").splitlines()) if manifest.is_file() else set()
    if not (folder / ".buildinfo").is_file() and (
        foreign := [name for name in names - ours if (folder / name).exists()]
    ):
        raise InputError(
            f"{folder / foreign[0]} is not from an earlier build, and would be replaced. Choose another folder."
        )
    shutil.copytree(site, folder, dirs_exist_ok=True)
    for name in ours - names:
        if (folder / name).resolve().is_relative_to(folder.resolve()):
            (folder / name).unlink(missing_ok=True)
    manifest.write_text("".join(f"{name}\n" for name in sorted(names)), encoding="utf-8")

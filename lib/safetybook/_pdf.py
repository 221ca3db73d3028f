"""The book or a report as a PDF, printed by a browser."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from safetybook._errors import InputError

_BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge", "microsoft-edge"]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PRINTING = ["--headless", "--no-pdf-header-footer", "--virtual-time-budget=60000", "--generate-pdf-document-outline"]
_NO_ADDRESS_BAR = "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup"  # loaded even without a window
# The browser lays the book out for a screen before and after printing. Only the maths needs that, to measure its text.
_NOT_ON_SCREEN = '<style media="screen">.sb-table, .highlight, dl.py, img { display: none !important; }</style>'


def find_browser() -> str | None:
    """Return the path of the browser that SAFETYBOOK_BROWSER names, or else of any that can print."""
    chosen = os.environ.get("SAFETYBOOK_BROWSER")
    if chosen:
        return shutil.which(chosen)
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


def require_browser(purpose: str) -> str:
    if browser := find_browser():
        return browser
    raise InputError(f"{purpose} needs Chromium, Chrome or Edge. Install one, or set SAFETYBOOK_BROWSER to its path.")


def print_book(browser: str, folder: Path, target: Path) -> None:
    """Print the one-page site in ``folder``, with its solutions unfolded."""
    text = (folder / "chapters" / "intro.html").read_text(encoding="utf-8")
    text = re.sub(r"(tag_solution[^>]*>\s*<details)", r"\1 open", text)
    text = re.sub(r"<script\b.*?</script>", _only_maths, text, flags=re.DOTALL)
    text = text.replace("<html", '<html data-theme="light"', 1).replace("</head>", f"{_NOT_ON_SCREEN}</head>", 1)
    page = folder / "book.html"  # its links to styles and figures start from the top folder
    page.write_text(text.replace("<body", '<body id="sb-whole-book"', 1), encoding="utf-8")
    print_page(browser, page, target)


def _only_maths(script: re.Match[str]) -> str:
    """The theme's scripts add nothing to a printed page, and each makes the browser lay out the whole book again."""
    return script[0] if "mathjax" in script[0].lower() else ""


def print_page(browser: str, page: Path, target: Path) -> None:
    """Print a page that lies in a scratch folder, where the browser keeps its profile too."""
    options = [
        *QUIET,
        *_PRINTING,
        _NO_ADDRESS_BAR,
        f"--user-data-dir={page.parent / 'profile'}",
        f"--print-to-pdf={target}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--no-sandbox")  # Chromium refuses to start as root with one
    result = subprocess.run(
        [browser, *options, page.as_uri()], capture_output=True, text=True, errors="replace", check=False
    )
    if not target.is_file() or b"%%EOF" not in target.read_bytes()[-32:]:
        last_words = result.stderr.strip().rpartition("\n")[2] or "nothing"
        raise ChildProcessError(f"{browser} did not print the whole PDF. Is the disk full? It said: {last_words}")

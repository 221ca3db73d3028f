"""``safetybook run --each``: a report for every value of a column, and an index of them."""

import hashlib
import re
import sys
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

from tqdm import tqdm

import safetybook
from safetybook import InputError, _output
from safetybook._catalog import Chapter
from safetybook._commands.run import run_chapter
from safetybook._parameters import FILE_PARAMETERS
from safetybook._words import counted, quoted
from safetybook.present import number
from safetybook.present._html import page
from safetybook.records import OpenFile, _limits
from safetybook.records._each import list_groups

MOST_REPORTS = 50_000
_MARK = "<!-- safetybook index -->\n"
_HEADLINES = {
    "events": "Accidents",
    "accidents": "Accidents",
    "crossings": "Crossings",
    "workers": "Workers",
    "rate_per_day": "Rate a day",
    "poisson_holds": "One steady rate",
    "trend": "Trend",
    "predicted_accidents": "Predicted accidents a year",
    "fatal_accidents": "Fatal accidents",
    "forecast": "Forecast",
}


def folder_name(group: str) -> str:
    """Return a name that is safe on any disk, and that no other group shares.

    >>> folder_name("102901"), folder_name("../North pit")
    ('102901', 'North-pit-...')
    """
    if re.fullmatch(r"[A-Za-z0-9]{1,40}", group) and not re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", group, re.I):
        return group
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", group))[:40] or "group"
    return f"{stem}-{hashlib.sha256(group.encode()).hexdigest()[:10]}"


def run_each(chapter: Chapter, parameters: Mapping[str, Any], folder: Path, column: str, jobs: int) -> None:
    index = folder / "index.html"
    if index.exists() and _MARK not in index.read_text(encoding="utf-8", errors="replace"):
        raise InputError(
            f"{index} is not from an earlier run, and would be replaced. Move it, or choose another folder."
        )
    with _output.staging(folder) as stage:
        column, filters = list_groups(chapter.reader, column, parameters)
        groups, checksums = list(filters), _checksums(parameters)
        _limits.check(len(groups), MOST_REPORTS, f"The column {quoted(column)}", "values to report on")
        stopping, failures = threading.Event(), dict[str, str]()

        def stop_if_asked() -> None:
            if stopping.is_set():
                raise KeyboardInterrupt

        def report(group: str) -> None:
            own = folder / folder_name(group)
            settings = {**parameters, "where": filters[group]}
            if not _is_current(own, chapter, settings, checksums):
                try:
                    stop_if_asked()
                    run_chapter(chapter, settings, own)
                except (InputError, ChildProcessError) as error:
                    failures[group] = str(error).partition("\n")[0]

        folder.mkdir(parents=True, exist_ok=True)
        with ThreadPoolExecutor(1) as pool:  # matplotlib draws one figure at a time
            try:
                for done in tqdm(
                    as_completed([pool.submit(report, group) for group in groups]),
                    chapter.name,
                    len(groups),
                    unit="report",
                ):
                    done.result()
            finally:
                stopping.set()
                pool.shutdown(cancel_futures=True)
        (stage / index.name).write_text(_index(chapter, folder, column, groups, failures), encoding="utf-8")
        (stage / index.name).replace(index)
    for group in filter(failures.__contains__, groups):
        print(f"No report for {quoted(group)}: {failures[group]}", file=sys.stderr)
    print(index)
    if failures:
        raise InputError(
            f"{len(failures):,} of {counted(len(groups), 'report')} could not be made. The index lists them, and "
            "links the rest."
        )


def _checksums(parameters: Mapping[str, Any]) -> set[str]:
    checksums = set()
    for name in FILE_PARAMETERS:
        if parameters.get(name) is not None:
            with suppress(InputError):  # a column's name, or a head count
                checksums.add(OpenFile(str(parameters[name])).sha256)
    return checksums


def _is_current(folder: Path, chapter: Chapter, parameters: Mapping[str, Any], checksums: set[str]) -> bool:
    """Say whether an earlier run finished this very report: same files, parameters and version."""
    results = _output.earlier_results(folder)
    return (
        results.get("chapter") == chapter.name
        and results["version"] == safetybook.__version__
        and results["parameters"] | {"output_dir": None} == {**parameters, "output_dir": None}
        and all(source["sha256"] in checksums for source in results["inputs"])
        and all((folder / name).is_file() for name in ["report.html", *results["files"]])
    )


def _index(chapter: Chapter, folder: Path, column: str, groups: list[str], failures: Mapping[str, str]) -> str:
    made = {group: _output.earlier_results(folder / folder_name(group)) for group in groups if group not in failures}
    keys = [key for key in _HEADLINES if any(key in results for results in made.values())]

    def cell(value: Any) -> str:
        text = "–" if value is None else ("yes" if value else "no") if isinstance(value, bool) else value
        return f"<td>{escape(text)}</td>" if isinstance(text, str) else f'<td class="number">{number(text)}</td>'

    def table(heads: list[str], rows: list[str]) -> str:
        head = "".join(f'<th scope="col">{escape(text)}</th>' for text in heads)
        return (
            '<div class="sb-table" '
            f'tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>\n{"".join(rows)}</tbody></table></div>\n'
        )

    body = f'{_MARK}<p class="subject">{counted(len(made), "report")}, one for each {escape(column)}</p>\n'
    if failures:
        rows = [f"<tr>{cell(group)}{cell(failures[group])}</tr>\n" for group in groups if group in failures]
        body += f"<h2>No report for {counted(len(failures), 'group')}</h2>\n" + table([column, "Why"], rows)
    rows = [
        "<tr><td><a "
        f'href="{folder_name(group)}/report.html">{escape(group)}</a></td>'
        f"{''.join(cell(results.get(key)) for key in keys)}</tr>\n"
        for group, results in made.items()
    ]
    body += (
        "<h2>Reports</h2>\n<p>Each report tests its own group alone, so among many a few will raise an alarm by "
        "chance.</p>\n"
    )
    return page(chapter.report_title, body + table([column, *(_HEADLINES[key] for key in keys)], rows))

"""An executed notebook as one page that needs no script and no network. Maths becomes MathML."""

import json
from html import escape
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode

from safetybook._catalog import Chapter
from safetybook._output import RESULTS
from safetybook._parameters import FILE_PARAMETERS
from safetybook._paths import BOOK

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _maths(source: str, options: dict[str, Any]) -> str:
    return convert(source, display="block" if options["display_mode"] else "inline")


def _markdown(text: str) -> str:
    parser = MarkdownIt("commonmark", {"html": False}).disable(["link", "image", "autolink", "reference"])
    rendered = parser.enable("table").use(dollarmath_plugin, renderer=_maths).render(text)
    return rendered.replace("<h3>", "<h2>").replace("</h3>", "</h2>").replace("h4>", "h3>")


def page(title: str, body: str) -> str:
    style = "".join(
        path.read_text(encoding="utf-8")
        for path in (BOOK / "_static" / "outputs.css", Path(__file__).with_name("report.css"))
    )
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{style}</style></head>\n<body><main>\n<h1>{escape(title)}</h1>\n{body}</main></body></html>\n"
    )


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        return f'<img src="data:image/png;base64,{data["image/png"].strip()}" alt="{escape(data["text/plain"])}">\n'
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return data.get("text/html") or f"<pre>{escape(data.get('text/plain') or output.get('text', ''))}</pre>\n"


def report_html(notebook: NotebookNode, chapter: Chapter, stage: Path) -> str:
    results = json.loads((stage / RESULTS).read_text(encoding="utf-8"))
    parameters = results["parameters"]
    subject = [results["inputs"][0]["name"] if parameters["data"] else "The chapter's example", parameters["where"]]
    parts = [f'<p class="subject">{escape(" · ".join(filter(None, subject)))}</p>\n']
    for cell in notebook.cells[1:]:
        parts += [_markdown(cell.source)] if cell.cell_type == "markdown" else map(_output, cell.outputs)
    settings = [
        f"{name} = {Path(str(value)).name if name in FILE_PARAMETERS else value}"
        for name, value in parameters.items()
        if value is not None and value is not False and name != "output_dir"
    ]
    lines = [
        f"Made with safetybook {results['version']}, chapter {chapter.name}, which explains the methods.",
        f"Parameters: {'; '.join(settings)}.",
        *(f"SHA-256 of {source['name']}: {source['sha256']}" for source in results["inputs"]),
        f"Beside this page: {', '.join(sorted(path.name for path in stage.iterdir()))}.",
    ]
    footer = "".join(f"<p>{escape(line)}</p>\n" for line in lines)
    return page(chapter.report_title, f"{''.join(parts)}<footer>\n{footer}</footer>\n")

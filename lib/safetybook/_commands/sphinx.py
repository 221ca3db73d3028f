"""A Sphinx extension for the book: figures' descriptions, a tidier library reference, and no unused scripts."""

import re
from typing import Any

from docutils import nodes


def _is_cell_output(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and node.get("nb_element") == "mime_bundle"


def _describe_figures(app: Any, doctree: nodes.document) -> None:
    for bundle in doctree.findall(_is_cell_output):
        forms = {child.get("mime_type"): child for child in bundle.children if isinstance(child, nodes.Element)}
        if "image/png" in forms and "text/plain" in forms:
            for image in forms["image/png"].findall(nodes.image):
                image["alt"] = forms["text/plain"].astext()
                image["classes"] += ["sb-figure", "dark-light"]


def _join_shared_attributes(app: Any, what: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """Sphinx reads the first name of "a, b" as a type, so attributes that share a description get a slash."""
    lines[:] = [re.sub(r"^:ivar [\w, ]+:", lambda field: field[0].replace(", ", "/"), line) for line in lines]


def _skip_tuple_fields(app: Any, what: str, name: str, member: Any, skip: bool, options: Any) -> bool | None:
    if str(getattr(member, "__doc__", "")).startswith("Alias for field"):
        return True
    return None  # Sphinx decides


def _drop_live_code(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Jupyter Book adds Thebe's scripts, twice, though the book runs no code in the browser."""
    context["script_files"][:] = [
        script for script in context["script_files"] if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-read", _describe_figures)
    app.connect("autodoc-process-docstring", _join_shared_attributes, priority=900)
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("html-page-context", _drop_live_code, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

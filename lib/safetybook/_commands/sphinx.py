"""A Sphinx extension that gives each figure the description which its notebook wrote for it."""

from typing import Any

from docutils import nodes


def _describe_figures(app: Any, doctree: nodes.document) -> None:
    for bundle in doctree.findall(
        lambda node: isinstance(node, nodes.container) and node.get("nb_element") == "mime_bundle"
    ):
        forms = {child.get("mime_type"): child for child in bundle.children if isinstance(child, nodes.Element)}
        if "image/png" in forms and "text/plain" in forms:
            for image in forms["image/png"].findall(nodes.image):
                image["alt"] = forms["text/plain"].astext()
                image["classes"] += ["sb-figure", "dark-light"]


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-read", _describe_figures)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

import ast
import importlib
import re

import nbformat
import pytest

from safetybook._paths import BOOK

LIBRARY = BOOK / "lib" / "safetybook"


def test_methods_touch_no_files_plots_or_neighbours():
    for path in LIBRARY.glob("methods/*.py"):
        assert not re.search(
            r"safetybook\.(records|present)|matplotlib|pathlib|read_csv|^\s*print\(", path.read_text(), re.M
        ), path


@pytest.mark.parametrize("path", sorted(BOOK.glob("chapters/*.ipynb")), ids=lambda path: path.stem)
def test_chapters_import_only_public_names(path):
    for cell in nbformat.read(path, 4).cells:
        for node in ast.walk(ast.parse(cell.source)) if cell.cell_type == "code" else []:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("safetybook"):
                module = importlib.import_module(node.module)
                for name in (alias.name for alias in node.names):
                    assert (
                        name in getattr(module, "__all__", [])
                        or importlib.import_module(f"{node.module}.{name}").__all__
                    )

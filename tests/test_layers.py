import ast
import importlib
import inspect
import pkgutil
import re
from functools import cached_property

import nbformat
import pytest

import safetybook.records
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


def public_names():
    for found in pkgutil.walk_packages([str(LIBRARY)], "safetybook."):
        if "._" not in found.name and found.name != "safetybook.cli":
            module = importlib.import_module(found.name)
            yield from ((module, name) for name in getattr(module, "__all__", []))


def public_callables():
    for module, name in public_names():
        member = getattr(module, name)
        if inspect.isfunction(member):
            yield f"{module.__name__}.{name}", member
        elif inspect.isclass(member):
            methods = (method for method in vars(member) if not method.startswith(("_", "set_")))
            yield from ((f"{name}.{method}", getattr(member, method)) for method in methods)


def test_every_public_function_documents_its_parameters():
    undocumented = []
    for name, member in public_callables():
        if inspect.isroutine(member) and not isinstance(member, cached_property):
            entries = re.findall(r"^([*\w, ]+)\n    \S", inspect.getdoc(member) or "", re.M)
            described = set(re.findall(r"\w+", " ".join(entries))) | {"self"}
            undocumented += [
                f"{name}({each})" for each in inspect.signature(member).parameters if each not in described
            ]
    assert undocumented == []


def test_the_reference_has_every_public_name():
    reference = (BOOK / "docs" / "library.md").read_text(encoding="utf-8")
    for module, name in public_names():
        whole_module = f"automodule:: {module.__name__}\n"
        assert whole_module in reference or name in reference or hasattr(safetybook.records, name), name


def test_only_the_analyses_join_the_layers():
    for path in LIBRARY.glob("*/**/*.py"):
        if path.relative_to(LIBRARY).parts[0] in ("records", "methods", "present"):
            assert "safetybook.analyses" not in path.read_text(encoding="utf-8"), path
    for path in LIBRARY.glob("records/**/*.py"):
        assert "safetybook.present" not in path.read_text(encoding="utf-8"), path


def test_the_library_keeps_to_the_plain_forms():
    faults = []
    for path in LIBRARY.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            nested = isinstance(node, ast.IfExp) and sum(isinstance(each, ast.IfExp) for each in ast.walk(node)) > 1
            if nested or multiplies_by_a_boolean(node) or (isinstance(node, ast.Name) and node.id == "locals"):
                faults.append(f"{path.relative_to(LIBRARY)}:{node.lineno}")
    assert faults == []


def multiplies_by_a_boolean(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.JoinedStr) or isinstance(getattr(node.left, "value", None), str)
    is_test = isinstance(node.right, ast.Compare | ast.BoolOp) or ast.unparse(node.right).startswith(("bool(", "not "))
    return (is_text or isinstance(node.left, ast.List)) and is_test

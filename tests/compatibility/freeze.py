"""Store what a release promises. The parameter files and their inputs are given; all else in released/ comes from here.

Usage: PYTHONPATH=RELEASE/lib python -m tests.compatibility.freeze
"""

import importlib
import inspect
import json
import pkgutil
import tempfile
from pathlib import Path

import safetybook
from safetybook.cli import main
from tests.compatibility.frozen import RELEASED, RUNS, chapter_of, describe, members, summarise_tables


def write_one_to_a_line(path, entries):
    lines = [f"{json.dumps(name)}: {json.dumps(entry, ensure_ascii=False)}" for name, entry in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def public_paths():
    inner = [module.name for module in pkgutil.walk_packages(safetybook.__path__, "safetybook.")]
    for module in [importlib.import_module(name) for name in ["safetybook", *inner] if "._" not in name]:
        for name in getattr(module, "__all__", []):
            yield f"{module.__name__}:{name}"
            if inspect.isclass(getattr(module, name)):
                yield from (f"{module.__name__}:{name}.{member}" for member in members(getattr(module, name)))


def freeze_notebooks(kit):
    """Store the instructor's code cells, each solution followed by the student's check of it."""
    assert main(["course", str(kit)]) == 0
    for path in kit.glob("instructor/*.ipynb"):
        student = json.loads((kit / "student" / path.name).read_text(encoding="utf-8"))
        checks = {cell["id"]: "".join(cell["source"]) for cell in student["cells"]}
        text = ""
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                text += " ".join(["# %%", *cell["metadata"].get("tags", [])]) + "\n" + "".join(cell["source"]) + "\n"
            if f"{cell['id']}-check" in checks:
                text += "# %% check\n" + checks[f"{cell['id']}-check"] + "\n"
        (RELEASED / "notebooks" / f"{path.stem}.txt").write_text(text, encoding="utf-8")


def freeze_run(run, out):
    folder = RELEASED / "runs" / run
    assert main(["run", chapter_of(run), "-f", str(folder / "parameters.yaml"), "--out", str(out)]) == 0
    results = json.loads((out / "results.json").read_text(encoding="utf-8"))
    results["parameters"]["output_dir"] = "report"
    write_one_to_a_line(folder / "results.json", results)
    write_one_to_a_line(folder / "tables.json", summarise_tables(out))


if __name__ == "__main__":
    write_one_to_a_line(RELEASED / "names.json", {path: describe(path) for path in public_paths()})
    with tempfile.TemporaryDirectory() as scratch:
        freeze_notebooks(Path(scratch))
        for run in RUNS:
            freeze_run(run, Path(scratch) / run)

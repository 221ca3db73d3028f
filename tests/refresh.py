"""Execute the book's notebooks and store their text outputs, which nbval then holds them to.

Usage: python -m tests.refresh [NOTEBOOK...]
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from safetybook._catalog import tags
from safetybook._commands.kernel import own_kernel
from safetybook._paths import BOOK


def refresh(path):
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, kernel_name="python3", timeout=None, startup_timeout=300, record_timing=False).execute()
    notebook.metadata = {
        **{key: value for key, value in notebook.metadata.items() if key == "mystnb"},
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for cell in notebook.cells:
        if "nbval-ignore-output" in tags(cell):
            cell.outputs = []
        for output in cell.get("outputs", []):
            assert output.get("name") != "stderr", f"{path.name} warns: {output.text}"
            output.get("data", {}).pop("image/png", None)
            output.get("metadata", {}).pop("image/png", None)
    nbformat.write(notebook, path)
    print(f"refreshed {path.name}")


if __name__ == "__main__":
    with own_kernel() as jupyter, ThreadPoolExecutor(2) as pool:
        os.environ.update(jupyter)
        list(pool.map(refresh, map(Path, sys.argv[1:] or sorted(BOOK.glob("chapters/*.ipynb")))))

"""Executing a notebook in this very Python, whatever kernels the user has registered."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from safetybook import InputError
from safetybook._scratch import scratch


@contextmanager
def own_kernel() -> Iterator[dict[str, str]]:
    """Yield environment variables under which Jupyter's "python3" is this Python, with no user profile."""
    with scratch() as home:
        folder = home / "kernels" / "python3"
        folder.mkdir(parents=True)
        # -P and ignore_cwd keep a file such as numpy.py in the user's folder from being imported.
        start = [
            sys.executable,
            "-P",
            "-m",
            "ipykernel_launcher",
            "--IPKernelApp.ignore_cwd=True",
            "--HistoryManager.enabled=False",
        ]
        spec = {"argv": [*start, "-f", "{connection_file}"], "display_name": "Python 3", "language": "python"}
        (folder / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        yield {"JUPYTER_PATH": str(home), "IPYTHONDIR": str(home)}


def execute(
    notebook: NotebookNode, environment: Mapping[str, str], after_cell: Callable[[], object] = lambda: None
) -> None:
    """Execute in place, in the current folder. The kernel is gone when this returns or raises."""
    with own_kernel() as jupyter:
        home = Path(jupyter["JUPYTER_PATH"])
        specs = KernelSpecManager(kernel_dirs=[str(home / "kernels")])
        manager = AsyncKernelManager(
            kernel_name="python3", kernel_spec_manager=specs, connection_file=str(home / "kernel.json")
        )
        if os.name == "posix" and len(str(home)) < 80:  # private sockets, if their path is short enough
            manager.transport, manager.ip = "ipc", str(home / "socket")
        client = NotebookClient(
            notebook, manager, timeout=None, startup_timeout=300, record_timing=False, shutdown_kernel="immediate"
        )
        client.reset_execution_trackers()
        try:
            with client.setup_kernel(
                env={**os.environ, **jupyter, **environment}, stderr=subprocess.DEVNULL, cleanup_kc=True
            ):
                for index, cell in enumerate(notebook.cells):
                    client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
                    after_cell()
        except CellExecutionError as error:
            if error.ename in ("InputError", "NoFitError"):
                raise InputError(error.evalue) from None
            raise ChildProcessError(
                f"The chapter failed, which is a fault in safetybook. Please report it.\n{error}"
            ) from None
        except DeadKernelError:
            raise ChildProcessError(
                "The kernel was stopped, most likely for want of memory. Try a smaller part of the file."
            ) from None

"""A Jupyter kernel that is this very Python, whatever kernels the user has registered."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from safetybook._scratch import scratch

# -P and ignore_cwd keep a file such as numpy.py in the user's folder from being imported.
_OPTIONS = ["-P", "-m", "ipykernel_launcher", "--IPKernelApp.ignore_cwd=True", "--HistoryManager.enabled=False"]
# The kernel sends printed text on a timer, which can cut a line in two on the page. It sends the rest when a cell ends.
_WHOLE_LINES = "--IPKernelApp.exec_lines=__import__('sys').stdout.flush_interval = 3600"
_LESS_GARBAGE = "--IPKernelApp.exec_lines=__import__('safetybook._garbage')._garbage.collect_seldom()"


@contextmanager
def own_kernel() -> Iterator[dict[str, str]]:
    """Yield environment variables under which Jupyter's "python3" is this Python, with no user profile."""
    start = [sys.executable, *_OPTIONS, _WHOLE_LINES, _LESS_GARBAGE, "-f", "{connection_file}"]
    specification = {"argv": start, "display_name": "Python 3", "language": "python"}
    with scratch() as home:
        folder = home / "kernels" / "python3"
        folder.mkdir(parents=True)
        (folder / "kernel.json").write_text(json.dumps(specification), encoding="utf-8")
        yield {"JUPYTER_PATH": str(home), "IPYTHONDIR": str(home)}

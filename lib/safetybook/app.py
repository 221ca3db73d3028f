"""The page of ``safetybook app``, for a notebook."""

from importlib.util import find_spec
from typing import Any

from safetybook._errors import InputError

__all__ = ["page"]


def page() -> Any:
    """Return a widget that takes dropped files, asks what it must, and hands back the report.

    It needs the extra ``app``. Dropped files are deleted by "Start again", and when the kernel stops.
    """
    _require("anywidget", "ipywidgets")
    from safetybook._app.widget import Page

    return Page()


def _require(*packages: str) -> None:
    if not all(map(find_spec, packages)):
        raise InputError(
            'The page needs the extra "app". In the project\'s folder, run: python -m pip install ".[app]" '
            "(or, from anywhere: python -m pip install anywidget ipywidgets voila)"
        )

"""PYTHONSTARTUP for the kernels of nbval and papermill, which look at no figure.

Figures are made but not painted. The site's build runs the same cells, and paints them.
"""


def use_quick_kernels(monkeypatch):
    from safetybook._pdf import find_browser

    if find_browser():  # without one the site is not built
        monkeypatch.setenv("PYTHONSTARTUP", __file__)


def prepare():
    from safetybook._garbage import collect_seldom

    collect_seldom()
    from safetybook.present import _blocks

    _blocks._paint = lambda figure, stream, kind: None


if __name__ == "__main__":
    prepare()
    del prepare, use_quick_kernels  # a notebook must find no name that it did not define

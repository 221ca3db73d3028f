import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from safetybook._garbage import collect_seldom
from tests.quick_kernel import use_quick_kernels

collect_seldom()
# With this module, importing nbformat compiles a grammar for two seconds, for a format that no notebook uses.
sys.modules.setdefault("rfc3987_syntax", None)

settings.register_profile(
    "book",
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
    database=None,
    max_examples=60,
)
settings.load_profile("book")

SLOW_FILES = {"test_backtest.py", "test_calibration.py", "test_one_story.py", "test_strangers.py"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark what is slow, and start the longest work first, so that both cores are busy to the end."""
    for item in items:
        if item.path.suffix == ".ipynb":
            item.add_marker("notebook")
        if item.path.name in SLOW_FILES or "real_data" in getattr(item, "fixturenames", ()):
            item.add_marker("slow")
    with_site = {item.path for item in items if item.get_closest_marker("site")}
    with_slow = {item.path for item in items if item.get_closest_marker("notebook") or item.get_closest_marker("slow")}
    items.sort(key=lambda item: (item.path not in with_site, item.path not in with_slow))


def pytest_collection_finish():
    gc.freeze()  # what is imported by now stays, so no later search for garbage need look at it


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """nbval starts its kernel here, and takes no fixtures."""
    with pytest.MonkeyPatch.context() as patch:
        if item.path.suffix == ".ipynb":
            use_quick_kernels(patch)
        return (yield)


@pytest.fixture
def no_pictures(monkeypatch):
    """Make figures but do not paint them, which is half of a notebook's time. For tests that look at none."""
    monkeypatch.setattr("safetybook.present._blocks._paint", lambda figure, stream, kind: None)


@pytest.fixture(scope="session")
def real_data():
    """The folder of agency files, which the project may not redistribute."""
    folder = os.environ.get("SAFETYBOOK_REAL_DATA")
    if not folder:
        pytest.skip("SAFETYBOOK_REAL_DATA does not name the folder of real agency files")
    return Path(folder).resolve()


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file in the test's folder, and return its path."""

    def to_file(content, name="log.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to_file

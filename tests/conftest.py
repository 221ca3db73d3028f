import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("book", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("book")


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

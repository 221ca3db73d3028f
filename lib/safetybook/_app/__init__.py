"""The page of ``safetybook app``. `session` holds its state, `view` writes it as HTML, and `widget` carries it."""

from pathlib import Path

ASSETS = Path(__file__).with_name("assets")
NOTEBOOK = ASSETS / "app.ipynb"
SERVED_LOCALLY = "SAFETYBOOK_APP"  # in the environment of a kernel that the command started

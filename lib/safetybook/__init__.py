"""Accident statistics: the library behind the book's chapters."""

from safetybook._errors import InputError
from safetybook._paths import data_file

__all__ = ["InputError", "data_file"]
__version__ = "0.1.0"

"""How much input is accepted. MSHA's and FRA's national files are under a fifth of each limit."""

from safetybook import InputError

BYTES = 2_000_000_000  # of a file, and of what it unpacks to
ROWS = 5_000_000
COLUMNS = 2_000
SHEET_CELLS = 100_000_000
GROUPS = 100_000
WINDOW_DAYS = 200_000


def check(amount: int, limit: int, subject: str, unit: str) -> None:
    if amount > limit:
        raise InputError(f"{subject} has {amount:,} {unit}, and the limit is {limit:,}. Use a smaller part of it.")

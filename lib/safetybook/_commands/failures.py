"""Each way in which a command can fail, as a message and an exit status."""

import errno
import re
import traceback

from safetybook._errors import InputError

FAILED, MISTAKE, INTERRUPTED = 1, 2, 130
OUT_OF_MEMORY = "The computer ran out of memory. Close other programs, or try a smaller part of the file."
# How the loader, the thread library and the CSV parser say it, each under an exception of its own.
_NO_MEMORY = re.compile("failed to map segment|cannot allocate memory|can't start new thread|out of memory", re.I)


def explain(error: Exception) -> tuple[str, int]:
    """Return what to tell the user, and the exit status. Only a fault of our own takes more than a line."""
    if isinstance(error, InputError):
        return str(error), MISTAKE
    if isinstance(error, ChildProcessError):
        return str(error), FAILED
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM or _NO_MEMORY.search(str(error)):
        return OUT_OF_MEMORY, FAILED
    if isinstance(error, OSError):
        return f"The system refused: {error}.", FAILED
    details = "".join(traceback.format_exception(error)).rstrip()
    return f"This is a fault in safetybook. Please report it.\n{details}", FAILED

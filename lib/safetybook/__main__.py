"""Where the ``safetybook`` program starts and ends."""

import gc
import sys

from safetybook import _garbage, _signals


def run() -> None:
    """Run the command line as a whole process, so that a signal finds no moment without a handler."""
    _signals.hold()
    _garbage.collect_seldom()
    from safetybook.cli import main

    try:
        sys.exit(main())
    finally:
        _signals.ignore()
        gc.freeze()  # spares Python a last search of every imported object for garbage


if __name__ == "__main__":
    run()

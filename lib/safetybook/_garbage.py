"""How often Python looks for garbage, in the processes that are safetybook's own. The library never changes it."""

import gc

_NEW_OBJECTS = 50_000  # Python's own 700 costs a tenth of a short run, and a fifth of Sphinx's


def collect_seldom() -> None:
    gc.set_threshold(_NEW_OBJECTS)

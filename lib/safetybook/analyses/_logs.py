"""What the two analyses of accident logs share."""

import pandas as pd

from safetybook.methods.screening import screen_groups
from safetybook.records import Log


def screened_groups(log: Log, confidence: float, flag_trends: bool = False) -> pd.DataFrame | None:
    if log.groups is None:
        return None
    return log.groups.complete(screen_groups(log.groups.events, log.groups.exposure, confidence, flag_trends))

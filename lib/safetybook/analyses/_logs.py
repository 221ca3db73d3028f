"""What the two analyses of accident logs share."""

import pandas as pd

from safetybook.methods._common_seasons import common_seasons
from safetybook.methods.screening import screen_groups
from safetybook.records import Log


def screened_groups(log: Log, confidence: float, flag_trends: bool = False) -> pd.DataFrame | None:
    if log.groups is None:
        return None
    events = log.groups.events
    if log.groups.together is not None:
        events = events.assign(season=common_seasons(log.groups.together)[events["position"]])
    return log.groups.complete(screen_groups(events, log.groups.exposure, confidence, flag_trends))

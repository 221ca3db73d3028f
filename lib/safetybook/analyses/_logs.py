"""What the two analyses of accident logs share."""

import pandas as pd

from safetybook.methods.rhythm import find_rhythm
from safetybook.methods.screening import screen_groups
from safetybook.records import Log


def screened_groups(log: Log, confidence: float, flag_trends: bool = False) -> pd.DataFrame | None:
    if log.groups is None:
        return None
    events, together = log.groups.events, log.groups.together
    if together is not None and (months := find_rhythm(together).months) is not None:
        month = pd.DatetimeIndex(together.days).month.to_numpy() - 1
        events = events.assign(season=months[month[events["position"]]])
    return log.groups.complete(screen_groups(events, log.groups.exposure, confidence, flag_trends))

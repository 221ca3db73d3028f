"""What the two analyses of accident logs share."""

import pandas as pd

from safetybook.methods._common_seasons import common_seasons
from safetybook.methods.screening import SHARE_FOR_TWO_FLAGS, screen
from safetybook.records import Log


def screened_groups(log: Log, confidence: float, flag_trends: bool = False) -> pd.DataFrame | None:
    """Both chapters give a group the same verdicts. They differ only in whether a trend is reason for a flag."""
    if log.groups is None:
        return None
    events = log.groups.events
    if log.groups.together is not None:
        events = events.assign(season=common_seasons(log.groups.together)[events["position"]])
    return log.groups.complete(screen(events, log.groups.exposure, confidence, flag_trends, SHARE_FOR_TWO_FLAGS))

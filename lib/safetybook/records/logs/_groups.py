"""A log split by the column that ``by`` names, each group on its own clock."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from safetybook._brief import brief
from safetybook._words import counted
from safetybook.methods.timeline import Timeline
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.table import Table
from safetybook.records._tables.window import Window, as_days
from safetybook.records.logs._hours import Hours, periods_as_hours


@brief
@dataclass(frozen=True)
class Groups:
    """``events`` and ``exposure`` are what `screen_groups` takes.

    The exposure is in hours worked if ``in_hours``, and otherwise in days. ``unmatched`` counts, for each
    group that has any, the accidents in periods without hours. ``together`` is the compared groups as one record,
    on which the events' ``position`` lies.
    """

    events: pd.DataFrame
    exposure: pd.Series
    in_hours: bool
    unmatched: pd.Series
    together: Timeline | None = None

    def complete(self, screened: pd.DataFrame) -> pd.DataFrame:
        """Return a screening with rates per 200,000 hours or per year, and with the groups that have no hours."""
        table = screened.copy()
        rates = table.columns.intersection(["rate", "rate_low", "rate_high", "shrunken_rate", "usual_rate"])
        table[rates] *= 200_000 if self.in_hours else 365.25
        table["rate_unit"] = "per 200,000 hours" if self.in_hours else "per year"
        if not self.in_hours:
            return table
        absent = self.unmatched.index.difference(table["group"], sort=False)
        unflagged = dict.fromkeys(table.select_dtypes(bool), False)
        table = pd.concat([table, pd.DataFrame({"group": absent, "events": 0, **unflagged})], ignore_index=True)
        table.insert(3, "events_with_hours", table["events"])
        table["events"] += table["group"].map(self.unmatched).fillna(0).astype(int)
        return table


def collect_groups(
    table: Table, accidents: pd.DataFrame, timeline: Timeline, hours: Hours | None, window: Window
) -> Groups:
    labels = accidents["group"].cat.remove_unused_categories()
    names, codes = labels.cat.categories, labels.cat.codes.to_numpy(int)
    bins = np.searchsorted(timeline.days, as_days(accidents["first"]))
    cells, place = np.unique(codes * len(timeline) + bins, return_inverse=True)
    counts = np.bincount(place, accidents["events"], len(cells))
    (group, bins), counts = np.divmod(cells[counts > 0], len(timeline)), counts[counts > 0]
    in_hours = bool(hours and hours.by_group)
    if hours and not in_hours:
        table.note("The hours are not split by the column in by, so the groups are compared without them.")
    if (
        not in_hours
        and (accidents["events"] == 0).any()
        and len(cells) < len(names) * np.count_nonzero(timeline.exposure)
    ):
        table.note("The table writes out its zeros, so each group is measured over the periods for which it has a row.")
        hours = periods_as_hours(accidents, timeline.days)
    if not (hours and hours.by_group):
        share = timeline.clock / timeline.total
        events = pd.DataFrame({"group": group, "count": counts, "lower": share[bins], "upper": share[bins + 1]})
        events["position"] = bins
        return Groups(events, pd.Series(timeline.total, names), False, pd.Series(dtype=int), timeline)

    keys = pd.Index([label_key(name) for name in names], dtype=object)
    quiet = hours.frame[~hours.frame["group"].isin(keys)].drop_duplicates("group")
    names, keys = names.append(pd.Index(quiet["label"])), keys.append(pd.Index(quiet["group"]))
    totals = hours.clocks(window, keys, np.arange(len(keys)), window.end + 1).round(4)
    lower, upper = (hours.clocks(window, keys, group, timeline.days[edge]) for edge in (bins, bins + 1))
    covered, timed = upper - lower > 1e-4, totals > 1e-4
    unmatched = pd.Series(np.bincount(group[~covered], counts[~covered], len(names)).astype(int), names)
    if not timed.all():
        table.note(f"Listed without a rate, for want of hours: {counted(int(np.sum(~timed)), 'group')}.")
    group = group[covered]
    events = pd.DataFrame(
        {
            "group": np.cumsum(timed)[group] - 1,
            "count": counts[covered],
            "lower": (lower[covered] / totals[group]).clip(0, 1),
            "upper": (upper[covered] / totals[group]).clip(0, 1),
            "position": bins[covered],
        }
    )
    together = replace(
        timeline,
        counts=np.bincount(bins[covered], counts[covered], len(timeline)).astype(int),
        exposure=np.add.reduceat(hours.daily(window), timeline.edges[:-1].astype(int)),
    )
    return Groups(events, pd.Series(totals[timed], names[timed]), in_hours, unmatched[unmatched > 0], together)

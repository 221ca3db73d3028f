"""A log split by the column that ``by`` names, each group on its own clock."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._brief import brief
from safetybook.methods._calendar import YEAR
from safetybook.methods.timeline import Timeline
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import label_key
from safetybook.records._tables.text.dates import as_days
from safetybook.records.logs._hours import Hours, periods_as_hours
from safetybook.records.logs._terms import Terms

_HOUR_DECIMALS = 4  # less than this is left over from interpolating, and is no work
_NO_HOURS = 10.0**-_HOUR_DECIMALS


@brief
@dataclass(frozen=True)
class Groups:
    """``events`` and ``exposure`` are what `screen_groups` takes.

    The exposure is in the unit of ``terms`` if ``in_hours``, and otherwise in days. ``unmatched`` counts, for each
    group that has any, the accidents in periods without hours. ``together`` is the compared groups as one record,
    on which the events' ``position`` lies.
    """

    events: pd.DataFrame
    exposure: pd.Series
    in_hours: bool
    unmatched: pd.Series
    together: Timeline | None = None
    terms: Terms = field(default_factory=Terms)

    def complete(self, screened: pd.DataFrame) -> pd.DataFrame:
        """Return a screening with rates per base or per year, and with the groups that have no hours."""
        table = screened.copy()
        rates = table.columns.intersection(["rate", "rate_low", "rate_high", "shrunken_rate", "usual_rate"])
        if not self.in_hours:
            table[rates] *= YEAR
            table["rate_unit"] = "per year"
            return table
        table[rates] *= self.terms.base
        table["rate_unit"] = self.terms.per_base.removesuffix(" worked")
        absent = self.unmatched.index.difference(table["group"], sort=False)
        unflagged = dict.fromkeys(table.select_dtypes(bool), False)
        table = pd.concat([table, pd.DataFrame({"group": absent, "events": 0, **unflagged})], ignore_index=True)
        table.insert(3, "events_with_hours", table["events"])
        table["events"] += table["group"].map(self.unmatched).fillna(0).astype(int)
        return table


class _Tally(NamedTuple):
    """The events of each group in each of the timeline's periods, where there are any."""

    names: pd.Index
    group: np.ndarray  # a place in ``names``
    period: np.ndarray
    events: np.ndarray


def collect_groups(
    table: Table, accidents: pd.DataFrame, timeline: Timeline, hours: Hours | None, window: Window
) -> Groups:
    """Measure each group by its own hours, or by the periods for which it has rows, or else by the whole window."""
    labels = accidents["group"].cat.remove_unused_categories()
    cells = labels.cat.codes.to_numpy(int) * len(timeline) + np.searchsorted(timeline.days, as_days(accidents["first"]))
    listed_cells, place = np.unique(cells, return_inverse=True)
    counts = np.bincount(place, accidents["events"], len(listed_cells))
    group, period = np.divmod(listed_cells[counts > 0], len(timeline))
    tally = _Tally(labels.cat.categories, group, period, counts[counts > 0])
    if hours and hours.by_group:
        return _on_own_clocks(table, tally, timeline, hours, window, in_hours=True)
    if hours:
        table.note(
            f"The {hours.terms.units} are not split by the column in by, so the groups are compared without them."
        )
    writes_zeros = (accidents["events"] == 0).any()
    lacks_rows = len(listed_cells) < len(tally.names) * np.count_nonzero(timeline.exposure)
    if writes_zeros and lacks_rows:
        table.note("The table writes out its zeros, so each group is measured over the periods for which it has a row.")
        days = periods_as_hours(accidents, timeline.days)
        return _on_own_clocks(table, tally, timeline, days, window, in_hours=False)
    return _on_one_clock(tally, timeline)


def _on_one_clock(tally: _Tally, timeline: Timeline) -> Groups:
    share = timeline.clock / timeline.total
    events = pd.DataFrame(
        {
            "group": tally.group,
            "count": tally.events,
            "lower": share[tally.period],
            "upper": share[tally.period + 1],
            "position": tally.period,
        }
    )
    return Groups(
        events,
        pd.Series(timeline.total, tally.names),
        in_hours=False,
        unmatched=pd.Series(dtype=int),
        together=timeline,
    )


def _on_own_clocks(
    table: Table, tally: _Tally, timeline: Timeline, hours: Hours, window: Window, in_hours: bool
) -> Groups:
    names, keys = _with_groups_free_of_accidents(tally.names, hours)
    totals = hours.clocks(window, keys, np.arange(len(keys)), window.end + 1).round(_HOUR_DECIMALS)
    has_hours = totals > _NO_HOURS
    table.note_count(f"Listed without a rate, for want of {hours.terms.units}", ~has_hours, "group")
    lower = hours.clocks(window, keys, tally.group, timeline.days[tally.period])
    upper = hours.clocks(window, keys, tally.group, timeline.days[tally.period + 1])
    covered = upper - lower > _NO_HOURS
    unmatched = pd.Series(np.bincount(tally.group[~covered], tally.events[~covered], len(names)).astype(int), names)
    group = tally.group[covered]
    place_among_rated = np.cumsum(has_hours) - 1
    events = pd.DataFrame(
        {
            "group": place_among_rated[group],
            "count": tally.events[covered],
            "lower": (lower[covered] / totals[group]).clip(0, 1),
            "upper": (upper[covered] / totals[group]).clip(0, 1),
            "position": tally.period[covered],
        }
    )
    together = replace(
        timeline,
        counts=np.bincount(tally.period[covered], tally.events[covered], len(timeline)).astype(int),
        exposure=hours.in_bins(timeline, window),
    )
    exposure = pd.Series(totals[has_hours], names[has_hours])
    return Groups(events, exposure, in_hours, unmatched[unmatched > 0], together, hours.terms)


def _with_groups_free_of_accidents(names: pd.Index, hours: Hours) -> tuple[pd.Index, pd.Index]:
    """Return the names and keys of the log's groups, followed by those that only the hours have."""
    keys = pd.Index([label_key(name) for name in names], dtype=object)
    others = hours.frame[~hours.frame["group"].isin(keys)].drop_duplicates("group")
    return names.append(pd.Index(others["label"])), keys.append(pd.Index(others["group"]))

"""Hours worked, or another exposure, per period, joined to a log by date and, where both files have one, by site."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._paths import user_path
from safetybook._words import counted, listed, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records._agencies import is_named, names
from safetybook.records._tables.dating.periods import find_end, period_edges, read_periods
from safetybook.records._tables.dating.when import DATE_NAMES, find_date
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import label_key
from safetybook.records._tables.text.dates import as_days
from safetybook.records.logs._exposure_columns import check_not_per_person, find_exposure
from safetybook.records.logs._naming import exposure_role, measured_by, scale_in_name
from safetybook.records.logs._nesting import check_exposures
from safetybook.records.logs._running import running_totals
from safetybook.records.logs._terms import Terms, Wording, capitalised

_MANY_EXTRA = 0.3  # of the rows repeat a period: fewer may give the same hours by chance
_BUSY_SITE = 5  # rows: beside sites with more, so much work without any is beyond belief


@dataclass(frozen=True)
class Hours:
    """Hours in a row per site and period. ``site`` and ``group`` are keys, and "" where there is none."""

    frame: pd.DataFrame  # first, after, hours, site, group, label
    edges: np.ndarray
    by_site: bool
    by_group: bool
    reading: Reading | None
    terms: Terms = field(default_factory=Terms)

    @property
    def split_by(self) -> str | None:
        if self.by_site:
            return "site"
        return "group" if self.by_group else None

    def in_bins(self, timeline: Timeline, window: Window) -> np.ndarray:
        """Spread each period's hours evenly over its days, and add those up in each of the timeline's bins."""
        totals = np.bincount(self._period(self.frame["first"]), self.frame["hours"], len(self.edges) - 1)
        at = np.searchsorted(self.edges, window.start + np.arange(window.days), "right")
        daily = np.concatenate([[0], totals / np.diff(self.edges).astype(int), [0]])[at]
        return np.add.reduceat(daily, timeline.edges[:-1].astype(int))

    def _period(self, days: pd.Series) -> np.ndarray:
        return np.searchsorted(self.edges, as_days(days), "right") - 1

    def cover(self, days: pd.Series, keys: pd.Series | str, column: str) -> np.ndarray:
        """Mark the days on which the site or group with that key worked some hours."""
        worked = self.frame["hours"].to_numpy() > 0
        periods = self._period(self.frame["first"])[worked]
        if isinstance(keys, str):
            return np.isin(self._period(days), periods[self.frame[column].to_numpy()[worked] == keys])
        have = pd.MultiIndex.from_arrays([self.frame[column][worked], periods])
        return pd.MultiIndex.from_arrays([keys, self._period(days)]).isin(have)

    def clocks(
        self, window: Window, groups: pd.Index, which: np.ndarray, days: np.ndarray | np.datetime64
    ) -> np.ndarray:
        """Return the hours that group number ``which`` had worked inside the window before each of the days."""
        frame = self.frame.assign(code=groups.get_indexer(self.frame["group"])).query("code >= 0")
        first, after = (window.offsets(frame[name]).clip(0, window.days) for name in ("first", "after"))
        pace = (frame["hours"] / (frame["after"] - frame["first"]).dt.days).to_numpy()
        # Every group's window is laid end to end on one axis, so that one interpolation serves them all.
        offset = frame["code"].to_numpy() * window.days
        points, place = np.unique(np.concatenate([[0], offset + first, offset + after]), return_inverse=True)
        slopes = np.cumsum(np.bincount(place, np.concatenate([[0], pace, -pace]))).round(7).clip(0)
        total = np.concatenate([[0], np.cumsum(slopes[:-1] * np.diff(points))])
        origin = which * window.days
        return np.interp(origin + (days - window.start).astype(int), points, total) - np.interp(origin, points, total)


def added_hours(table: Table, columns: list[str], rises: dict[str, pd.Series]) -> pd.Series:
    """Return each row's exposure, which is unknown if a part is. ``rises`` stands in for the running totals."""
    first, *others = (rises.get(name, table.hours(name)) * _scale(table, name) for name in columns)
    check_not_per_person(table, columns[0], first)
    return sum(others, first)


def hours_in_log(table: Table, column: str, periods: pd.DataFrame, edges: np.ndarray, terms: Terms) -> Hours:
    """Take the hours from a column of the table of counts itself."""
    frame = _keyed(periods, hours=periods["hours"], site=periods.get("site", ""))
    if periods["hours"].hasnans:
        frame = frame.dropna(subset="hours")
    frame = _once_each(table, column, frame, terms)
    if "site" in periods:
        frame = frame.assign(site="")
    return Hours(frame, edges, False, "group" in periods, None, terms)


def _scale(table: Table, column: str) -> int:
    """Return what a column such as "million km" is to be multiplied by."""
    scale = scale_in_name(column)
    if scale == 1:
        return scale
    if not table.options.decimal and all(re.fullmatch(r"\d{1,3}[.,]\d{3}", cell) for cell in table.sample(column)):
        text = f"{quoted(column)} of {table.name} could have decimals or thousands. Set decimal to point or comma."
        raise asking("decimal", ["point", "comma"], text)
    table.note(f"{quoted(column)} was multiplied by {scale:,}, as its name says.")
    return scale


def periods_as_hours(periods: pd.DataFrame, edges: np.ndarray) -> Hours:
    """Let the days for which each group has a row stand in for its hours."""
    frame = _keyed(periods).drop_duplicates(["first", "group"])
    return Hours(frame.assign(hours=(frame["after"] - frame["first"]).dt.days, site=""), edges, False, True, None)


def _keyed(periods: pd.DataFrame, **others: pd.Series | str) -> pd.DataFrame:
    """Return the periods' days, each one's group as a label and as a key, and any other columns."""
    label: pd.Series | str = ""
    group: pd.Series | str = ""
    if "group" in periods:
        label = periods["group"].astype(object)
        group = label.map(label_key)
    return pd.DataFrame({"first": periods["first"], "after": periods["after"], "label": label, "group": group} | others)


def _once_each(table: Table, column: str, frame: pd.DataFrame, terms: Terms) -> pd.DataFrame:
    """Hours that differ between periods, but never within one, are the period's total written on each of its rows."""
    if frame["first"].is_unique:
        return frame
    key = ["first", "site", "group"]
    extra = frame.duplicated(key)
    if extra.mean() > _MANY_EXTRA and frame["hours"].nunique() > 1 and extra.equals(frame.duplicated([*key, "hours"])):
        table.warn(
            f"All the rows for one period in {table.name} give the same {terms.units} in {quoted(column)}, so "
            f"they were counted once. If each row has {terms.units} of its own, add them up into one row."
        )
        return frame[~extra]
    if extra.any():
        rows = counted(extra.sum(), "extra row")
        table.note(f"{capitalised(terms.units)} for the same site and period were added together ({rows}).")
    return frame


def _counterpart(table: Table, column: str | None) -> str | None:
    """Return the hours file's name for one of the log's columns."""
    if column is None:
        return None
    return table.find([column, *names("site")] if is_named(column, "site") else [column])


def read_hours(
    log: Table, path: File, given: str | None, by: str | None, window: Window, terms: Terms, wording: Wording
) -> Hours:
    """Read the hours that belong with a log, after the log's own filter."""
    if isinstance(path, str) and not Path(path).suffix and not os.path.lexists(user_path(path.partition("#")[0])):
        raise InputError(
            f"exposure is {quoted(path)}, which is neither a file nor a column of {log.name}. "
            "Give a table with a row for each period and its hours worked or other exposure."
        )
    table = log.companion(path, [*names("hours_worked"), *DATE_NAMES, *names("site"), given], "exposure")
    parts = find_exposure(table, given)
    amount = " + ".join(parts)
    terms = measured_by(table, parts, terms, wording)
    site = log.find(names("site"))
    date = find_date(table, None, required=any(window.inferred))
    closing, own_site, own_group = find_end(table, date), _counterpart(table, site), _counterpart(table, by)
    shared = {condition.column: _counterpart(table, condition.column) for condition in log.shared_conditions}
    table.load(*parts, *date, closing, own_site, own_group, table.find(names("site")), *shared.values())
    for role, column in [*((exposure_role(name), name) for name in parts), ("site", own_site), ("group", own_group)]:
        table.use(role, column)
    _filter_like_log(log, table, shared, site, own_site, terms)
    table.drop_totals()
    if date:
        periods, unit = read_periods(table, date, closing, None, None)
    else:
        periods, unit = _whole_window(table, window, amount, terms), "period"
    hours = added_hours(table, parts, running_totals(table, parts, periods["first"], [own_site, own_group]))
    frame = table.kept(periods).assign(hours=hours)
    for role, column in [("site", own_site), ("group", own_group)]:
        frame[role] = table.mapped(column, label_key) if column else ""
    frame["label"] = table.labels(own_group).astype(object) if own_group else ""
    check_exposures(table, frame["first"], frame["hours"])
    frame = _given_inside(table, frame, window, terms)
    frame = _once_each(table, amount, frame, terms)
    table.each_row_is(f"one {unit}; {amount} is its {terms.exposure}")
    table.note(
        f"{capitalised(terms.units)} come from {quoted(amount)}, a row per {unit}, "
        "and were spread evenly over its days."
    )
    if site and own_site:
        _check_sites(log, table, frame, site, terms)
    else:
        _note_sites_added(table, terms)
    return Hours(frame, period_edges(table, frame), bool(own_site), bool(own_group), table.reading(), terms)


def _whole_window(table: Table, window: Window, amount: str, terms: Terms) -> pd.DataFrame:
    """Give the window as its period to each row of a table without dates."""
    table.warn(
        f"{table.name} has no dates, so the {terms.units} in {quoted(amount)} were taken as totals "
        f"from {window.start} to {window.end}."
    )
    return pd.DataFrame({"first": window.start, "after": window.end + 1}, table.rows)


def _note_sites_added(table: Table, terms: Terms) -> None:
    if (site := table.find(names("site"))) and (count := table.labels(site).nunique()) > 1:
        table.note(
            f"The log names no site, so the {terms.units} of all {count:,} sites were added. It must cover them all."
        )


def _filter_like_log(
    log: Table, table: Table, shared: dict[str, str | None], site: str | None, own_site: str | None, terms: Terms
) -> None:
    """Apply the log's ``where``. ``shared`` holds this table's name for each of its columns."""
    for condition in log.shared_conditions:
        if column := shared[condition.column]:
            table.select(condition._replace(column=column))
        elif site and own_site and log.describes(condition.column, site):
            table.select_labels(own_site, log.labels(site).cat.categories)
            table.note(
                f"There is no {quoted(condition.column)} here, so only the {terms.units} of sites "
                "in the filtered log count."
            )
        else:
            table.note(f"There is no {quoted(condition.column)} here, so the {terms.units} were not filtered by it.")
    if not len(table):
        raise InputError(
            f"{table.name} has no {terms.units} for the rows that where selects. Check its IDs, or leave exposure out."
        )


def _given_inside(table: Table, frame: pd.DataFrame, window: Window, terms: Terms) -> pd.DataFrame:
    """Keep the periods that touch the window and give their hours."""
    frame = frame[(frame["after"] > window.start) & (frame["first"] <= window.end)]
    if blank := frame["hours"].isna().sum():
        table.note(
            f"Left out because it gives no {terms.units}: {counted(blank, 'row')} "
            f"({listed(frame.index[frame['hours'].isna()])})."
        )
    frame = frame.dropna(subset="hours")
    if not frame["hours"].sum():
        raise InputError(
            f"{table.name} has no {terms.units} between {window.start} and {window.end}. "
            "Check its dates, or set start and end."
        )
    return frame


def _check_sites(log: Table, table: Table, frame: pd.DataFrame, site: str, terms: Terms) -> None:
    """Sites with hours and no rows are taken as free of accidents, unless that is beyond belief."""
    logged = log.mapped(site, label_key)
    quiet = frame[~frame["site"].isin(logged)]
    if quiet.empty or logged.empty:
        return
    share, matched = quiet["hours"].sum() / frame["hours"].sum(), logged[logged.isin(frame["site"])]
    if matched.empty:
        raise InputError(f"No site of {log.name} is in {table.name}. Check that both use the same IDs.")
    if share > 0.5 and len(matched) > _BUSY_SITE * matched.nunique():
        raise InputError(
            f"{share:.0%} of the {terms.units} in {table.name} belong to sites with no row in {log.name}, "
            f"so the log seems not to cover them. Name the sites that it does cover with where, such as {site}=..."
        )
    table.note(
        f"Counted as free of {terms.events}: {counted(quiet['site'].nunique(), 'site')} with {terms.units} "
        "and no row in the log."
    )


def _keys_of(labels: pd.Series) -> pd.Series:
    keys = np.array([label_key(label) for label in labels.cat.categories], dtype=object)
    return pd.Series(keys[labels.cat.codes], labels.index, dtype=object)


def join_hours(
    table: Table, accidents: pd.DataFrame, timeline: Timeline, hours: Hours, window: Window
) -> tuple[Timeline | None, tuple[int, float]]:
    terms = hours.terms
    per_bin = hours.in_bins(timeline, window) * (timeline.exposure > 0)
    events = accidents[accidents["events"].to_numpy() > 0]
    column = hours.split_by
    covered = hours.cover(events["first"], _keys_of(events[column]) if column else "", column or "site")
    matched = int(events["events"].to_numpy()[covered].sum()), round(float(per_bin.sum()), 4)
    if covered.all():
        if idle := int(np.diff(timeline.edges)[per_bin == 0].sum()):
            table.note(
                f"There are neither {terms.units} nor {terms.events} on {counted(idle, 'day')}; rates per "
                f"{terms.exposure} leave them out."
            )
        return timeline.weighted(per_bin), matched
    missed = events[~covered]
    if not column or events[column].nunique() == 1:
        raise InputError(
            f"Row {table.locate(missed.index[0])} of {table.name} has {terms.an_event} on "
            f"{as_days(missed['first'])[0]}, when exposure gives no {terms.units}. "
            f"Add the {terms.units}, or set start and end to the period that they cover."
        )
    table.note(
        f"There are no {terms.units} for {terms.count(missed['events'].sum())} at "
        f"{counted(missed[column].nunique(), 'site')}. "
        f"Rates per {terms.exposure} leave them out; all else counts them, on the calendar."
    )
    return None, matched

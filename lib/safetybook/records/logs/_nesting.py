"""Series that were added up, though one was worked out from the others or may include them.

The series are the columns of a frame with a row for each period, however the file laid them out.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd
from scipy import special

from safetybook._words import listed, quoted
from safetybook.records._tables.references import names_place
from safetybook.records._tables.survey import is_short
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.text.senses import any_of, are_parts
from safetybook.records.logs._classes import ANY, Outcome, class_of
from safetybook.records.logs._naming import names_events

_MOST_CELLS = 200_000  # periods times labels
_MOST_SERIES = 60  # the largest are searched, since any other is a small share of the sum
_FEWEST_PERIODS = 3
_BY_CHANCE = 0.001
_LAST_BY_CHANCE = 0.02  # the last series is where a summary is expected, so it needs less proof
_FEWEST_BOUNDED, _LARGE = 6, 20  # periods, or events in each: with fewer of both, any series may stay ahead
_FEW_KINDS = 5  # a longer list is one of causes, of which the commonest is always ahead
_MANY_PLACES = 10  # among so many, one is seldom as large as all the others together
_IN_STEP = 0.005  # the chance that unrelated series would rise and fall together so closely
_KINDS = any_of(
    "types?, kinds?, class, category, series?, indicator, measure, metric, variable, item, outcome, severity, status,"
    "cause, nature"
)
_WHOLE = any_of("all, any, total, overall")
_OPEN_CODE = re.compile(r"(\d+)x+")  # as 213XXX holds 213111
_APART = any_of("non?, not, others?, without")


def doubt_of_labels(table: Table, column: str, first: pd.Series, events: pd.Series) -> str | None:
    """Return a warning if the events under one of a column's labels may repeat those under others."""
    if (series := _by_label(table, column, first, events)) is None:
        return None
    roles = table.roles.get(column, [])
    if repeats := _summaries(series):
        doubt, where = _worked_out(repeats), table.where_for(column, repeats, "!=")
    elif "filter" in roles or _only_describes_places(table, column, first):
        return None
    elif found := _inclusion(
        series, "site" in roles or names_place(column), in_doubt=not roles and _may_overlap(column, series)
    ):
        whole, parts = found
        doubt, where = _may_include(whole, parts), table.where_for(column, parts, "!=")
        if len(parts) == series.shape[1] - 1:
            where = table.where_for(column, [whole])
    else:
        return None
    return f"In {quoted(column)}, {doubt} set where to {quoted(where, 2000)}."


def check_columns(table: Table, first: pd.Series, counts: dict[str, pd.Series]) -> None:
    """Warn if one of several columns of counts may repeat others."""
    series = pd.DataFrame(counts).reindex(first.index).groupby(first).sum()
    if repeats := _summaries(series):
        doubt = _worked_out(repeats)
    elif found := _inclusion(series, are_parts(list(counts)) or all(map(names_place, counts)), in_doubt=True):
        doubt, repeats = _may_include(*found), found[1]
    else:
        return
    rest = ",".join(name for name in counts if name not in repeats)
    table.warn(f"Among the columns of counts, {doubt} set count_column to {quoted(rest, 2000)}.")


def check_exposures(table: Table, first: pd.Series, amounts: pd.Series) -> None:
    """Warn if the exposure under some label was worked out from that under the others."""
    for column in [] if first.is_unique else table.columns:
        if table.mostly(column, is_value) or table.has_role(column, "date"):
            continue
        if (series := _by_label(table, column, first, amounts)) is not None and (labels := _summaries(series)):
            table.warn(f"In {quoted(column)} of {table.name}, {_worked_out(labels)} delete those rows.")
            return


def _by_label(table: Table, column: str, first: pd.Series, amounts: pd.Series) -> pd.DataFrame | None:
    if not is_short(table):
        return None
    labels = table.text(column).loc[first.index]
    series, periods = labels.nunique(), first.nunique()
    if series * periods > _MOST_CELLS or len(labels) < min(periods, _FEWEST_PERIODS) * series:
        return None
    return amounts.groupby([first, labels]).sum().unstack(fill_value=0)[labels.unique()]


def _only_describes_places(table: Table, column: str, first: pd.Series) -> bool:
    """Say whether each period has one row for each place anyway, so that the column only tells of those."""
    places = [name for name in table.columns if name != column and names_place(name)]
    return not names_place(column) and any(
        not pd.concat([first, table.text(name).loc[first.index]], axis=1).duplicated().any() for name in places
    )


def _may_overlap(column: str, series: pd.DataFrame) -> bool:
    """Say whether anything but their sizes suggests that some series are no separate sites: words, or their moves."""
    if _KINDS.search(words_of(column)) or any(names_events(label) or _class(label) != ANY for label in series):
        return True
    steps = series.diff().iloc[1:]
    whole = steps[series.sum().idxmax()]
    others = steps.sum(axis=1) - whole
    if len(steps) < _FEWEST_PERIODS or whole.nunique() == 1 or others.nunique() == 1:
        return False
    shape = len(steps) / 2 - 1  # of the beta distribution that a chance correlation has
    return bool(special.betainc(shape, shape, (1 - whole.corr(others)) / 2) < _IN_STEP)


def _worked_out(labels: list[str]) -> str:
    names = listed(map(quoted, labels))
    return f"the figures of {names} seem to be sums, averages or the like of others, yet were added. If so,"


def _may_include(whole: str, parts: list[str]) -> str:
    return (
        f"{quoted(whole)} is in no period below {listed(map(quoted, parts), last='or')}, and may include them. All "
        "were added, so events may count more than once. If it does,"
    )


def _summaries(series: pd.DataFrame) -> list[str]:
    """Return the series that the others give exactly, but for rounding, in too many periods for it to be chance."""
    series = series.drop_duplicates()
    if min(series.shape) < _FEWEST_PERIODS:
        return []
    values = series.to_numpy(float)
    # No Poisson count has a better chance of taking a value than the one with that mean.
    chances = np.exp((special.xlogy(values, values) - values - special.gammaln(values + 1)).sum(axis=0))
    last = values.shape[1] - 1
    for place in sorted(np.argsort(-values.sum(axis=0), kind="stable")[:_MOST_SERIES], reverse=True):
        own, others = values[:, place], np.delete(values, place, axis=1)
        if (others == own[:, None]).all(axis=0).any():
            continue  # two sites may well be given the same figures
        limit = _LAST_BY_CHANCE if place == last else _BY_CHANCE
        for figures, rivals in _workings(own, others, place):
            if chances[place] * rivals < limit and _rounds_to(figures, own):
                return [*_summaries(series.drop(columns=series.columns[place])), series.columns[place]]
    return []


def _workings(own: np.ndarray, others: np.ndarray, place: int) -> Iterator[tuple[np.ndarray, float]]:
    """Yield the figures that a series may be, each with the number of others like it that might have fitted."""
    yield others.mean(axis=1), 1
    for summary in (np.sum, np.median, np.max, np.min):
        yield summary(others, axis=1), others.shape[1]
    for neighbours in (others[:, place:], others[:, :place][:, ::-1]):
        sums = neighbours.cumsum(axis=1)
        yield from ((figures, others.size) for figures in sums.T[sums.sum(axis=0) == own.sum()])
    smaller = others[:, (others <= own[:, None]).all(axis=0)]
    if 1 < smaller.shape[1] <= _MOST_SERIES and (smaller.sum(axis=1) >= own).all():
        from scipy import optimize

        with suppress(RuntimeError):  # it did not converge
            yield smaller @ optimize.nnls(smaller, own)[0].round(), 2.0 ** smaller.shape[1]


def _rounds_to(figures: np.ndarray, own: np.ndarray) -> bool:
    return any(fits.all() for fits in (abs(figures - own) <= 0.5, np.floor(figures) == own, np.ceil(figures) == own))


def _inclusion(series: pd.DataFrame, are_places: bool, in_doubt: bool) -> tuple[str, list[str]] | None:
    """Return a series and those that it may include. Numbers alone cannot tell a whole from a large site."""
    largest = series.sum().nlargest(_MOST_SERIES).index
    if min(len(series), len(largest)) < 2:
        return None
    for label in [] if are_places else largest:
        named = [other for other in largest if _named_as_part(other, label) and _stays_within(series, other, label)]
        if named:
            return label, named
    label = largest[0]
    whole, others = series[label], series.drop(columns=label)
    above_all = (whole >= others.sum(axis=1)).all() and others.to_numpy().any()
    if len(series) < _FEWEST_BOUNDED and not (above_all and whole.min() >= _LARGE):
        return None
    if above_all and others.shape[1] >= _MANY_PLACES:
        return label, list(others)
    if are_places or len(series) < _FEWEST_PERIODS:
        return None
    within = [other for other in largest if _stays_within(series, other, label) and not _are_apart(other, label)]
    if in_doubt and len(within) == others.shape[1] and (above_all or len(within) < _FEW_KINDS):
        return label, within
    within = [other for other in within if _chance_of_staying_below(series[other], whole) < _BY_CHANCE / len(within)]
    return (label, within) if within else None


def _named_as_part(part: str, whole: str) -> bool:
    """Say whether one name narrows another, as "Falls from height" does "Falls", and "Lost time" does "Recordable".

    >>> [_named_as_part(part, "Fatal") for part in ("Fatal falls", "Non-fatal", "Serious")]
    [True, False, False]
    """
    narrow, wide = words_of(part), words_of(whole)
    if code := _OPEN_CODE.fullmatch(wide):
        return narrow.startswith(code[1])
    if _are_apart(part, whole) or _APART.findall(narrow) != _APART.findall(wide):
        return False
    classes = _class(part), _class(whole)
    by_class = ANY not in classes and classes[0] in classes[1] and classes[0] != classes[1]
    return by_class or (bool(wide) and set(_WHOLE.sub("", wide).split()) < set(narrow.split()))


def _are_apart(one: str, other: str) -> bool:
    """Say whether two names are classes of injury that no case is in both of."""
    return not _class(one) & _class(other)


@lru_cache(maxsize=1024)
def _class(name: str) -> Outcome:
    return class_of(name, name)


def _stays_within(series: pd.DataFrame, part: str, whole: str) -> bool:
    """Say whether a series never passes another. A true part's share of the whole varies by chance."""
    lower, upper = series[part].to_numpy(), series[whole].to_numpy()
    return bool((lower <= upper).all() and (lower * upper.sum() != upper * lower.sum()).any())


def _chance_of_staying_below(part: pd.Series, whole: pd.Series) -> float:
    """Return the chance that one series would never pass another, if they were unrelated."""
    return float(np.prod(np.searchsorted(np.sort(part), whole, "right") / len(part)))

"""The coming years in the hazmat report: whether fatal accidents are becoming rarer, and the chance of a disaster."""

from typing import Any

import numpy as np
import pandas as pd

from safetybook._rounding import falls_short
from safetybook._words import counted
from safetybook.methods._calendar import YEAR
from safetybook.methods._disasters import DISASTER, Outlook
from safetybook.methods._fatal_trend import LEAST_DAYS, LEAST_EVENTS, Trend
from safetybook.methods._spells import Spell
from safetybook.methods.timeline import Timeline
from safetybook.present._blocks import Blocks, Hint, Picture, Table, paragraph, picture, table
from safetybook.present._style import BLUE, GREY, canvas, date_axis, legend_above
from safetybook.present._text import chance, day, fixed, level, number, sentences, short_number, span, with_interval
from safetybook.records import Incidents

_NEARLY_CERTAIN = 0.95  # the findings lead with the first toll whose chance is open
_LEAST_YEARS_BY_YEAR = 5
_MOST_ROWS = 20


def gap_doubts(incidents: Incidents, gaps: list[Spell]) -> list[str]:
    """Question the stretches with too few incidents, and say what the yearly figures would be without them."""
    if not gaps or not incidents.window or "deaths" not in incidents.table:
        return []
    origin, length = incidents.window.start, incidents.window.days
    stretches, remedies = [], {}
    inside = np.zeros(len(incidents.table), bool)
    for gap in gaps:
        first, last = origin + int(gap.start), origin + int(gap.end) - 1
        found = f"only {counted(gap.events, 'incident')}" if gap.events else "no incident"
        usual = number(gap.expected, 2)
        stretches.append(f"{found} from {day(first)} to {day(last)}, where about {usual} were to be expected")
        inside |= pd.Series(incidents.days).between(gap.start, gap.end, "left").to_numpy()
        if gap.start == 0:
            remedies["start"] = last + 1
        elif gap.end == length:
            remedies["end"] = first - 1
    years = (length - sum(gap.end - gap.start for gap in gaps)) / YEAR
    remedy = " and ".join(f"{name} to {value}" for name, value in remedies.items())
    if len(remedies) < len(gaps):
        remedy = f"years to {fixed(years, 2)}"
    deaths = incidents.table["deaths"].to_numpy()[~inside].sum()
    return [
        f"The file has {'; and '.join(stretches)}. If it does not cover that time, there were "
        f"{number(deaths / years)} deaths a year: set {remedy}. The averages below include that time, and the trend "
        "and the chances do not."
    ]


def _accidents(outlook: Outlook) -> str:
    return "fatal accidents" if outlook.least == 1 else f"accidents with {outlook.least:,} or more deaths"


def _an_accident(deaths: int) -> str:
    return "a fatal accident" if deaths == 1 else f"an accident with {deaths:,} or more deaths"


def _coming(outlook: Outlook) -> str:
    return "within a year" if outlook.horizon == 1 else f"within {outlook.horizon:,g} years"


def _date(outlook: Outlook, position: float) -> str:
    assert outlook.timeline and outlook.timeline.origin is not None
    return day(outlook.timeline.origin + int(position))


def trend_finding(outlook: Outlook | None) -> str:
    """Say whether the accidents are becoming rarer, and how often they come now."""
    if outlook is None or outlook.timeline is None or not outlook.timeline.events:
        return ""
    if outlook.trend:
        parts = [_trend(outlook, outlook.trend)]
    elif outlook.timeline.events < LEAST_EVENTS or outlook.timeline.span >= LEAST_DAYS:
        parts = [f"There are too few {_accidents(outlook)} to tell whether they are becoming rarer."]
    else:
        parts = [f"The record is too short to tell whether {_accidents(outlook)} are becoming rarer."]
    if outlook.model:
        first = outlook.table.iloc[0]
        now = with_interval(first["per_year"], (first["per_year_low"], first["per_year_high"]))
        parts.append(f"At the end of the record their rate was {now} a year.")
    return sentences(*parts)


def _trend(outlook: Outlook, trend: Trend) -> str:
    since = f"since {_date(outlook, trend.since)}" if trend.since else "over the record"
    interval = f"{level(outlook.confidence)} interval"
    low, high = trend.interval
    if trend.verdict == "no clear trend":
        rise = "any rise" if high == np.inf else f"a rise of {_change(high)}"
        return (
            f"There is **no clear trend in {_accidents(outlook)}** {since}: the {interval} runs from a fall of "
            f"{_change(low)} a year to {rise}."
        )
    if not np.isfinite(high) or low == -1:
        return f"**{_accidents(outlook).capitalize()} have become {trend.verdict}** {since}, too abruptly to measure."
    return (
        f"**{_accidents(outlook).capitalize()} have become {trend.verdict}** {since}, by {_change(trend.change)} a "
        f"year on average ({interval} {span((abs(low), abs(high)), _change)})."
    )


def _change(fraction: float) -> str:
    return f"{short_number(100 * abs(fraction))}%"


def chance_finding(outlook: Outlook | None, worst: int) -> str:
    """Give the chance of the first toll that is not nearly certain, and of a disaster. ``worst`` is the top toll."""
    if outlook is None:
        return ""
    rows = list(outlook.table.itertuples())
    seen = [row for row in rows if row.accidents]
    if not seen:
        return _unseen(outlook, rows[0], worst)
    first = next((row for row in seen if falls_short(row.chance, _NEARLY_CERTAIN)), seen[-1])
    graver = next((row for row in rows if row.deaths >= max(DISASTER, first.deaths + 1)), None)
    if graver and graver.accidents == first.accidents:
        first, graver = graver, None
    basis = "that rate" if outlook.model else "the record's average rate"
    text = f"At {basis}, the chance of **{_an_accident(first.deaths)} {_coming(outlook)}** is {_odds(first)}."
    if falls_short(first.chance_low, 1 - _NEARLY_CERTAIN) and not falls_short(first.chance_high, _NEARLY_CERTAIN):
        text += " So wide an interval means that the record can hardly tell."
    if graver is None:
        return text
    if graver.accidents:
        return f"{text} For {graver.deaths:,} or more deaths it is {_odds(graver)}."
    return sentences(text, _unseen(outlook, graver, worst))


def _odds(row: Any) -> str:
    return f"**{_chance(row)}**, with one every {_period(row)} on average"


def _unseen(outlook: Outlook, row: Any, worst: int) -> str:
    """Say how little it shows that no accident reached a toll."""
    since = ""
    if outlook.tolls_since is not None and worst >= row.deaths:
        since = f" since {_date(outlook, outlook.tolls_since)}"
    subject, such = f"No accident{since} killed {row.deaths:,} or more. That", "one"
    if row.deaths == 1:
        subject, such = "A record without deaths", _an_accident(1)
    text = f"{subject} does not show that {such} is unlikely {_coming(outlook)}."
    if falls_short(row.chance_high, _NEARLY_CERTAIN):
        text = f"{subject} shows only that the chance of {such} {_coming(outlook)} is {_chance(row)}."
    if not np.isnan(row.chance_by_line):
        text += f" The fitted line, which is a guess beyond the data, puts the chance at {chance(row.chance_by_line)}."
    return text


def _chance(row: Any) -> str:
    if row.accidents:
        return with_interval(row.chance, (row.chance_low, row.chance_high), chance)
    limit = chance(row.chance_high)
    if limit.startswith("over"):
        return "unknown"
    return limit if limit.startswith("under") else f"under {limit}"


def _period(row: Any) -> str:
    """Write a return period in years, or in days if it is short."""
    is_short = falls_short(row.return_period_high if row.accidents else row.return_period_low, 1)
    unit, scale = ("days", YEAR) if is_short else ("years", 1)
    low, high = row.return_period_low * scale, row.return_period_high * scale
    if not row.accidents:
        return f"{short_number(low)} {unit} or more"
    return f"{short_number(row.return_period * scale)} {unit} ({span((low, high), short_number)})"


def coming_years(incidents: Incidents, outlook: Outlook | None) -> Blocks:
    """Show the rate through time, and each toll's chance and return period."""
    if outlook is None:
        yield Hint("The chances need the deaths, and dates or `years`.")
        return
    if outlook.timeline and outlook.model:
        yield _figure(outlook, outlook.timeline, incidents.simulated)
    yield _table(outlook, incidents.simulated)
    yield paragraph(
        _basis(outlook),
        "A return period is an average gap, not a timetable: the chance is the same however long it has been quiet.",
    )


def _figure(outlook: Outlook, timeline: Timeline, simulated: bool) -> Picture:
    assert outlook.model and timeline.origin is not None
    by_year = timeline.span >= _LEAST_YEARS_BY_YEAR * YEAR
    periods = timeline.by_calendar(12 if by_year else 3)
    whole = periods.exposure >= periods.exposure.max() / 2  # a few days would make a wild yearly rate
    rates = periods.counts[whole] / periods.exposure[whole] * YEAR
    path = outlook.model.path(outlook.confidence)
    dates = timeline.origin + path["position"].to_numpy().astype(int)
    ax = canvas(height=3.4)
    ax.bar(
        periods.days[:-1][whole],
        rates,
        np.diff(periods.days)[whole],
        align="edge",
        color=GREY,
        alpha=0.4,
        label="Recorded",
    )
    ax.fill_between(dates, path["low"] * YEAR, path["high"] * YEAR, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(dates, path["rate"] * YEAR, color=BLUE, label="Underlying rate, with band")
    ax.set(ylabel="Accidents a year", ylim=(0, None))
    date_axis(ax)
    legend_above(ax, 2)
    caption = (
        f"The {_accidents(outlook)} through time, as a yearly rate. The band is a {level(outlook.confidence)} interval "
        "at each date."
    )
    return picture(ax, caption, f"Bars of {_accidents(outlook)} over time, with a smooth rate through them.", simulated)


def _table(outlook: Outlook, simulated: bool) -> Table:
    rows = list(outlook.table.itertuples())
    counted_from = "Recorded" if outlook.tolls_since is None else f"Since {_date(outlook, outlook.tolls_since)}"
    columns = {
        "Deaths, N or more": outlook.table["deaths"],
        counted_from: outlook.table["accidents"],
        f"Chance {_coming(outlook)}": list(map(_chance, rows)),
        "Return period": list(map(_period, rows)),
    }
    caption = f"The chance of at least one such accident, with {level(outlook.confidence)} intervals."
    if not outlook.table["accidents"].all():
        caption += " Where there was none, only a limit can be given."
    if outlook.timeline and not outlook.timeline.exposure.all():
        caption += " The counts leave out the time that is questioned in the findings."
    return table(pd.DataFrame(columns), caption, most=_MOST_ROWS, simulated=simulated)


def _basis(outlook: Outlook) -> str:
    if outlook.model is None:
        return "The chances take the record's average rates to go on."
    text = (
        f"The chances take the rate of {_accidents(outlook)} at the end of the record to go on, and the share of them "
        "that reached each toll to stay the same."
    )
    if outlook.tolls_since is not None:
        text += " Tolls have changed with time, so the shares come from the later accidents only."
    return text

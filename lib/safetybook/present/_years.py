"""A log year by year: this year against last, the table of years, and the rolling twelve months."""

import numpy as np
import pandas as pd

from safetybook._rounding import denoised, exceeds
from safetybook.methods._review import Review
from safetybook.methods._years import YearOnYear
from safetybook.methods.timeline import Timeline
from safetybook.present import logs
from safetybook.present._blocks import Blocks, Hint, Picture, Table, paragraph, picture, table
from safetybook.present._control import Hindsight
from safetybook.present._period_names import noun, period_codes, year_name
from safetybook.present._rate_figure import label_rate_axis
from safetybook.present._style import BLUE, GREEN, canvas, date_axis, legend_above
from safetybook.present._text import beside_one, fixed, level, two_places, with_interval
from safetybook.records import Log

_MOST_YEARS = 15
_LEAST_FOR_RATIO = 3  # events in each year; with fewer, the interval spans several powers of ten
_PLAINLY_WIDER = 1.1  # the scatter from which intervals differ visibly from the exact ones
_LEAST_POINTS = 4  # of a rolling rate, to make a line worth drawing


def periods_table(log: Log, review: Review) -> pd.DataFrame:
    """Return ``periods.csv``. Its rates are in the report's unit."""
    periods, per = review.periods, logs.unit_of(log).per
    rows = pd.DataFrame(
        {"period": period_codes(periods), "events": periods.counts, "exposure": denoised(periods.exposure)}
    )
    return rows.assign(
        rate=per * rows["events"] / rows["exposure"].where(rows["exposure"] > 0),
        rolling_rate=(per * review.rolling["events"] / review.rolling["exposure"]).astype(float),
        signal=review.signals != "",
    )


def _is_questioned(review: Review, pair: YearOnYear) -> bool:
    return any(review.is_questioned(*side.edges[[0, -1]]) for side in (pair.earlier, pair.later))


def year_finding(log: Log, review: Review, hindsight: Hindsight) -> str:
    """Compare this year with last."""
    pair = review.year_on_year
    if pair is None or not (pair.earlier.events or pair.later.events):
        return ""
    this, last = (year_name(side, review.first_month) for side in (pair.later, pair.earlier))
    if " " in this:
        last = "the same dates a year before"
    if log.worked:
        unit = logs.unit_of(log)
        now, then = (unit.value(review.rate_of(side.events, side.total)) for side in (pair.later, pair.earlier))
        facts = f"The rate in {this} was {now}, against {then} in {last}"
    else:
        facts = f"{this} had {log.terms.count(pair.later.events)}, against {pair.earlier.events:,} in {last}"
        if (pair.earlier.exposure == 0).any() or (pair.later.exposure == 0).any():
            facts += f" ({fixed(pair.later.total)} days watched, against {fixed(pair.earlier.total)})"
    if _is_questioned(review, pair):
        return f"{facts}: no verdict, as that takes in the time questioned above."
    if pair.verdict == "no clear difference":
        return f"{facts}: **no clear difference**."
    verdict = f"{facts}: **{pair.verdict} by more than chance**"
    spell, (start, end) = hindsight.bad_spell, pair.earlier.edges[[0, -1]]
    if pair.verdict == "lower" and spell and spell.start < end and start < spell.end:
        return f"{verdict}, but the earlier figure takes in the bad spell."
    return f"{verdict}." if hindsight.moved else f"{verdict}, though the whole record shows no lasting change."


def section(log: Log, review: Review, hindsight: Hindsight, target: float | None) -> Blocks:
    if log.timeline.origin is None:
        return
    if len(review.years) < 2 or log.timeline.span <= 366:
        yield Hint("Comparing years needs more than a year of record.")
        return
    yield paragraph(year_finding(log, review, hindsight), _ratio(review))
    yield _table(log, review)
    if noun(review.periods) != "year" and len(review.rolling) >= _LEAST_POINTS and log.timeline.events:
        yield _rolling_figure(log, review, target)


def _ratio(review: Review) -> str:
    pair = review.year_on_year
    if pair is None or min(pair.earlier.events, pair.later.events) < _LEAST_FOR_RATIO or _is_questioned(review, pair):
        return ""
    return (
        f"The later rate is {two_places(pair.comparison.ratio)} times the earlier ({level(review.prospect.confidence)} "
        f"interval {beside_one(pair.comparison.interval)}), where 1 is no difference."
    )


def _table(log: Log, review: Review) -> Table:
    years, unit, terms = review.years, logs.unit_of(log), log.terms
    shown = [years.part(index, index + 1) for index in range(len(years))[-_MOST_YEARS:]]
    names = [year_name(year, review.first_month) for year in shown]
    rows = pd.DataFrame({"Year": names, terms.heading: [year.events for year in shown]})
    if log.worked:
        rows[terms.exposure_heading] = [fixed(year.total) for year in shown]
    rows[f"Rate {unit.name}"] = [_rate(review, year, unit) for year in shown]
    caption = f"Each year, with {level(review.prospect.confidence)} intervals."
    if exceeds(review.scatter, _PLAINLY_WIDER):
        caption += f" They are wider than exact Poisson intervals, in case {terms.events} come in bunches."
    if len(shown) < len(years):
        caption += f" The last {len(shown)} of {len(years):,}."
    if not log.worked and any(" " in name for name in names):
        caption += " The rate of a part of a year is scaled up to a whole one."
    if logs.has_seasons(review.rhythm, review.prospect) and any(" " in name for name in names):
        caption += " A part of a year has only some of the seasons, so do not compare it with a whole one."
    if review.is_questioned(shown[0].edges[0], years.edges[-1]):
        caption += " The time that the findings question is counted as it stands."
    return table(rows, caption)


def _rate(review: Review, year: Timeline, unit: logs.Unit) -> str:
    if not year.total:
        return "–"
    rate = review.rate_of(year.events, year.total).per(unit.per)
    return with_interval(rate.value, rate.interval)


def _rolling_figure(log: Log, review: Review, target: float | None) -> Picture:
    rolling, unit = review.rolling, logs.unit_of(log)
    rates = [review.rate_of(row.events, row.exposure).per(unit.per) for row in rolling.itertuples()]
    ends = review.periods.days[rolling.index + 1] - 1
    ax = canvas(height=3)
    ax.fill_between(ends, *np.transpose([rate.interval for rate in rates]), color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(ends, [rate.value for rate in rates], color=BLUE, linewidth=2, label="The twelve months up to then")
    if target is not None and (log.worked or not log.matched):  # with some exposure unknown, their units differ
        ax.axhline(target, color=GREEN, linestyle="--", label="Target")
    ax.set_ylim(0, None)
    label_rate_axis(ax, log)
    date_axis(ax)
    legend_above(ax)
    latest = f"The latest is {unit.rate(rates[-1].per(1 / unit.per))}."
    return picture(
        ax,
        f"The rolling twelve-month rate, with its {level(review.prospect.confidence)} band. {latest} Neighbouring "
        "points share most of their months, so chance alone makes long, smooth waves.",
        f"The rolling twelve-month rate of {log.terms.events}. {latest}",
    )

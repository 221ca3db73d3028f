"""The report of the Crow-AMSAA chapter."""

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods.changes import Comparison, regimes
from safetybook.methods.growth import Growth
from safetybook.methods.powerlaw import regression_slope
from safetybook.methods.rates import Forecast
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult
from safetybook.present import logs
from safetybook.present._show import lacks, say, say_findings, show_figure, show_table
from safetybook.present._style import canvas
from safetybook.present._text import level, number, p_phrase, p_value, span, two_places
from safetybook.present.groups import groups_sentence
from safetybook.present.growth_plots import plot_back_test, plot_log_log, plot_rate_over_time
from safetybook.records import Log

__all__ = ["show_comparison", "show_cusps", "show_findings", "show_fit", "show_forecast", "show_spikes"]


def _beta_span(growth: Growth) -> str:
    """Write the interval with enough decimals to show on which side of 1 it ends."""
    assert growth.beta_interval
    places = next((places for places in (2, 3) if all(round(end, places) != 1 for end in growth.beta_interval)), 4)
    return span(growth.beta_interval, lambda value: f"{value:.{places}f}")


def _trend(growth: Growth, laplace: TestResult | None) -> str:
    if not growth.fit:
        return f"**No trend can be judged.** {growth.why_no_fit}"
    beta = (
        f"beta is {two_places(growth.fit.beta)} ({level(growth.confidence)} interval {_beta_span(growth)}), "
        "where 1 is a "
        "steady rate"
    )
    text = f"Over the whole window there is **no clear trend**: {beta}."
    if growth.trend != "no clear trend":
        text = f"Over the whole window the record is **{growth.trend}**: {beta}."
    if growth.cusps:
        return (
            f"{text} But one slope is a poor summary here, because the rate moved in "
            f"{'steps' if len(growth.cusps) > 1 else 'a step'}."
        )
    if growth.trend == "no clear trend" and laplace and laplace.p_value < 1 - growth.confidence:
        return (
            f"{text} Laplace's test, which gives recent times more weight, does point to a "
            f"{'rise' if laplace.statistic > 0 else 'fall'} ({p_phrase(laplace.p_value)})."
        )
    return text


def _period(timeline: Timeline, horizon: float) -> str:
    return f"the next {number(horizon)} {'hours' if timeline.origin is None else 'days'}"


def _comparison(log: Log, growth: Growth, comparison: Comparison | None, position: float | None) -> str:
    if comparison is None or position is None:
        return ""
    when = logs.name_position(log.timeline, position)
    if not (comparison.before.value or comparison.after.value):
        return f"There is no accident on either side of {when} to compare."
    ratio = (
        f"{two_places(comparison.ratio)} times what it was before"
        if comparison.before.value
        else "above the zero recorded before"
    )
    verdict = "**Chance could explain that difference**"
    if comparison.p_value < 1 - growth.confidence:
        verdict = f"**That {'rise' if comparison.ratio > 1 else 'fall'} is more than chance**"
    return (
        f"From {when} on, the rate is {ratio} (ratio {span(comparison.interval, two_places)}). {verdict} "
        f"({p_phrase(comparison.p_value)})."
    )


def _bin_name(bins: Timeline, index: int) -> str:
    part = bins.part(index, index + 1)
    whole_month = bins.origin is not None and 28 <= part.span <= 31 and pd.Timestamp(part.days[0]).day == 1
    return f"{pd.Timestamp(part.days[0]):%B %Y}" if whole_month else logs.extent(part)


def show_findings(
    log: Log,
    growth: Growth,
    laplace: TestResult | None,
    forecast: Forecast,
    horizon: float,
    comparison: Comparison | None,
    position: float | None,
    spikes: pd.DataFrame,
    groups: pd.DataFrame | None,
) -> None:
    """Say whether the record is improving, since when, and what comes next."""
    timeline, unit, rate = log.timeline, logs.unit_of(log), growth.current_rate()
    cusps = "No abrupt change of rate was found." * bool(growth.fit)
    if growth.cusps:
        cusps = logs.change_sentences(growth.rhythm.levelled, growth.cusps, unit)
        if growth.curve:
            cusps += f" Since then the rate has been {'rising' if growth.curve.beta > 1 else 'falling'}."
    now = (
        f"The rate now is **{unit.rate(rate)}**. In {_period(timeline, horizon)}, expect **about "
        f"{number(forecast.expected, 2)}** accidents; anything from {span(forecast.interval)} would be no surprise"
    )
    if not rate.value:
        now = (
            f"The rate now could be up to **{number(rate.interval.high * unit.per)} {unit.name}**, and "
            f"{_period(timeline, horizon)} could bring up to {counted(forecast.interval.high, 'accident')}"
        )
    months = growth.periods()
    unusual = listed(
        (
            f"{_bin_name(months, row.bin)} ({row.events:,} where {number(row.expected, 2)} were expected)"
            for row in spikes.itertuples()
        ),
        3,
    )
    say_findings(
        log.readings,
        [
            f"**{counted(timeline.events, 'accident')}** from {logs.extent(timeline)}.",
            logs.hours_sentence(log, growth.confidence),
            logs.silence_sentence(log),
            *([cusps, _trend(growth, laplace)] if growth.cusps else [_trend(growth, laplace), cusps]),
            _comparison(log, growth, comparison, position),
            f"{now} ({level(growth.confidence)} prediction interval"
            + ", at the latest year's hours" * bool(log.worked)
            + ").",
            logs.season_sentence(growth.rhythm),
            f"Too high to be chance, and worth a look: {unusual}." if unusual else "",
            groups_sentence(log, groups),
            ""
            if log.matched or timeline.origin is None
            else (
                "The clock is the calendar, so more work reads as worse safety. Give `exposure` to count per "
                "hour worked."
            ),
        ],
    )


def show_fit(log: Log, growth: Growth, tests: dict[str, TestResult | None]) -> None:
    """Show both figures, the estimates of beta, and the tests. Those whose names end in "fit" test the fit."""
    timeline, fit, confidence, unit = log.basis, growth.fit, growth.confidence, logs.unit_of(log)
    if not fit:
        lacks(growth.why_no_fit)
        return
    name = plot_rate_over_time(ax := canvas(), timeline, growth, unit)
    show_figure(
        ax,
        f"The rate over time: each {name} as recorded, the fitted rate, and the {level(confidence)} interval for "
        "the rate now.",
        f"Accident rate by {name}, with the fitted rate. The verdict is: {growth.trend}.",
    )
    plot_log_log(ax := canvas(height=4), timeline, growth, "hours worked" if log.worked else "time")
    show_figure(
        ax,
        f"The Crow-AMSAA plot, with the {level(confidence)} band of one power law. Both axes are logarithmic, so "
        "the first weeks take up much of the room. A slope of 1 is a steady rate.",
        f"Running count against time on log axes, with slope {two_places(fit.beta)} and "
        f"{counted(len(growth.cusps), 'cusp')}.",
    )
    slope = regression_slope(growth.periods(timeline))
    kind = "exact times" if timeline.times is not None else "counts by day" if timeline.daily else "counts by period"
    rows = [
        (f"Maximum likelihood, from {kind}", f"{two_places(fit.beta)} ({_beta_span(growth)})"),
        ("The same, corrected for its bias in small samples", two_places(fit.unbiased_beta)),
        ("A line through the plot, for comparison only", two_places(slope) if slope is not None else "–"),
    ]
    show_table(pd.DataFrame(rows, columns=["Estimate", "Beta"]), f"The slope, with its {level(confidence)} interval.")
    if any(log.inferred):
        roles = ["the first accident only starts the clock"] * log.inferred[0] + [
            "the last accident ends the record"
        ] * log.inferred[1]
        say(f"The window came from the records, so in the fit {listed(roles)}.")
    results = []
    for title, test in tests.items():
        verdicts = (
            ("the curve does not fit", "the curve fits") if title.endswith("fit") else ("a trend", "no clear trend")
        )
        results.append(
            (
                title,
                number(test.statistic) if test else "–",
                p_value(test.p_value if test else None),
                verdicts[test.p_value >= 1 - confidence] if test else "too little data",
            )
        )
    show_table(
        pd.DataFrame(results, columns=["Test", "Statistic", "p", "Finds"]),
        "Tests of trend, and of whether one power law fits.",
    )
    misfit = any(test and title.endswith("fit") and test.p_value < 1 - confidence for title, test in tests.items())
    if misfit and not growth.cusps:
        say(
            "One power law does not fit well, though no single step explains why. Read beta as a rough summary, "
            "and look at the back-test before relying on the forecast."
        )
    say(logs.scatter_sentence(growth.dispersion))


def show_cusps(log: Log, growth: Growth) -> None:
    """Show the stretches between cusps, and set their rates beside the slopes that the plot would suggest."""
    if not growth.cusps:
        say(
            "The search found no step that a smooth curve would not explain as well."
            if growth.fit
            else "There is too little to search."
        )
        return
    timeline = growth.rhythm.levelled
    table = logs.regime_table(timeline, growth.cusps, growth.dispersion, logs.unit_of(log), growth.confidence)
    table["p"] = ["–", *(p_value(cusp.p_value) for cusp in growth.cusps)]
    show_table(
        table,
        f"The rate between cusps, with {level(growth.confidence)} intervals. Each p allows for the search over "
        "all dates. These intervals take the dates as known, so the last is narrower than the one for the rate "
        "now.",
    )
    before, after = regimes(timeline, growth.cusps)[-2:]
    slope = regression_slope(timeline, growth.cusps[-1].edge)
    if slope is not None and before.events:
        say(
            "After the last cusp the rate is "
            f"{number(after.events / after.total / (before.events / before.total), 2)} times that of the stretch "
            "before,",
            f"while a line through that part of the plot has a slope of {two_places(slope)}. Go by the rates: "
            "a running "
            "count carries all its past along.",
        )


def show_comparison(log: Log, growth: Growth, comparison: Comparison | None, position: float | None) -> None:
    """Show the test at the date that the user named."""
    if comparison is None:
        lacks(
            "Set `change_date` to test whether the rate changed at a date that you name, such as the start of a "
            "programme."
        )
        return
    unit = logs.unit_of(log)
    say(
        f"The rate was {unit.rate(comparison.before)} before and {unit.rate(comparison.after)} after.",
        _comparison(log, growth, comparison, position),
    )
    say(
        "This shows a difference and not its cause. It is fair only if the date was fixed without looking at "
        "the counts:",
        "a programme begun after a bad spell is followed by a better one even if it does nothing, and an older "
        "trend also shows up here.",
        "The period that the date falls inside is left out."
        * (position not in log.timeline.edges and log.timeline.times is None),
    )


def show_spikes(growth: Growth, spikes: pd.DataFrame) -> None:
    """List the months with too many events."""
    months = growth.periods()
    noun = "month" if months.origin is not None and np.diff(months.edges).max() <= 31 else "period"
    if spikes.empty:
        say(f"No {noun} is too high to be chance, allowing for the {counted(len(months), noun)} looked at.")
        return
    table = pd.DataFrame(
        {
            noun.capitalize(): [_bin_name(months, index) for index in spikes["bin"]],
            "Accidents": spikes["events"],
            "Expected": spikes["expected"],
            "p": spikes["p_value"],
        }
    )
    show_table(
        table, f"Too high to be chance. Each p allows for the {counted(len(months), noun)} looked at.", {"p": p_value}
    )


def show_forecast(log: Log, growth: Growth, forecast: Forecast, horizon: float, trials: pd.DataFrame) -> None:
    """Show the forecast, and how such forecasts would have done on this record."""
    timeline, stretch = log.basis, growth.current.stretch
    since = f"since {logs.moment(stretch, 0)}" if growth.cusps else "over the whole window"
    say(
        f"The forecast for {_period(timeline, horizon)} is **{span(forecast.interval)}** accidents "
        f"({level(growth.confidence)} prediction interval).",
        f"It carries on the fitted curve {since}, and allows for the error in its level and its slope as well as "
        "for chance."
        if growth.curve
        else f"It carries on the average rate {since}, and allows for the error in that rate as well as for chance.",
        logs.doubt_sentence(growth.current),
        f"It assumes {counted(horizon * log.pace, 'hour')} of work, at the latest year's pace." * bool(log.worked),
        "**It reaches further ahead than that stretch is long**, so it rests on the assumption that nothing changes."
        * bool(horizon > stretch.span + 1),
    )
    if trials.empty:
        lacks("The record is too short for a back-test, which needs five accidents and twice the horizon.")
        return
    plot_back_test(ax := canvas(height=3.2), timeline, trials)
    held = int(trials["inside"].sum())
    show_figure(
        ax,
        "Back-test. Each stretch was forecast by this same method from the record before it alone.",
        f"Past forecasts with their intervals, and the actual counts: {held} of {len(trials)} inside.",
    )
    say(
        f"Of {counted(len(trials), 'such forecast')}, **{held} held** the actual count, where "
        f"{level(growth.confidence)} should in the long run.",
        "A miss often marks a change that the record could not yet show." * (held < len(trials)),
    )

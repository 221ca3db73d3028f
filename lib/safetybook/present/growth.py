"""The sections of the Crow-AMSAA report."""

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods.changes import Comparison, regimes
from safetybook.methods.growth import Growth
from safetybook.methods.powerlaw import PowerLaw, regression_slope
from safetybook.methods.rates import Forecast
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult
from safetybook.present import logs
from safetybook.present._blocks import Blocks, Hint, Table, paragraph, picture, table
from safetybook.present._growth_findings import beta_span, coming_period, comparison_sentence, findings, period_name
from safetybook.present._log_plots import readable_bins
from safetybook.present._released import shown, shown_findings
from safetybook.present._style import canvas
from safetybook.present._text import level, number, p_value, span, two_places
from safetybook.present.growth_plots import plot_back_test, plot_log_log, plot_rate_over_time
from safetybook.records import Log

__all__ = ["show_comparison", "show_cusps", "show_findings", "show_fit", "show_forecast", "show_spikes"]

_MISFIT = "the curve does not fit"
_EDGE_ROLES = ("the first accident only starts the clock", "the last accident ends the record")


def trend(log: Log, growth: Growth, tests: dict[str, TestResult | None]) -> Blocks:
    """Show both figures, the estimates of beta, and the tests."""
    if not growth.fit:
        yield Hint(growth.why_no_fit)
        return
    yield from _figures(log, growth, growth.fit)
    yield _estimates(log.basis, growth, growth.fit)
    if any(log.inferred):
        roles = [role for role, inferred in zip(_EDGE_ROLES, log.inferred, strict=True) if inferred]
        yield paragraph(f"The window came from the records, so in the fit {listed(roles)}.")
    rows = [_test_row(title, test, growth.confidence) for title, test in tests.items()]
    results = pd.DataFrame(rows, columns=["Test", "Statistic", "p", "Finds"])
    yield table(results, "Tests of trend, and of whether one power law fits.")
    if (results["Finds"] == _MISFIT).any() and not growth.cusps:
        yield paragraph(
            "One power law does not fit well, though no single step explains why. Read beta as a rough summary, "
            "and look at the back-test before relying on the forecast."
        )
    yield paragraph(logs.scatter_sentence(growth.dispersion))


def _figures(log: Log, growth: Growth, fit: PowerLaw) -> Blocks:
    _, period = readable_bins(log.basis)
    ax = canvas()
    plot_rate_over_time(ax, log.basis, growth, logs.unit_of(log))
    yield picture(
        ax,
        f"The rate over time: each {period} as recorded, the fitted rate, and the {level(growth.confidence)} "
        "interval for the rate now.",
        f"Accident rate by {period}, with the fitted rate. The verdict is: {growth.trend}.",
    )
    ax = canvas(height=4)
    plot_log_log(ax, log.basis, growth, "hours worked" if log.worked else "time")
    yield picture(
        ax,
        f"The Crow-AMSAA plot, with the {level(growth.confidence)} band of one power law. Both axes are logarithmic, "
        "so the first weeks take up much of the room. A slope of 1 is a steady rate.",
        f"Running count against time on log axes, with slope {two_places(fit.beta)} and "
        f"{counted(len(growth.cusps), 'cusp')}.",
    )


def _estimates(timeline: Timeline, growth: Growth, fit: PowerLaw) -> Table:
    slope = regression_slope(growth.periods(timeline))
    rows = [
        (f"Maximum likelihood, from {_kind(timeline)}", f"{two_places(fit.beta)} ({beta_span(growth)})"),
        ("The same, corrected for its bias in small samples", two_places(fit.unbiased_beta)),
        ("A line through the plot, for comparison only", "–" if slope is None else two_places(slope)),
    ]
    caption = f"The slope, with its {level(growth.confidence)} interval."
    return table(pd.DataFrame(rows, columns=["Estimate", "Beta"]), caption)


def _kind(timeline: Timeline) -> str:
    if timeline.times is not None:
        return "exact times"
    return "counts by day" if timeline.daily else "counts by period"


def _test_row(title: str, test: TestResult | None, confidence: float) -> tuple[str, ...]:
    if test is None:
        return title, "–", "–", "too little data"
    significant = test.p_value < 1 - confidence
    if title.endswith("fit"):
        finds = _MISFIT if significant else "the curve fits"
    else:
        finds = "a trend" if significant else "no clear trend"
    return title, number(test.statistic), p_value(test.p_value), finds


def cusps(log: Log, growth: Growth) -> Blocks:
    """Show the stretches between cusps, and set their rates beside the slopes that the plot would suggest."""
    if not growth.fit:
        yield Hint("There is too little to search.")
        return
    if not growth.cusps:
        yield paragraph("The search found no step that a smooth curve would not explain as well.")
        return
    timeline = growth.rhythm.levelled
    stretches = logs.regime_table(timeline, growth.cusps, growth.dispersion, logs.unit_of(log), growth.confidence)
    stretches["p"] = ["–", *(p_value(cusp.p_value) for cusp in growth.cusps)]
    yield table(
        stretches,
        f"The rate between cusps, with {level(growth.confidence)} intervals. Each p allows for the search over all "
        "dates. These intervals take the dates as known, so the last is narrower than the one for the rate now.",
    )
    before, after = regimes(timeline, growth.cusps)[-2:]
    slope = regression_slope(timeline, growth.cusps[-1].edge)
    if slope is not None and before.events:
        ratio = (after.events / after.total) / (before.events / before.total)
        yield paragraph(
            f"After the last cusp the rate is {number(ratio, 2)} times that of the stretch before, while a line "
            f"through that part of the plot has a slope of {two_places(slope)}.",
            "Go by the rates: a running count carries all its past along.",
        )


def named_date(log: Log, growth: Growth, comparison: Comparison | None, position: float | None) -> Blocks:
    """Show the test at the date that the user named."""
    if comparison is None:
        yield Hint(
            "Set `change_date` to test whether the rate changed at a date that you name, such as the start of a "
            "programme."
        )
        return
    unit = logs.unit_of(log)
    yield paragraph(
        f"The rate was {unit.rate(comparison.before)} before and {unit.rate(comparison.after)} after.",
        comparison_sentence(log, growth, comparison, position),
    )
    caution = (
        "This shows a difference and not its cause. It is fair only if the date was fixed without looking at the "
        "counts: a programme begun after a bad spell is followed by a better one even if it does nothing, and an "
        "older trend also shows up here."
    )
    if position not in log.timeline.edges and log.timeline.times is None:
        caution += " The period that the date falls inside is left out."
    yield paragraph(caution)


def unusual_months(growth: Growth, spikes: pd.DataFrame) -> Blocks:
    """List the months with too many events."""
    periods = growth.periods()
    noun = "month" if periods.origin is not None and np.diff(periods.edges).max() <= 31 else "period"
    looked_at = f"the {counted(len(periods), noun)} looked at"
    if spikes.empty:
        yield paragraph(f"No {noun} is too high to be chance, allowing for {looked_at}.")
        return
    rows = {
        noun.capitalize(): [period_name(periods, index) for index in spikes["bin"]],
        "Accidents": spikes["events"],
        "Expected": spikes["expected"],
        "p": spikes["p_value"],
    }
    yield table(pd.DataFrame(rows), f"Too high to be chance. Each p allows for {looked_at}.", {"p": p_value})


def outlook(log: Log, growth: Growth, forecast: Forecast, horizon: float, trials: pd.DataFrame) -> Blocks:
    """Show the forecast, and how such forecasts would have done on this record."""
    stretch = growth.current.stretch
    since = f"since {logs.moment(stretch, 0)}" if growth.cusps else "over the whole window"
    model, errors = "the average rate", "that rate"
    if growth.curve:
        model, errors = "the fitted curve", "its level and its slope"
    parts = [
        f"The forecast for {coming_period(log.basis, horizon)} is **{span(forecast.interval)}** accidents "
        f"({level(growth.confidence)} prediction interval).",
        f"It carries on {model} {since}, and allows for the error in {errors} as well as for chance.",
        logs.doubt_sentence(growth.current),
    ]
    if log.worked:
        parts.append(f"It assumes {counted(horizon * log.pace, 'hour')} of work, at the latest year's pace.")
    if horizon > stretch.span + 1:
        parts.append(
            "**It reaches further ahead than that stretch is long**, so it rests on the assumption that nothing "
            "changes."
        )
    yield paragraph(*parts)
    yield from _back_test(log.basis, trials, growth.confidence)


def _back_test(timeline: Timeline, trials: pd.DataFrame, confidence: float) -> Blocks:
    if trials.empty:
        yield Hint("The record is too short for a back-test, which needs five accidents and twice the horizon.")
        return
    held = int(trials["inside"].sum())
    ax = canvas(height=3.2)
    plot_back_test(ax, timeline, trials)
    yield picture(
        ax,
        "Back-test. Each stretch was forecast by this same method from the record before it alone.",
        f"Past forecasts with their intervals, and the actual counts: {held} of {len(trials)} inside.",
    )
    tally = (
        f"Of {counted(len(trials), 'such forecast')}, **{held} held** the actual count, where {level(confidence)} "
        "should in the long run."
    )
    if held < len(trials):
        tally += " A miss often marks a change that the record could not yet show."
    yield paragraph(tally)


show_findings = shown_findings(findings)
show_fit = shown(trend, "show_fit")
show_cusps = shown(cusps)
show_comparison = shown(named_date, "show_comparison")
show_spikes = shown(unusual_months, "show_spikes")
show_forecast = shown(outlook, "show_forecast")

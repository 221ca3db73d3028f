"""The sections of the Crow-AMSAA report."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods._calendar import LONGEST_MONTH
from safetybook.methods._monte_carlo import significant
from safetybook.methods._prospect import Prospect, look_ahead
from safetybook.methods.changes import Comparison, either_side, regimes
from safetybook.methods.growth import Growth, bad_start
from safetybook.methods.powerlaw import PowerLaw, regression_slope
from safetybook.methods.rates import Forecast
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult
from safetybook.present import _prospect, logs
from safetybook.present._blocks import Blocks, Hint, Picture, Table, paragraph, picture, table
from safetybook.present._growth_findings import (
    NamedDate,
    calendar_sentence,
    clusters_sentence,
    comparison_sentences,
    findings,
    month_or_extent,
)
from safetybook.present._rate_figure import rate_figure
from safetybook.present._released import shown, shown_findings
from safetybook.present._style import canvas
from safetybook.present._text import beside_one, level, number, p_value, span, two_places
from safetybook.present.growth_plots import plot_log_log
from safetybook.records import Log
from safetybook.records.logs._terms import OPERATING_HOURS, Terms

__all__ = ["show_comparison", "show_cusps", "show_findings", "show_fit", "show_forecast", "show_spikes"]

_MISFIT = "the curve does not fit"
_EDGE_ROLES = ("the first {} only starts the clock", "the last {} ends the record")


def trend(log: Log, growth: Growth, prospect: Prospect, tests: dict[str, TestResult | None]) -> Blocks:
    """Show the Crow-AMSAA plot, the estimates of beta, and the tests."""
    if not growth.fit:
        yield Hint(growth.why_no_fit)
        return
    yield _log_log(log, growth, growth.fit)
    yield _estimates(log, growth, growth.fit)
    if any(log.inferred):
        roles = [
            role.format(log.terms.event) for role, inferred in zip(_EDGE_ROLES, log.inferred, strict=True) if inferred
        ]
        yield paragraph(f"The window came from the records, so in the fit {listed(roles)}.")
    yield tests_table(tests, growth.confidence)
    if not growth.cusps and _MISFIT in (_finds(title, test, growth.confidence) for title, test in tests.items()):
        yield paragraph(_misfit(growth))
    if growth.cusps:
        yield paragraph("One slope is a poor summary of a rate that moved in steps.")
    if not prospect.lulls and bad_start(growth):
        yield paragraph("Beta gives the first weeks great weight, and without the first month it shows no improvement.")
    seasons = "" if growth.rhythm.months is None else logs.seasons_in_full(prospect)
    yield paragraph(logs.scatter_sentence(growth.dispersion), seasons, calendar_sentence(log))
    yield paragraph(clusters_sentence(log, growth))


def _misfit(growth: Growth) -> str:
    cause = "though no single step explains why"
    if growth.dispersion.factor > 1:
        cause = "which may be only because the counts scatter more than these tests of fit allow"
    return f"One power law does not fit well, {cause}. Read beta as a rough summary."


def _log_log(log: Log, growth: Growth, fit: PowerLaw) -> Picture:
    ax = canvas(height=4)
    plot_log_log(ax, log.basis, growth, log.terms.exposure if log.worked else "time", log.terms)
    return picture(
        ax,
        f"The Crow-AMSAA plot, with the {level(growth.confidence)} band of one power law. Both axes are logarithmic, "
        "so the early record takes up much of the room. A slope of 1 is a steady rate.",
        f"Running count against time on log axes, with slope {two_places(fit.beta)} and "
        f"{counted(len(growth.cusps), 'cusp')}.",
    )


def _estimates(log: Log, growth: Growth, fit: PowerLaw) -> Table:
    assert growth.beta_interval
    timeline = log.basis
    slope = regression_slope(growth.periods(timeline))
    rows = [
        (f"Maximum likelihood, from {_kind(timeline)}", f"{two_places(fit.beta)} ({beside_one(growth.beta_interval)})"),
        ("The same, corrected for its bias in small samples", two_places(fit.unbiased_beta)),
        ("A line through the plot, for comparison only", "–" if slope is None else two_places(slope)),
    ]
    clock = "days" if timeline.origin is not None and not log.worked else log.terms.units
    caption = (
        f"The slope, with its {level(growth.confidence)} interval. Lambda is {number(fit.scale)}, for time in {clock}."
    )
    return table(pd.DataFrame(rows, columns=["Estimate", "Beta"]), caption)


def _kind(timeline: Timeline) -> str:
    if timeline.times is not None:
        return "exact times"
    return "counts by day" if timeline.daily else "counts by period"


def tests_table(tests: Mapping[str, TestResult | None], confidence: float) -> Table:
    rows = [_test_row(title, test, confidence) for title, test in tests.items()]
    results = pd.DataFrame(rows, columns=["Test", "Statistic", "p", "Finds"])
    return table(results, "Tests of trend, and of whether one power law fits.")


def _test_row(title: str, test: TestResult | None, confidence: float) -> tuple[str, ...]:
    figures = (number(test.statistic), p_value(test.p_value)) if test else ("–", "–")
    return title, *figures, _finds(title, test, confidence)


def _finds(title: str, test: TestResult | None, confidence: float) -> str:
    if test is None:
        return "too little data"
    rejects = significant(test.p_value, 1 - confidence)
    if title.endswith("fit"):
        return _MISFIT if rejects else "no misfit"
    return "a trend" if rejects else "no clear trend"


def cusps(log: Log, growth: Growth, prospect: Prospect) -> Blocks:
    """Show the stretches between cusps, and set their rates beside the slopes that the plot would suggest."""
    if not growth.fit:
        yield Hint("There is too little to search.")
        return
    if not growth.cusps:
        yield paragraph("No step in the rate was found, beyond what a smooth curve explains.")
        return
    timeline = growth.rhythm.levelled
    stretches = logs.regime_table(log, timeline, growth.cusps, prospect)
    stretches["p"] = ["–", *(p_value(cusp.p_value) for cusp in growth.cusps)]
    yield table(
        stretches,
        f"The average rate between cusps, with {level(growth.confidence)} intervals that take the dates as known. "
        "Each p allows for the search over all dates.",
    )
    yield paragraph(logs.steps_caution(timeline, growth.cusps, prospect))
    before, after = regimes(timeline, growth.cusps)[-2:]
    slope = regression_slope(timeline, growth.cusps[-1].edge)
    if slope is not None and before.events and not logs.is_questioned(timeline, growth.cusps[-1], prospect):
        ratio = (after.events / after.total) / (before.events / before.total)
        yield paragraph(
            f"After the last cusp the rate is {number(ratio, 2)} times that of the stretch before, while a line "
            f"through that part of the plot has a slope of {two_places(slope)}.",
            "Go by the rates: a running count carries all its past along.",
        )


def named_date(log: Log, growth: Growth, prospect: Prospect, named: NamedDate | None) -> Blocks:
    """Show the test at the date that the user named."""
    if named is None:
        yield Hint(
            "Set `change_date` to test whether the rate changed at a date that you name, such as the start of a "
            "programme."
        )
        return
    sides = zip(*either_side(growth.rhythm.levelled, named.position), strict=True)
    before, after = (logs.unit_of(log).rate(prospect.model.past_rate(*side, growth.confidence)) for side in sides)
    yield paragraph(
        f"The rate averaged {before} before and {after} after.", comparison_sentences(log, named, growth.confidence)
    )
    caution = (
        "This shows a difference and not its cause. It is fair only if the date was fixed without looking at the "
        "counts: a programme begun after a bad spell is followed by a better one even if it does nothing, and an "
        "older trend also shows up here."
    )
    if named.position not in log.timeline.edges and log.timeline.times is None:
        caution += " The period that the date falls inside is left out."
    yield paragraph(caution)


def month_or_period(periods: Timeline) -> str:
    return "month" if periods.origin is not None and np.diff(periods.edges).max() <= LONGEST_MONTH else "period"


def unusual_months(growth: Growth, spikes: pd.DataFrame, terms: Terms = OPERATING_HOURS) -> Blocks:
    """List the months with too many events."""
    periods = growth.periods()
    noun = month_or_period(periods)
    looked_at = f"the {counted(len(periods), noun)} looked at"
    if spikes.empty:
        yield paragraph(f"Beside the fitted curve, no {noun} is too high to be chance, allowing for {looked_at}.")
        return
    rows = {
        noun.capitalize(): [month_or_extent(periods, index, terms.units) for index in spikes["bin"]],
        terms.heading: spikes["events"],
        "Expected": spikes["expected"],
        "p": spikes["p_value"],
    }
    caption = f"Too high to be chance, beside what the fit to the whole record expects. Each p allows for {looked_at}."
    yield table(pd.DataFrame(rows), caption, {"p": p_value})


def outlook(log: Log, prospect: Prospect, projection: Forecast | None, trials: pd.DataFrame) -> Blocks:
    """Show the forecast, the power law's projection where that is another, and the back-test."""
    yield from _prospect.forecast_section(log, prospect)
    if projection and not prospect.curve:
        yield paragraph(
            "**If the trend goes on**, by one power law through the whole window, the count would be "
            f"{_prospect.about(projection)} ({span(projection.interval)}). That is a projection and not the forecast, "
            "because real trends seldom go on."
        )
    yield from _prospect.back_test_section(log, trials, prospect.confidence)


# Stored notebooks work out each piece themselves, and hand it to these.


def _prospect_of(growth: Growth, horizon: float = 365) -> Prospect:
    return look_ahead(growth.current, growth.rhythm, horizon, growth.confidence, growth.leading_curve)


def _named(comparison: Comparison | None, position: float | None) -> NamedDate | None:
    if comparison is None or position is None:
        return None
    return NamedDate(position, comparison, None)


def _released_findings(
    log: Log,
    growth: Growth,
    laplace: TestResult | None,
    forecast: Forecast,
    horizon: float,
    comparison: Comparison | None,
    position: float | None,
    spikes: pd.DataFrame,
    groups: pd.DataFrame | None,
) -> list[str]:
    """Say whether the record is improving, since when, and what comes next."""
    prospect = replace(_prospect_of(growth, horizon), forecast=forecast)
    return findings(log, growth, prospect, pd.DataFrame(), _named(comparison, position), spikes, groups)


def _released_fit(log: Log, growth: Growth, tests: dict[str, TestResult | None]) -> Blocks:
    """Show both figures, the estimates of beta, and the tests."""
    prospect = _prospect_of(growth)
    if growth.fit:
        yield rate_figure(log, prospect)
    yield from trend(log, growth, prospect, tests)


def _released_cusps(log: Log, growth: Growth) -> Blocks:
    """Show the stretches between cusps."""
    return cusps(log, growth, _prospect_of(growth))


def _released_comparison(log: Log, growth: Growth, comparison: Comparison | None, position: float | None) -> Blocks:
    """Show the test at the date that the user named."""
    return named_date(log, growth, _prospect_of(growth), _named(comparison, position))


def _released_spikes(growth: Growth, spikes: pd.DataFrame) -> Blocks:
    """List the months with too many events."""
    return unusual_months(growth, spikes)


def _released_forecast(log: Log, growth: Growth, forecast: Forecast, horizon: float, trials: pd.DataFrame) -> Blocks:
    """Show the forecast, and how such forecasts would have done on this record."""
    return outlook(log, replace(_prospect_of(growth, horizon), forecast=forecast), None, trials)


show_findings = shown_findings(_released_findings)
show_fit = shown(_released_fit, "show_fit")
show_cusps = shown(_released_cusps, "show_cusps")
show_comparison = shown(_released_comparison, "show_comparison")
show_spikes = shown(_released_spikes, "show_spikes")
show_forecast = shown(_released_forecast, "show_forecast")

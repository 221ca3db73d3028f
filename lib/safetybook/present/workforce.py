"""The report of the chapter on a workforce's accidents."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._words import counted
from safetybook.methods.changes import compare_at
from safetybook.methods.rates import Forecast
from safetybook.methods.renewal import LEAST_GAPS, GapFit, renewal_function
from safetybook.methods.workforce import Outlook
from safetybook.present._show import lacks, say, say_findings, show_figure, show_table
from safetybook.present._style import BLUE, GREEN, GREY, ORANGE, PALE, canvas, legend_above, whole_ticks
from safetybook.present._text import day, level, number, p_phrase, percent, span, with_interval
from safetybook.records import Workforce

__all__ = ["plot_frequencies", "show_findings", "show_forecasts", "show_gaps", "show_individuals", "show_proneness"]


def _ahead(horizon: float) -> str:
    return "the next year" if horizon == 1 else f"the next {horizon:g} years"


def _proneness(outlook: Outlook) -> str:
    if outlook.test is None or outlook.model is None:
        return "With fewer than two accidents or two workers, nothing can be said about differences between workers."
    if not outlook.prone:
        return (
            f"**Chance alone could explain the differences between workers** ({p_phrase(outlook.test.p_value)}), "
            "so there "
            "is no ground here for singling anyone out."
        )
    return (
        f"**Some workers have more accidents than chance explains** ({p_phrase(outlook.test.p_value)}). That is "
        "not proof of personal fault: "
        "harder duties, longer hours or more mileage would look exactly the same."
    )


def _steadiness(workforce: Workforce, confidence: float) -> str:
    """Set the last third of the window against the rest, since the forecast assumes one rate throughout."""
    timeline = workforce.timeline
    if timeline is None or len(timeline) < 12 or timeline.events < 20:
        return ""
    edge = 2 * len(timeline) // 3
    if not 0 < timeline.clock[edge] < timeline.total:
        return ""
    found = compare_at(timeline, timeline.edges[edge], confidence)
    if found.p_value >= (1 - confidence) / 5:
        return ""
    return (
        f"**The rate was not steady.** It was {number(100 * found.before.value)} a year for every 100 workers "
        f"before {day(timeline.days[edge])}, and {number(100 * found.after.value)} since. "
        "The forecast averages the two; to go by recent times, set `start`."
    )


def show_findings(workforce: Workforce, outlook: Outlook, forecast: Forecast, horizon: float) -> None:
    """Say what the workforce has had, whether its workers differ, and what to expect."""
    total, years, window = int(outlook.accidents.sum()), outlook.years.sum(), workforce.window
    watched = (
        f"from {day(window.start)} to {day(window.end)}"
        if window
        else f"in {outlook.years[0]:g} years"
        if not np.ptp(outlook.years)
        else f"in {number(years)} worker-years"
    )
    who = (
        f"the {counted(outlook.active.sum(), 'worker')} still employed"
        if not outlook.active.all()
        else "this workforce"
    )
    interval = f"{level(outlook.confidence)} prediction interval"
    expect = (
        f"In {_ahead(horizon)}, expect **about {number(forecast.expected, 2)} accidents** from {who}; anything from "
        f"{span(forecast.interval)} would be no surprise ({interval}), if the rate stays as it was."
    )
    if not total:
        expect = (
            f"That does not make the rate zero: {_ahead(horizon)} could bring up to "
            f"**{counted(forecast.interval.high, 'accident')}** ({interval})."
        )
    clean, contrast = outlook.accidents == 0, ""
    if outlook.prone and outlook.model and clean.any():
        expected, worst = (outlook.model.shrunk(outlook.accidents, outlook.years) * horizon, outlook.accidents.argmax())
        contrast = (
            "Part of every record is luck. Those without an accident should still expect "
            f"{number(expected[clean].mean(), 2)} each in {_ahead(horizon)}. "
            f"The worst record, of {outlook.accidents[worst]}, points to {number(expected[worst], 2)}, and not to "
            f"the {number(outlook.accidents[worst] / outlook.years[worst] * horizon, 2)} that its own pace "
            "suggests."
        )
    say_findings(
        workforce.readings,
        [
            f"**{counted(len(clean), 'worker')}** had **{counted(total, 'accident')}** {watched}"
            + (
                f", or {number(100 * total / years)} a year for every 100 workers. {percent(clean.mean())} of "
                "them had none."
                if total
                else "."
            ),
            _proneness(outlook),
            expect
            if outlook.active.any()
            else "Nobody on the roster is still employed at the end of the window, so there is nothing to forecast.",
            _steadiness(workforce, outlook.confidence),
            contrast,
            "The window came from the records, which leaves out any quiet time beyond them and overstates the "
            "rate. Set `start` and `end`." * bool(window and any(window.inferred)),
        ],
    )


def plot_frequencies(ax: Axes, outlook: Outlook) -> None:
    """Draw the workers with each number of accidents, and what each model expects."""
    table = outlook.frequencies()
    ax.bar(table["accidents"], table["observed"], color=PALE, edgecolor=GREY, label="Recorded")
    ax.plot(table["accidents"], table["poisson"], "s--", color=ORANGE, label="One common rate")
    if "negative_binomial" in table:
        ax.plot(table["accidents"], table["negative_binomial"], "o-", color=BLUE, label="Rates that differ")
    ax.set(xlabel="Accidents per worker (the last is that many or more)", ylabel="Workers")
    whole_ticks(ax, "x")
    whole_ticks(ax, "y")
    legend_above(ax)


def show_proneness(outlook: Outlook) -> None:
    """Show both models against the record, and say what the comparison cannot show."""
    if outlook.test is None or outlook.model is None:
        lacks("Comparing workers needs at least two accidents and two workers.")
        return
    plot_frequencies(ax := canvas(), outlook)
    show_figure(
        ax,
        "Workers by number of accidents. Rates that differ give more clean records, and more bad ones, than one "
        "common rate does.",
        f"Bars of workers with 0 to {outlook.accidents.max()} accidents, with the fitted models.",
    )
    model, fit = outlook.model, outlook.fit_test("negative_binomial" if outlook.prone else "poisson")
    say(
        f"Letting the rates differ (the negative binomial) gains {number(model.gain)} in log-likelihood over one "
        f"common rate (the Poisson): {p_phrase(outlook.test.p_value)}.",
        f"Its size is {number(model.size)}, which means that the workers' rates have a standard deviation of "
        f"{percent(1 / np.sqrt(model.size))} of their mean."
        if outlook.prone
        else "",
        ""
        if fit is None
        else (
            f"The {'negative binomial' if outlook.prone else 'Poisson'} itself fits "
            f"{'only roughly' if fit.p_value < 1 - outlook.confidence else 'the counts'} (chi-squared "
            f"{p_phrase(fit.p_value)})."
        ),
        "With this few accidents, only large differences would show."
        * bool(not outlook.prone and outlook.accidents.sum() < 100),
    )
    say(
        "**What this cannot show.** The counts do not say why rates differ. Unequal duties, shifts and mileage "
        "look the same as proneness.",
        "And whoever is picked for a bad record will probably do better next time with or without retraining, "
        "because part of that record was bad luck.",
    )


def show_individuals(workforce: Workforce, outlook: Outlook, workers: pd.DataFrame, horizon: float) -> None:
    """Show what to expect of workers with each record. ``workers`` joins the table and `Outlook.individuals`."""
    if outlook.model is None:
        lacks("Without an accident there is nothing to tell the workers apart.")
        return
    workers = workers.assign(own=workers["accidents"] / workers["years"] * horizon)
    if np.ptp(outlook.years):
        table, title = workers.nlargest(12, "expected"), "The workers with the highest expectation"
        first = pd.DataFrame({"Worker": table["worker"], "Years": table["years"], "Accidents": table["accidents"]})
    else:
        table = workers.groupby("accidents").agg(
            size=("own", "size"), **{name: (name, "first") for name in ("own", "expected", "low", "high")}
        )
        first, title = pd.DataFrame({"Accidents so far": table.index, "Workers": table["size"]}), "By record"
    ranges = [with_interval(row.expected, (row.low, row.high)) for row in table.itertuples()]
    show_table(
        first.assign(**{"At their own pace": table["own"], "Expected": ranges}),
        f"{title}: accidents for each in {_ahead(horizon)}, with a {level(outlook.confidence)} interval for the "
        "expectation. workers.csv has every worker.",
        most=15,
    )


def show_forecasts(
    outlook: Outlook, horizon: float, what_ifs: Mapping[tuple[int, float], Forecast], groups: pd.DataFrame | None
) -> None:
    """Show the forecasts. ``what_ifs`` is keyed by head count and by the share that the rate falls."""
    if not outlook.active.any():
        lacks("Nobody is still employed at the end of the window, so there is nothing to forecast.")
        return
    rows = [
        (heads, percent(cut) + " lower" if cut else "as now", forecast.expected, span(forecast.interval))
        for (heads, cut), forecast in what_ifs.items()
    ]
    show_table(
        pd.DataFrame(rows, columns=["Workers", "Rate", "Expected", "Interval"]),
        f"Accidents in {_ahead(horizon)}, with {level(outlook.confidence)} prediction intervals. The first row is "
        "the workforce as it is.",
    )
    base, *others = what_ifs.items()
    hidden = [
        cut
        for (heads, cut), forecast in others
        if cut and heads == base[0][0] and forecast.expected >= base[1].interval.low
    ]
    if hidden:
        say(
            f"A rate {percent(max(hidden))} lower gives a count that today's rate could also give, so a single "
            "period would not prove such a gain."
        )
    if groups is None:
        lacks("Set `by` to a column, such as the depot, for a forecast for each of its groups.")
        return
    intervals = [span(ends) for ends in zip(groups["forecast_low"], groups["forecast_high"], strict=True)]
    table = pd.DataFrame(
        {
            "Group": groups["group"],
            "Workers": groups["workers"],
            "Accidents so far": groups["accidents"],
            "Expected": groups["forecast"].where(groups["accidents"] > 0),
            "Interval": intervals,
        }
    )
    show_table(
        table,
        f"Accidents in {_ahead(horizon)} by group, each from its own record. One without an accident has an upper "
        "limit only. groups.csv has them all.",
        most=25,
    )


def show_gaps(workforce: Workforce, outlook: Outlook, fits: Sequence[GapFit], curve: pd.DataFrame | None) -> None:
    """Show the fitted gaps, and the mean cumulative function beside their renewal function."""
    if curve is None:
        lacks("The gaps between accidents need a row per accident, with its worker and date.")
        return
    ax = canvas()
    ax.fill_between(curve["time"], curve["low"], curve["high"], color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(curve["time"], curve["mean"], color=BLUE, label="Recorded, with band")
    plain_fit = next((fit for fit in fits if fit.name == "exponential"), None)
    for fit, colour, style in zip(
        {fit.name: fit for fit in [plain_fit, *fits[:1]] if fit}.values(), (ORANGE, GREEN), ("--", "-."), strict=False
    ):
        ax.plot(
            curve["time"],
            renewal_function(fit.distribution, curve["time"]),
            style,
            color=colour,
            label=f"{fit.name[0].upper()}{fit.name[1:]} gaps",
        )
    ax.set(xlabel="Years watched", ylabel="Accidents per worker so far", ylim=(0, None))
    legend_above(ax)
    show_figure(
        ax,
        f"The mean cumulative function, with its {level(outlook.confidence)} band, and what the fitted gaps "
        "imply. A straight line is a steady rate.",
        f"Accidents per worker rise to {number(curve['mean'].iloc[-1])} after {number(curve['time'].iloc[-1])} years.",
    )
    if not plain_fit:
        lacks(f"Fitting the gaps needs at least {LEAST_GAPS} accidents, on dates that differ.")
        return
    rows = [(fit.name, fit.shape, fit.distribution.median(), f"{fit.aic - fits[0].aic:.1f}") for fit in fits]
    show_table(
        pd.DataFrame(rows, columns=["Gaps", "Shape", "Median (years)", "AIC above the best"]),
        "Gaps fitted with each worker's unfinished one censored. An Erlang is a gamma whose shape is a whole number.",
    )
    shape = next(fit.shape for fit in fits if fit.name == "gamma")
    if plain_fit.aic - fits[0].aic < 4:
        say(
            "Exponential gaps do about as well as any: the time since a worker's last accident says nothing "
            "about the next."
        )
    else:
        say(
            f"The {fits[0].name} fits better than the exponential.",
            f"Accidents are more evenly spaced than chance, like Erlang gaps of order {max(1, round(shape))}."
            if shape > 1
            else (
                "Short gaps are too common. Workers whose rates differ give that pattern too, so it need not mean "
                "that one accident leads to another."
            ),
            "The forecast above does not use the gaps. Each worker's first gap is counted from the day when "
            "watching began.",
        )

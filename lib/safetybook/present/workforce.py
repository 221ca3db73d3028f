"""The sections of the report on a workforce's accidents."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._rounding import denoised
from safetybook.methods.rates import Forecast, Interval
from safetybook.methods.renewal import LEAST_GAPS, GapFit, renewal_function
from safetybook.methods.workforce import Outlook
from safetybook.present._blocks import Blocks, Hint, Paragraph, Picture, Table, paragraph, picture, table
from safetybook.present._released import shown, shown_findings
from safetybook.present._style import BLUE, GREEN, GREY, ORANGE, PALE, canvas, legend_above, whole_ticks
from safetybook.present._text import estimate, fixed, level, number, p_phrase, percent, span, with_interval
from safetybook.present._workforce_findings import ahead, amount, findings
from safetybook.records import Workforce

__all__ = ["plot_frequencies", "show_findings", "show_forecasts", "show_gaps", "show_individuals", "show_proneness"]

CLEAR_AIC = 4  # a family must beat the exponential by this much to be called better
_FEW_ACCIDENTS = 100
_WORKERS_SHOWN = 12


def plot_frequencies(ax: Axes, outlook: Outlook) -> None:
    """Draw the workers with each number of accidents, and what each model expects.

    Parameters
    ----------
    ax
        Where to draw.
    outlook
        What `assess_workforce` returned.
    """
    rows = outlook.frequencies()
    ax.bar(rows["accidents"], rows["observed"], color=PALE, edgecolor=GREY, label="Recorded")
    ax.plot(rows["accidents"], rows["poisson"], "s--", color=ORANGE, label="One common rate")
    if "negative_binomial" in rows:
        ax.plot(rows["accidents"], rows["negative_binomial"], "o-", color=BLUE, label="Rates that differ")
    ax.set(xlabel="Accidents per worker (the last is that many or more)", ylabel="Workers")
    whole_ticks(ax, "x")
    whole_ticks(ax, "y")
    legend_above(ax)


def proneness(outlook: Outlook) -> Blocks:
    """Show both models against the record, and say what the comparison cannot show."""
    if outlook.test is None or outlook.model is None:
        yield Hint("Comparing workers needs at least two accidents and two workers.")
        return
    ax = canvas()
    plot_frequencies(ax, outlook)
    yield picture(
        ax,
        "Workers by number of accidents, and what each model expects from their time or exposure. Rates that differ "
        "give more very good records, and more very bad ones, than one common rate does.",
        "Bars of workers by their number of accidents, with the fitted models.",
    )
    parts = [
        f"Letting the rates differ (the negative binomial) gains {number(outlook.model.gain)} in log-likelihood over "
        f"one common rate (the Poisson): {p_phrase(outlook.test.p_value)}."
    ]
    if outlook.prone:
        parts.append(
            f"Its size is {number(outlook.model.size)}, which means that the workers' rates have a standard deviation "
            f"of {percent(1 / np.sqrt(outlook.model.size))} of their mean."
        )
        parts.append(_fit_sentence(outlook, "negative_binomial", "negative binomial"))
    else:
        parts.append(_fit_sentence(outlook, "poisson", "Poisson"))
        if outlook.accidents.sum() < _FEW_ACCIDENTS:
            parts.append("With this few accidents, only large differences would show.")
    yield paragraph(*parts)
    yield paragraph(
        "**What this cannot show.** The counts do not say why rates differ.",
        _unmeasured(outlook),
        "And whoever is picked for a bad record will probably do better next time with or without retraining, because "
        "part of that record was bad luck.",
    )


def _unmeasured(outlook: Outlook) -> str:
    if np.array_equal(outlook.exposure, outlook.years):
        return (
            "Everyone is taken to work equally much, so unequal hours, mileage and duties look the same as proneness."
        )
    return "The exposure allows for how much each one works, but unequal duties look the same as proneness."


def _fit_sentence(outlook: Outlook, model: str, name: str) -> str:
    test = outlook.fit_test(model)
    if test is None:
        return ""
    how = "only roughly" if test.p_value < 1 - outlook.confidence else "the counts"
    return f"The {name} itself fits {how} (chi-squared {p_phrase(test.p_value)})."


def individuals(workforce: Workforce, outlook: Outlook, workers: pd.DataFrame, horizon: float) -> Blocks:
    """Show what to expect of workers with each record."""
    if outlook.model is None:
        yield Hint("Without an accident there is nothing to tell the workers apart.")
        return
    if np.ptp(outlook.exposure) or np.ptp(outlook.pace):
        yield from _highest_rates(workforce, outlook, workers, horizon)
        return
    picked = workers.drop_duplicates("accidents").sort_values("accidents")
    rows = {
        "Accidents so far": picked["accidents"],
        "Workers": picked["accidents"].map(workers["accidents"].value_counts()),
        "At their own pace": picked["accidents"] / picked["years"] * horizon,
        "Expected": _expectations(picked),
    }
    yield table(
        pd.DataFrame(rows),
        f"By record: accidents for each in {ahead(horizon)}, with a {level(outlook.confidence)} interval for the "
        "expectation. workers.csv has every worker.",
        most=15,
    )


def _expectations(workers: pd.DataFrame) -> list[str]:
    return [with_interval(row.expected, (row.low, row.high)) for row in workers.itertuples()]


def _highest_rates(workforce: Workforce, outlook: Outlook, workers: pd.DataFrame, horizon: float) -> Blocks:
    """List the highest shrunken rates. Where those are equal, the most accidents above the average come first."""
    usual = outlook.pooled_rate * outlook.exposure
    order = np.lexsort([-denoised(outlook.accidents - usual), -denoised(outlook.rates.value)])[:_WORKERS_SHOWN]
    picked = workers.iloc[order]
    relative = outlook.rates.per(1 / outlook.pooled_rate)
    rows = pd.DataFrame({"Worker": picked["worker"]})
    if workforce.measure:
        rows["Exposure"] = picked["exposure"].map(amount)
    else:
        rows["Years"] = picked["years"]
    rows["Accidents"] = picked["accidents"]
    rows["At the workforce's rate"] = usual[order]
    rows["Shrunken rate, times the workforce's"] = [
        with_interval(relative.value[place], (relative.interval.low[place], relative.interval.high[place]))
        for place in order
    ]
    rows["Expected"] = np.where(outlook.active[order], _expectations(picked), "–")
    yield table(
        rows,
        "The workers with the highest shrunken rates: their accidents, the number that the workforce's rate gives in "
        f"as much {'exposure' if workforce.measure else 'time'}, and what to expect in {ahead(horizon)} of those "
        f"still at work. Brackets hold {level(outlook.confidence)} intervals. workers.csv has every worker.",
    )
    if not outlook.prone:
        yield paragraph("Somebody has to come first. Chance could explain this order, so it is no ground for action.")


def forecasts(
    outlook: Outlook, horizon: float, what_ifs: Mapping[tuple[int, float], Forecast], groups: pd.DataFrame | None
) -> Blocks:
    """Show the forecast, the what-ifs and each group's own forecast."""
    if not outlook.active.any():
        yield Hint("Nobody is still employed at the end of the window, so there is nothing to forecast.")
        return
    rows = [
        (heads, f"{percent(cut)} lower" if cut else "as now", _expected(forecast), span(forecast.interval))
        for (heads, cut), forecast in what_ifs.items()
    ]
    yield table(
        pd.DataFrame(rows, columns=["Workers", "Rate", "Expected", "Interval"]),
        f"Accidents in {ahead(horizon)}, with {level(outlook.confidence)} prediction intervals. The first row is "
        "the workforce as it is.",
    )
    yield _unprovable_gain(what_ifs)
    if groups is None:
        yield Hint("Set `by` to a column, such as the depot, for a forecast for each of its groups.")
    else:
        yield _group_forecasts(groups, horizon)


def _expected(forecast: Forecast) -> str:
    return estimate(forecast.expected, forecast.interval) if forecast.expected else "–"


def _unprovable_gain(what_ifs: Mapping[tuple[int, float], Forecast]) -> Paragraph:
    (heads_now, _), as_now = next(iter(what_ifs.items()))
    cuts = [
        cut
        for (heads, cut), forecast in what_ifs.items()
        if cut and heads == heads_now and denoised(forecast.expected) >= as_now.interval.low
    ]
    if not cuts:
        return paragraph()
    return paragraph(
        f"A rate {percent(max(cuts))} lower gives a count that today's rate could also give, so a single period "
        "would not prove such a gain."
    )


def _group_forecasts(groups: pd.DataFrame, horizon: float) -> Table:
    intervals = map(Interval, groups["forecast_low"], groups["forecast_high"])
    each = list(map(Forecast, groups["forecast"], intervals))
    rows = {
        "Group": groups["group"],
        "Workers": groups["workers"],
        **({"Exposure": groups["exposure"].map(amount)} if "exposure" in groups else {}),
        "Accidents so far": groups["accidents"],
        "Expected": each,
        "Interval": each,
    }
    return table(
        pd.DataFrame(rows),
        f"Accidents in {ahead(horizon)} by group, each from its own record. One without an accident has an upper "
        "limit only. groups.csv has them all.",
        {"Expected": _expected, "Interval": lambda forecast: span(forecast.interval)},
        most=25,
    )


def gaps(workforce: Workforce, outlook: Outlook, fits: Sequence[GapFit], curve: pd.DataFrame | None) -> Blocks:
    """Show the fitted gaps, and the mean cumulative function beside their renewal function."""
    if curve is None:
        yield Hint("The gaps between accidents need a row per accident, with its worker and date.")
        return
    if not fits:
        yield _mean_cumulative(curve, [], outlook.confidence)
        yield Hint(f"Fitting the gaps needs at least {LEAST_GAPS} accidents, on dates that differ.")
        return
    families = {fit.name: fit for fit in fits}
    best, exponential = fits[0], families["exponential"]
    yield _mean_cumulative(curve, [best] if best is exponential else [exponential, best], outlook.confidence)
    rows = [(fit.name, fit.shape, fit.distribution.median(), fixed(fit.aic - best.aic, 1)) for fit in fits]
    yield table(
        pd.DataFrame(rows, columns=["Gaps", "Shape", "Median (years)", "AIC above the best"]),
        "Gaps fitted with each worker's unfinished one censored. An Erlang is a gamma whose shape is a whole number.",
    )
    if exponential.aic - best.aic < CLEAR_AIC:
        yield paragraph(
            "Exponential gaps do about as well as any, so the record gives no sign that the time since a worker's last "
            "accident says anything about the next."
        )
        return
    yield paragraph(
        f"The {best.name} fits better than the exponential.",
        _spacing(families["gamma"].shape),
        "The forecast above does not use the gaps.",
        "Each worker's first gap is counted from the day when watching began.",
    )


def _spacing(shape: float) -> str:
    if shape > 1:
        return f"Accidents are more evenly spaced than chance, like Erlang gaps of order {fixed(shape)}."
    return (
        "Short gaps are more common than at one steady rate. Workers whose rates or hours differ give that pattern "
        "too, so it need not mean that one accident leads to another."
    )


def _mean_cumulative(curve: pd.DataFrame, fits: list[GapFit], confidence: float) -> Picture:
    years = curve["time"]
    ax = canvas()
    ax.fill_between(years, curve["low"], curve["high"], color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(years, curve["mean"], color=BLUE, label="Recorded, with band")
    for fit, colour, style in zip(fits, (ORANGE, GREEN), ("--", "-."), strict=False):
        ax.plot(years, renewal_function(fit.distribution, years), style, color=colour, label=f"{fit.name.title()} gaps")
    ax.set(xlabel="Years watched", ylabel="Accidents per worker so far", ylim=(0, None))
    legend_above(ax)
    return picture(
        ax,
        f"The mean cumulative function, with its {level(confidence)} band, and what the fitted gaps imply. A straight "
        "line is a steady rate.",
        f"Accidents per worker rise to {number(curve['mean'].iloc[-1])} after {number(years.iloc[-1])} years.",
    )


show_findings = shown_findings(findings)
show_proneness = shown(proneness)
show_individuals = shown(individuals)
show_forecasts = shown(forecasts)
show_gaps = shown(gaps)

"""F-N curves and what they say."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._words import counted, listed
from safetybook.methods.fn import Criterion, point_slopes
from safetybook.methods.severity import Severity
from safetybook.present._show import lacks, say, show_figure, show_table
from safetybook.present._style import BLUE, COLOURS, GREY, INK, MARKERS, ORANGE, canvas, legend_above, log_axis
from safetybook.present._text import level, number, p_phrase, percent, shorten, span, two_places, with_interval
from safetybook.records import Incidents

__all__ = ["plot_criterion", "plot_fn", "show_criterion", "show_curve", "show_groups"]

_AXES = {"probability": "Share of fatal accidents with N or more", "per_year": "Accidents a year with N or more"}


def _rejected(severity: Severity) -> bool:
    return bool(severity.tail and severity.tail.fit_test and severity.tail.fit_test.p_value < 1 - severity.confidence)


def _standing(severity: Severity, criterion: Criterion) -> str:
    curve = severity.curve.dropna(subset="zone")
    if curve.empty:
        reason = (
            "the file has no dates; set `years`"
            if criterion.measure == "per_year" and not severity.years
            else f"no accident reached the {criterion.least} deaths at which it starts"
        )
        return f"The curve cannot be held against {criterion.name}, because {reason}."
    worst = "unacceptable" if criterion.lower else "above the line"
    above, sure = (int((curve[name] == worst).sum()) for name in ("zone", "best_zone"))
    text = (
        f"Against {criterion.name}, **{above} of the curve's {counted(len(curve), 'point')} "
        f"{'is' if above == 1 else 'are'} {worst}**"
    )
    text += (
        f" ({sure} even at the low end of the band)."
        if above
        else f", though the band allows it for {(curve['worst_zone'] == worst).sum()}."
    )
    if criterion.measure == "probability":
        return (
            f"{text} That says little: those lines judge shares of fatal accidents, and every curve starts above "
            "them. Set `criterion` to judge frequencies."
        )
    return text


def _scope(incidents: Incidents) -> str:
    if incidents.criterion.measure != "per_year":
        return ""
    places = incidents.table["region"].nunique() if "region" in incidents.table else 0
    if places > 1:
        return (
            f"**Such a line is meant for one site or route, and this file spans {places:,} regions.** Add up "
            "enough safe sites "
            "and their total crosses any line, so this is no verdict on any one of them."
        )
    return (
        "Such a line is meant for **one site or route**. If this file covers many, their total will cross it even if "
        "each is safe."
    )


def findings(incidents: Incidents, severity: Severity) -> list[str]:
    if not severity.fatal:
        return []
    tail, years, lines = severity.tail, severity.years, []
    if years:
        lines.append(
            f"That is **{number(severity.deaths / years)} deaths a year** on average, in "
            f"{number(severity.fatal / years)} fatal accidents."
        )
        if (least := incidents.table["deaths"].min()) > 1:
            lines[-1] += f" The file has none with fewer than {least} deaths, so any smaller ones are not counted."
        if (
            incidents.window
            and any(incidents.window.inferred)
            and len(incidents.table) < 30
            and years == incidents.window.days / 365.25
        ):
            lines[-1] += (
                " The years were measured between the first and last records, which overstates the rate: set "
                "`start` and `end`."
            )
        if severity.trend and severity.trend.p_value < 1 - severity.confidence:
            lines[-1] += (
                f" **But the rate was not steady**: the last {number(years / 4, 2)} years had "
                f"{number(4 * severity.recent / years)} fatal accidents a year. "
                "For today's risk, set `start` to a recent date."
            )
    if tail:
        lines.append(
            f"From {counted(tail.least, 'death')} up, the F-N curve has a slope of **{two_places(tail.slope)}** "
            f"({level(severity.confidence)} interval {span(tail.interval, two_places)}): "
            f"an accident with twice the toll or more is about {number(2**-tail.slope, 2)} times rarer."
            + " A straight line does not fit these tolls well, so go by the curve's own points."
            * _rejected(severity)
        )
    elif len(severity.curve) == 1:
        lines.append(
            f"Every fatal accident killed {severity.curve['deaths'].iloc[0]}, so the curve is a single point and "
            "**no slope can be fitted**."
        )
    else:
        lines.append("Fewer than two different tolls reach `least_deaths`, so **no slope can be fitted**.")
    return [*lines, " ".join(filter(None, [_standing(severity, incidents.criterion), _scope(incidents)]))]


def plot_fn(
    ax: Axes,
    curve: pd.DataFrame,
    measure: str,
    label: str = "Recorded, with band",
    colour: str = BLUE,
    marker: str = "o",
) -> None:
    """Draw a curve's points and its band."""
    ax.fill_between(
        curve["deaths"], curve[f"{measure}_low"], curve[f"{measure}_high"], color=colour, alpha=0.15, linewidth=0
    )
    if len(curve) == 1:
        ax.vlines(curve["deaths"], curve[f"{measure}_low"], curve[f"{measure}_high"], color=colour)
    ax.plot(curve["deaths"], curve[measure], marker, color=colour, label=label)
    ax.set(xlabel="Deaths, N", ylabel=_AXES[measure])


def plot_criterion(ax: Axes, criterion: Criterion, most: float) -> None:
    """Draw a criterion's lines up to ``most`` deaths."""
    deaths = np.array([criterion.least, max(most, 2 * criterion.least)], float)
    ax.plot(
        deaths,
        criterion.upper / deaths**criterion.steepness,
        color=INK,
        linewidth=1.2,
        label="Unacceptable above" if criterion.lower else "Criterion",
    )
    if criterion.lower:
        ax.plot(
            deaths, criterion.lower / deaths**criterion.steepness, ":", color=GREY, label="Broadly acceptable below"
        )


def show_curve(incidents: Incidents, severity: Severity | None) -> None:
    """Show the curve with its band and the criterion, and the three fits of its slope."""
    if severity is None or not severity.fatal:
        lacks(
            "There is no F-N curve, because "
            + ("nobody was killed." if severity else "the file gives no deaths (`deaths_column`).")
        )
        return
    curve, tail, criterion = severity.curve, severity.tail, incidents.criterion
    for measure in ["probability", *["per_year"] * bool(severity.years)]:
        plot_fn(ax := canvas(height=4.2), curve, measure)
        if tail:
            ends = np.array([tail.least, curve["deaths"].max()])
            ax.plot(
                ends,
                severity.fitted(ends, measure),
                "--",
                color=ORANGE,
                label=f"Power law, slope {two_places(tail.slope)}",
            )
        if measure == criterion.measure:
            plot_criterion(ax, criterion, curve["deaths"].max())
        log_axis(ax, "xy")
        legend_above(ax, 2)
        against = f", against {criterion.name}" * (measure == criterion.measure)
        show_figure(
            ax,
            "The F-N curve as "
            f"{'a share of fatal accidents' if measure == 'probability' else 'a frequency'}{against}. The band is "
            f"a {level(severity.confidence)} interval at each N.",
            f"On log axes, {counted(len(curve), 'point')} from {curve['deaths'].min()} to "
            f"{curve['deaths'].max()} deaths.",
            incidents.simulated,
        )
    if not tail:
        return
    rows = [
        (
            "Maximum likelihood, on the accidents",
            two_places(tail.slope),
            span(tail.interval, two_places),
            "Use this one",
        )
    ]
    if fit := severity.least_squares:
        slopes = point_slopes(curve)
        spread = slopes.mean() + 1.96 * slopes.std(ddof=1) * np.array([-1, 1])
        rows += [
            (
                "Least squares, on the curve's points",
                two_places(fit.slope),
                span(fit.slope_interval, two_places),
                "Interval far too narrow",
            ),
            (
                "Mean of the points' own slopes",
                two_places(slopes.mean()),
                span(spread, two_places),
                "A spread, and no interval",
            ),
        ]
    show_table(
        pd.DataFrame(rows, columns=["Fit", "Slope", "Interval", "Remark"]),
        "The slope, beside the two fits of Zhou and others.",
    )
    test = tail.fit_test
    say(
        f"The fit uses the {counted(tail.accidents, 'accident')} with {counted(tail.least, 'death')} or more.",
        "The list seems to start at that toll; set `least_deaths` if it is complete from another." * (tail.least > 1),
        f"A chi-squared test {'**rejects**' if _rejected(severity) else 'does not reject'} the power law "
        f"({p_phrase(test.p_value)})."
        if test
        else "There are too few to test the power law itself.",
        f"The worst accident alone accounts for {percent(curve['deaths'].max() / severity.deaths)} of all the deaths.",
        "The slope may be shallow enough for rare disasters to dominate. Then the average of past years would "
        "probably understate the deaths to come." * bool(tail.interval.high > -1.2),
    )


def show_criterion(incidents: Incidents, severity: Severity | None) -> None:
    """Show the zone at each N, and where the fitted line meets the criterion."""
    if severity is None or not severity.fatal:
        return
    curve, criterion = severity.curve, incidents.criterion
    picks = np.unique(
        np.searchsorted(curve["deaths"], np.geomspace(curve["deaths"].min(), curve["deaths"].max(), 14) - 1e-6)
    )
    shown = curve if len(curve) <= 14 else curve.iloc[picks]
    table = pd.DataFrame(
        {
            "Deaths, N or more": shown["deaths"],
            "Accidents": shown["accidents"],
            "Share": shown["probability"].map(percent),
        }
    )
    if severity.years:
        table["A year"] = [
            with_interval(row.per_year, (row.per_year_low, row.per_year_high)) for row in shown.itertuples()
        ]
    if curve["zone"].notna().any():
        others = [
            listed(dict.fromkeys(zone for zone in (row.best_zone, row.worst_zone) if zone != row.zone), last="or")
            if isinstance(row.zone, str)
            else ""
            for row in shown.itertuples()
        ]
        table = table.assign(Zone=shown["zone"], **{"The band also allows": [other or "–" for other in others]})
    alarp = " ALARP is as low as reasonably practicable." * bool(criterion.lower)
    show_table(
        table,
        "Simulated data. " * incidents.simulated
        + f"The curve against {criterion.name}; fn.csv has every point.{alarp}",
    )
    if severity.crossing:
        largest = curve["deaths"].max()
        where = (
            f"about {float(f'{severity.crossing:.2g}'):,.0f} deaths"
            if severity.crossing < 1e6
            else "more than a million deaths"
        )
        beyond = (
            f" **That is beyond the data**, whose worst accident killed {largest:,}, so it is a guess and no finding."
            * bool(severity.crossing > largest)
        )
        say(f"The fitted line meets the {'upper ' * bool(criterion.lower)}line at {where}.{beyond}")


def show_groups(incidents: Incidents, groups: Mapping[str, Severity]) -> None:
    """Show the curves of several groups on one plot, and their slopes."""
    if not groups:
        lacks("Set `by` to a column to compare the F-N curves of its groups.")
        return
    order = sorted(groups, key=lambda name: -groups[name].fatal)
    measure = incidents.criterion.measure if incidents.years else "probability"
    drawn = [name for name in order if groups[name].fatal][:5]
    if drawn:
        ax = canvas(height=4.6)
        for name, colour, marker in zip(drawn, COLOURS, MARKERS, strict=False):
            plot_fn(ax, groups[name].curve, measure, shorten(name).lstrip("_"), colour, marker + "-")
        if measure == incidents.criterion.measure:
            plot_criterion(ax, incidents.criterion, max(groups[name].curve["deaths"].max() for name in drawn))
        log_axis(ax, "xy")
        legend_above(ax, 2)
        show_figure(
            ax,
            f"The {counted(len(drawn), 'group')} with most fatal accidents, each with its band. Where bands "
            "overlap, the groups may not differ.",
            f"F-N curves of {listed(drawn)}.",
            incidents.simulated,
        )
    rows = [
        (
            name,
            group.fatal,
            group.deaths,
            f"{two_places(group.tail.slope)} ({span(group.tail.interval, two_places)})" if group.tail else "no fit",
        )
        for name in order
        for group in [groups[name]]
    ]
    show_table(
        pd.DataFrame(rows, columns=["Group", "Fatal accidents", "Deaths", "Slope"]),
        "Simulated data. " * incidents.simulated + "The groups; fn_groups.csv has their curves.",
        most=20,
    )

"""F-N curves and what they say."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._digits import to_digits
from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.methods.fn import Criterion, TailFit, point_slopes
from safetybook.methods.severity import Severity
from safetybook.present._blocks import Blocks, Hint, Paragraph, Picture, Table, paragraph, picture, table
from safetybook.present._criteria import titled
from safetybook.present._incident_findings import law_rejected
from safetybook.present._released import shown
from safetybook.present._style import BLUE, COLOURS, GREY, INK, MARKERS, ORANGE, canvas, legend_above, log_axis
from safetybook.present._text import level, p_phrase, percent, shorten, span, two_places, with_interval
from safetybook.records import Incidents

__all__ = ["plot_criterion", "plot_fn", "show_criterion", "show_curve", "show_groups"]

_AXES = {"probability": "Share of fatal accidents with N or more", "per_year": "Accidents a year with N or more"}
_MEASURES = {"probability": "a share of fatal accidents", "per_year": "a frequency"}
_MOST_POINTS = 14
_PAPERS_SPREAD = 1.96  # standard deviations on each side of the points' mean slope
_SHALLOW = -1.2  # at -1 the mean toll is infinite, and near it the rare disasters dominate


def plot_fn(
    ax: Axes,
    curve: pd.DataFrame,
    measure: str,
    label: str = "Recorded, with band",
    colour: str = BLUE,
    marker: str = "o",
) -> None:
    """Draw a curve's points and its band.

    Parameters
    ----------
    ax
        Where to draw.
    curve, measure
        What `fn_curve` returned, and its column to draw: "probability" or "per_year".
    label, colour, marker
        As matplotlib takes them.
    """
    band = curve["deaths"], curve[f"{measure}_low"], curve[f"{measure}_high"]
    ax.fill_between(*band, color=colour, alpha=0.15, linewidth=0)
    if len(curve) == 1:
        ax.vlines(*band, color=colour)
    ax.plot(curve["deaths"], curve[measure], marker, color=colour, label=label)
    ax.set(xlabel="Deaths, N", ylabel=_AXES[measure])


def plot_criterion(ax: Axes, criterion: Criterion, most: float) -> None:
    """Draw a criterion's lines.

    Parameters
    ----------
    ax
        Where to draw.
    criterion
        Such as one of `CRITERIA`.
    most
        The toll up to which the lines run.
    """
    deaths = np.array([criterion.least, max(most, 2 * criterion.least)], float)
    fall = deaths**-criterion.steepness
    label = "Unacceptable above" if criterion.lower else "Criterion"
    ax.plot(deaths, criterion.upper * fall, color=INK, linewidth=1.2, label=label)
    if criterion.lower:
        ax.plot(deaths, criterion.lower * fall, ":", color=GREY, label="Broadly acceptable below")


def plot_curve(ax: Axes, severity: Severity, criterion: Criterion, measure: str) -> None:
    """Draw the curve with its fit, and a chosen criterion if that judges this measure."""
    largest = severity.curve["deaths"].max()
    plot_fn(ax, severity.curve, measure)
    if severity.tail:
        ends = np.array([severity.tail.least, largest])
        label = f"Power law, slope {two_places(severity.tail.slope)}"
        ax.plot(ends, severity.fitted(ends, measure), "--", color=ORANGE, label=label)
    if _judges(criterion, measure):
        plot_criterion(ax, criterion, largest)
    log_axis(ax, "xy")
    legend_above(ax, 2)


def _judges(criterion: Criterion, measure: str) -> bool:
    return criterion.chosen and measure == criterion.measure


def curve(incidents: Incidents, severity: Severity | None) -> Blocks:
    """Show the curve with its band and the criterion, and the three fits of its slope."""
    if severity is None:
        yield Hint("There is no F-N curve, because no column was read as deaths (`deaths_column`).")
        return
    if not severity.fatal:
        yield Hint("There is no F-N curve, because nobody was killed.")
        return
    yield _figure(incidents, severity, "probability")
    if severity.years:
        yield _figure(incidents, severity, "per_year")
    if severity.tail:
        yield _slopes(severity, severity.tail)
        yield _remarks(severity, severity.tail)


def _figure(incidents: Incidents, severity: Severity, measure: str) -> Picture:
    tolls = severity.curve["deaths"]
    ax = canvas(height=4.2)
    plot_curve(ax, severity, incidents.criterion, measure)
    subject = f"The F-N curve as {_MEASURES[measure]}"
    if measure == "per_year":
        subject += ", averaged over the record"
    if _judges(incidents.criterion, measure):
        subject += f", against {titled(incidents.criterion)}"
    return picture(
        ax,
        f"{subject}. The band is a {level(severity.confidence)} interval at each N.",
        f"On log axes, {counted(len(tolls), 'point')} up to {counted(tolls.max(), 'death')}.",
        incidents.simulated,
    )


def _slopes(severity: Severity, tail: TailFit) -> Table:
    rows = [("Maximum likelihood, on the accidents", tail.slope, tuple(tail.interval), "Use this one")]
    if fit := severity.least_squares:
        slopes = point_slopes(severity.curve)
        spread = slopes.mean() + _PAPERS_SPREAD * slopes.std(ddof=1) * np.array([-1, 1])
        rows += [
            ("Least squares, on the curve's points", fit.slope, tuple(fit.slope_interval), "Its interval often misses"),
            ("Mean of the points' own slopes", slopes.mean(), tuple(spread), "A spread, not an interval"),
        ]
    return table(
        pd.DataFrame(rows, columns=["Fit", "Slope", "Interval", "Remark"]),
        "The slope, beside the two fits of Zhou and others.",
        {"Slope": two_places, "Interval": lambda ends: span(ends, two_places)},
    )


def _remarks(severity: Severity, tail: TailFit) -> Paragraph:
    parts = [f"The fit uses the {counted(tail.accidents, 'accident')} with {counted(tail.least, 'death')} or more."]
    if smaller := severity.fatal - tail.accidents:
        parts.append(f"It leaves out the {smaller:,} with fewer; `least_deaths` sets where it starts.")
    if tail.fit_test:
        verdict = "**rejects**" if law_rejected(severity) else "does not reject"
        parts.append(f"A chi-squared test {verdict} the power law ({p_phrase(tail.fit_test.p_value)}).")
    else:
        parts.append("Too few of them have the larger tolls to test the power law itself.")
    worst = severity.curve["deaths"].max() / severity.deaths
    parts.append(f"The worst accident alone accounts for {percent(worst)} of all the deaths.")
    if tail.interval.high > _SHALLOW and not law_rejected(severity):
        parts.append(
            "If the line goes on to larger tolls, it may be shallow enough for rare disasters to dominate. Then the "
            "average of past years would probably understate the deaths to come."
        )
    return paragraph(*parts)


def zones(incidents: Incidents, severity: Severity | None) -> Blocks:
    """Show the curve's points and, with a chosen criterion, their zones and where the fitted line meets it."""
    if severity is None or not severity.fatal:
        return
    criterion, points = incidents.criterion, _spread_out(severity.curve)
    rows = pd.DataFrame(
        {"Deaths, N or more": points["deaths"], "Accidents": points["accidents"], "Share": points["probability"]}
    )
    if severity.years:
        rows["A year, on average"] = [
            with_interval(point.per_year, (point.per_year_low, point.per_year_high)) for point in points.itertuples()
        ]
    caption = "The curve's points" if len(points) == len(severity.curve) else "Some of the curve's points"
    is_judged = criterion.chosen and severity.curve["zone"].notna().any()
    if is_judged:
        rows["Zone"] = points["zone"]
        rows["The band also allows"] = list(
            map(_other_zones, points["zone"], points["best_zone"], points["worst_zone"])
        )
        caption += f", against {titled(criterion)}"
    caption += "; fn.csv has them all."
    if is_judged and criterion.lower:
        caption += " ALARP is as low as reasonably practicable."
    yield table(rows, caption, {"Share": percent}, simulated=incidents.simulated)
    if not criterion.chosen:
        yield paragraph("No verdict is given, as no `criterion` was chosen: uk, dutch, paper or a line of your own.")
    elif severity.crossing and severity.crossing >= criterion.least:
        yield _meeting(severity.crossing, severity.curve["deaths"].max(), criterion)


def _spread_out(points: pd.DataFrame) -> pd.DataFrame:
    """Pick no more points than a table has room for, evenly on a logarithmic scale."""
    if len(points) <= _MOST_POINTS:
        return points
    tolls = denoised(np.geomspace(points["deaths"].min(), points["deaths"].max(), _MOST_POINTS))
    return points.iloc[np.unique(np.searchsorted(points["deaths"], tolls))]


def _other_zones(zone: str | float, best: str, worst: str) -> str:
    if pd.isna(zone):
        return "–"
    return listed([other for other in (best, worst) if other != zone], last="or") or "–"


def _meeting(toll: float, largest: int, criterion: Criterion) -> Paragraph:
    line = "criterion's upper line" if criterion.lower else "criterion"
    where = f"about {counted(float(to_digits(toll, 2)), 'death')}" if toll < 1e6 else "more than a million deaths"
    text = f"The fitted line meets the {line} at {where}."
    if toll > largest:
        text += (
            f" **That is beyond the data**, whose worst accident killed {largest:,}, so it is a guess, not a finding."
        )
    return paragraph(text)


def groups_compared(incidents: Incidents, groups: tuple[pd.DataFrame, pd.DataFrame] | None) -> Blocks:
    """Show several groups' curves on one plot, and their slopes. ``groups`` is what `severity_by_group` returned."""
    if groups is None:
        yield Hint("Set `by` to a column to compare the F-N curves of its groups.")
        return
    summary, curves = groups
    summary = summary.sort_values("fatal", ascending=False, kind="stable")
    drawn = summary["group"][summary["fatal"] > 0].head(5).tolist()
    if drawn:
        yield _group_figure(incidents, {name: curves[curves["group"] == name] for name in drawn})
    rows = {
        "Group": summary["group"],
        "Fatal accidents": summary["fatal"],
        "Deaths": summary["deaths"],
        "Slope": list(zip(summary["slope"], summary["slope_low"], summary["slope_high"], strict=True)),
    }
    caption = "The groups; fn_groups.csv has their curves."
    yield table(pd.DataFrame(rows), caption, {"Slope": _group_slope}, most=20, simulated=incidents.simulated)


def _group_slope(fit: tuple[float, ...]) -> str:
    slope, *interval = fit
    return "no fit" if np.isnan(slope) else with_interval(slope, interval, two_places)


def _group_figure(incidents: Incidents, curves: dict[str, pd.DataFrame]) -> Picture:
    measure = "per_year" if incidents.years else "probability"
    ax = canvas(height=4.6)
    for (name, points), colour, marker in zip(curves.items(), COLOURS, MARKERS, strict=False):
        plot_fn(ax, points, measure, shorten(name).lstrip("_"), colour, marker + "-")  # a legend hides "_name"
    if _judges(incidents.criterion, measure) and not incidents.criterion.length_km:  # no group has the whole length
        plot_criterion(ax, incidents.criterion, max(points["deaths"].max() for points in curves.values()))
    log_axis(ax, "xy")
    legend_above(ax, 2)
    return picture(
        ax,
        f"The {counted(len(curves), 'group')} with most fatal accidents, each with its band. Where bands overlap, the "
        "groups may not differ.",
        f"F-N curves of {listed(curves)}.",
        incidents.simulated,
    )


def _released_groups(incidents: Incidents, groups: Mapping[str, Severity]) -> Blocks:
    """Show the curves of several groups on one plot, and their slopes."""
    if not groups:
        return groups_compared(incidents, None)
    rows = []
    for name, own in groups.items():
        slopes = (own.tail.slope, *own.tail.interval) if own.tail else (np.nan, np.nan, np.nan)
        rows.append((name, own.fatal, own.deaths, *slopes))
    summary = pd.DataFrame(rows, columns=["group", "fatal", "deaths", "slope", "slope_low", "slope_high"])
    curves = pd.concat(own.curve.assign(group=name) for name, own in groups.items())
    return groups_compared(incidents, (summary, curves))


show_curve = shown(curve)
show_criterion = shown(zones, "show_criterion")
show_groups = shown(_released_groups, "show_groups")

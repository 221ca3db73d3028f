"""The sections of the report on Poisson safety indices."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._words import counted
from safetybook.methods._calendar import YEAR
from safetybook.methods._monte_carlo import significant
from safetybook.methods._prospect import Prospect, look_ahead
from safetybook.methods.changes import stepped
from safetybook.methods.poisson import Assessment, failed_checks
from safetybook.methods.rates import Forecast, Interval, Rate
from safetybook.methods.timeline import Timeline
from safetybook.present import logs
from safetybook.present._blocks import Blocks, Hint, paragraph, picture, table
from safetybook.present._poisson_findings import CHECKS, LEAST_CHANCE, daily_average, findings
from safetybook.present._prospect import forecast_section
from safetybook.present._released import shown, shown_findings
from safetybook.present._style import canvas
from safetybook.present._text import (
    chance,
    duration,
    estimate,
    level,
    limits,
    number,
    p_phrase,
    p_value,
    percent,
    span,
    with_interval,
)
from safetybook.records import Log
from safetybook.records.logs._terms import Terms, capitalised

__all__ = ["show_checks", "show_findings", "show_forecast", "show_indices", "show_severities", "show_weekdays"]

HORIZON = 365  # days
_WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


def _plot_running_count(ax: Axes, log: Log, verdict: Assessment) -> None:
    timeline = verdict.rhythm.levelled
    if verdict.changes:
        fitted, model = stepped(timeline, verdict.changes), "A steady rate between changes"
    else:
        fitted, model = stepped(log.basis, []), "One steady rate"
    if log.worked:
        model += f" for the {log.terms.exposure}"
    logs.plot_cumulative(ax, timeline, fitted, model, log.terms)


def checks(log: Log, verdict: Assessment, prospect: Prospect) -> Blocks:
    """Show the running count, each check's result, and the rate between changes."""
    timeline, changes, confidence = verdict.rhythm.levelled, verdict.changes, prospect.confidence
    ax = canvas()
    _plot_running_count(ax, log, verdict)
    yield picture(
        ax,
        f"The running count. It climbs steeply where {log.terms.events} come often, and a lasting bend is a change "
        "of rate.",
        f"The running count reaches {timeline.events:,}, with {counted(len(changes), 'lasting bend')}.",
    )
    yield paragraph(logs.clusters_sentence(log, timeline, changes, confidence), logs.window_sentence(log))
    if verdict.p_value is None:
        yield Hint("The log is too short for any check.")
        return
    failed = failed_checks(verdict.checks, confidence)
    rows = [
        (
            check.title,
            check.question.format(events=log.terms.events),
            p_value(verdict.checks[name]),
            _answer(verdict, name, confidence),
        )
        for name, check in CHECKS.items()
    ]
    yield table(
        pd.DataFrame(rows, columns=["Check", "Question", "p", "Answer"]),
        "The checks. A small p means that chance alone would seldom give such a log.",
    )
    made = sum(p is not None for p in verdict.checks.values())
    parts = [
        f"With {counted(made, 'check')}, one has to reach p below {number((1 - confidence) / made, 2)} to count, so "
        f"that a steady log is wrongly rejected at most {level(1 - confidence)} of the time.",
        f"Taken together, {p_phrase(verdict.p_value)}.",
    ]
    if changes and len(failed) > 1:
        parts.append("One change of rate sets off several checks at once.")
    elif "season" in failed and len(failed) > 1:
        parts.append("Seasons alone can set off several checks at once.")
    parts.append(logs.scatter_sentence(verdict.current.dispersion, proven="dispersion" in failed))
    if "season" in failed:
        parts.append(logs.seasons_in_full(prospect))
    if verdict.drifting:
        parts.append("The crow-amsaa chapter follows such a trend.")
    elif changes and "trend" in failed:
        parts.append("A smooth trend can pass for steps here. The crow-amsaa chapter tells the two apart.")
    yield paragraph(*parts)
    if changes:
        stretches = logs.regime_table(log, timeline, changes, prospect)
        yield table(stretches, f"The average rate between changes, with {level(confidence)} intervals.")
        yield paragraph(logs.steps_caution(timeline, changes, prospect))


def _answer(verdict: Assessment, check: str, confidence: float) -> str:
    p = verdict.checks[check]
    if p is None:
        return "does not apply"
    if check in failed_checks(verdict.checks, confidence):
        return "yes"
    return "a hint, too weak to count" if significant(p, 1 - confidence) else "not found"


def weekdays(log: Log, verdict: Assessment, daily: Rate) -> Blocks:
    """Say whether the week has a rhythm, and show it if so."""
    rhythm, timeline, terms = verdict.rhythm, log.timeline, log.terms
    if not timeline.daily:
        return
    if rhythm.weekday is None:
        yield Hint(f"The weekly rhythm needs five {terms.events} and two weeks.")
        return
    if rhythm.weekdays is None:
        yield paragraph(f"No day of the week stands out ({p_phrase(rhythm.weekday.p_value)}).")
        return
    counts = np.bincount(timeline.weekdays(), timeline.counts).astype(int)
    advice = "The checks allow for it. Ask whether it mirrors when people work."
    if counts[5:].mean() < counts[:5].mean():
        advice = "That usually mirrors when people work, and the checks allow for it."
    yield paragraph(
        f"The days of the week differ ({p_phrase(rhythm.weekday.p_value)}): weekends have "
        f"{counts[5:].sum():,} of the {timeline.events:,} {terms.events}.",
        advice,
    )
    rows = pd.DataFrame({"Day": _WEEKDAYS, terms.heading: counts})
    safe = f"Chance of no {terms.event} now"
    if daily.value:
        rows[safe] = np.exp(-daily.value * rhythm.weekdays)
    yield table(rows, "By day of the week.", {safe: chance})


def average(log: Log, prospect: Prospect) -> Blocks:
    """Give the whole window's rate by the calendar."""
    if log.timeline.events:
        daily = daily_average(log, prospect)
        yearly = daily.per(YEAR)
        yield paragraph(
            f"Over the {counted(log.timeline.total, 'day')} watched, {log.terms.events} averaged "
            f"{estimate(daily.value, daily.interval)} a day, or {estimate(yearly.value, yearly.interval)} a year "
            f"({level(prospect.confidence)} interval {limits(yearly.interval)})."
        )


def indices(log: Log, verdict: Assessment, daily: Rate, safety: dict[int, Rate], confidence: float) -> Blocks:
    """Show the hazard rate, safety and risk."""
    stretch = verdict.current.stretch
    terms = log.terms
    between = span([1 / rate if rate else np.inf for rate in daily.interval], duration)
    if daily.value:
        between = f"**{duration(1 / daily.value)}** ({between})"
    yield paragraph(
        f"The hazard rate now is **{estimate(daily.value, daily.interval)} a day** ({level(confidence)} interval "
        f"{limits(daily.interval)}){logs.at_the_pace(log)}. The mean time between {terms.events} is {between}.",
        "Both are less sure than the whole window's average, because the rate may have moved lately.",
    )
    rows = [
        _safety_row(days, safe, stretch, terms, estimated=daily.value > 0)
        for days, safe in safety.items()
        if daily.value or min(safe.interval) >= LEAST_CHANCE
    ]
    if rows:
        caption = f"Safety and risk at the rate now, with {level(confidence)} intervals."
        if _in_fact(terms) in rows[0]:
            caption += f" The last column is the record since {logs.moment(stretch, 0)}."
        yield table(pd.DataFrame(rows), caption)
    if verdict.holds is False and not verdict.changes and not verdict.drifting:
        yield paragraph(
            f"The formula assumes independent {terms.events} at a steady rate, which this log does not bear out. "
            "Where it and the record disagree, trust the record."
        )


def _in_fact(terms: Terms) -> str:
    return f"Free of {terms.events} in fact"


def _safety_row(days: int, safe: Rate, stretch: Timeline, terms: Terms, estimated: bool) -> dict[str, str]:
    if estimated:
        safety, risk = with_interval(safe.value, safe.interval, chance), chance(1 - safe.value)
    else:
        safety, risk = f"{chance(min(safe.interval))} or more", f"{chance(1 - min(safe.interval))} or less"
    row = {"Period": counted(days, "day"), f"Safety: no {terms.event}": safety, "Risk: at least one": risk}
    periods = len(stretch) // days
    if stretch.daily and periods:
        quiet = np.sum(stretch.counts[-periods * days :].reshape(periods, days).sum(axis=1) == 0)
        row[_in_fact(terms)] = f"{percent(quiet / periods)} ({quiet:,} of {periods:,})"
    return row


def severities(log: Log, verdict: Assessment, confidence: float) -> Blocks:
    """Show how often each severity has come since the last change."""
    if log.severities is None or log.severities.empty:
        yield Hint("There are no severities to show. Name their column with `severity_column`.")
        return
    stretch = verdict.current.stretch
    recent = log.severities["events"].where(log.severities["position"] >= stretch.edges[0], 0)
    counts = recent.groupby(log.severities["severity"].astype(str)).sum().astype(int)
    days = log.timeline.part(len(log.timeline) - len(stretch)).total
    yearly = verdict.current.subset_rate(counts.to_numpy(), confidence).per(YEAR * stretch.total / days)
    rows = [
        _severity_row(name, log.terms.heading, count, Rate(rate, Interval(low, high)))
        for (name, count), rate, low, high in zip(counts.items(), yearly.value, *yearly.interval, strict=True)
    ]
    caption = f"By severity, on average since {logs.moment(stretch, 0)}, with {level(confidence)} intervals."
    if counts.sum() > stretch.events:
        caption += f" {capitalised(log.terms.an_event)} that hurt people to different degrees counts under each."
    yield table(pd.DataFrame(rows), caption)


def _severity_row(name: str, heading: str, count: int, yearly: Rate) -> dict[str, object]:
    rate = yearly.value or yearly.interval.high
    every, likely = duration(YEAR / rate), chance(-np.expm1(-rate))
    if not count:
        every, likely = f"{every} or more", f"{likely} or less"
    return {
        "Severity": name,
        heading: count,
        "A year": with_interval(yearly.value, yearly.interval),
        "One every": every,
        "Chance in a year": likely,
    }


# Stored notebooks work out each piece themselves, and hand it to these.


def _prospect_of(verdict: Assessment, confidence: float) -> Prospect:
    return look_ahead(verdict.current, verdict.rhythm, HORIZON, confidence)


def _released_findings(
    log: Log,
    overall: Rate,
    verdict: Assessment,
    daily: Rate,
    forecast: Forecast,
    groups: pd.DataFrame | None,
    confidence: float,
) -> list[str]:
    """Say what the log shows."""
    prospect = replace(_prospect_of(verdict, confidence), now=daily.per(1 / log.pace), forecast=forecast)
    return findings(log, verdict, prospect, pd.DataFrame(), groups)


def _released_checks(log: Log, verdict: Assessment, confidence: float) -> Blocks:
    """Show the running count, each check's result, and the rate between changes."""
    return checks(log, verdict, _prospect_of(verdict, confidence))


def _released_forecast(log: Log, verdict: Assessment, forecast: Forecast, confidence: float) -> Blocks:
    """Say what the next 365 days should bring."""
    return forecast_section(log, replace(_prospect_of(verdict, confidence), forecast=forecast))


show_findings = shown_findings(_released_findings)
show_checks = shown(_released_checks, "show_checks")
show_weekdays = shown(weekdays)
show_indices = shown(indices)
show_severities = shown(severities)
show_forecast = shown(_released_forecast, "show_forecast")

"""The report of the chapter on Poisson safety indices."""

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods.changes import stepped
from safetybook.methods.poisson import LEAST_EVENTS, Assessment
from safetybook.methods.rates import Forecast, Rate
from safetybook.methods.rhythm import find_day_clusters
from safetybook.present import logs
from safetybook.present._show import lacks, say, say_findings, show_figure, show_table
from safetybook.present._style import canvas
from safetybook.present._text import (
    chance,
    day,
    duration,
    level,
    number,
    p_phrase,
    p_value,
    percent,
    span,
    with_interval,
)
from safetybook.present.groups import groups_sentence
from safetybook.records import Log

__all__ = ["show_checks", "show_findings", "show_forecast", "show_indices", "show_severities", "show_weekdays"]

_WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
_CHECKS = {
    "trend": ("Trend", "Do accidents come mostly early or mostly late?", "the rate drifts"),
    "change": ("Change", "Does the rate step up or down at some date?", "the rate steps"),
    "dispersion": ("Dispersion", "Do the counts scatter more than chance allows?", "the counts scatter too much"),
    "independence": (
        "Independence",
        "Does one period's count predict the next one's?",
        "neighbouring periods are not independent",
    ),
    "season": ("Season", "Do the same months stand out every year?", "the same months stand out every year"),
    "gaps": (
        "Fit",
        "Are the gaps between accidents unlike those of a steady rate?",
        "the gaps between accidents are too uneven or too regular",
    ),
}


def _alarms(verdict: Assessment, confidence: float) -> list[str]:
    made = {name: p for name, p in verdict.checks.items() if p is not None}
    return [name for name, p in made.items() if p * len(made) < 1 - confidence]


def _verdict(log: Log, verdict: Assessment, confidence: float) -> str:
    if verdict.holds is None:
        reason = f"fewer than {LEAST_EVENTS} accidents" if log.timeline.events < LEAST_EVENTS else "so few periods"
        return (
            f"With {reason}, nothing can be said about a trend, a change or a pattern. The figures assume a "
            "steady rate."
        )
    if verdict.holds:
        unseen = np.exp(7.6 / np.sqrt(log.timeline.events))  # the ratio that the checks find four times in five
        weak = f" With this many accidents, a change of less than about {number(unseen, 2)} times could go unseen."
        return (
            "**One steady rate describes this log**: the checks found no trend, change or bunching beyond "
            f"chance.{weak}"
        )
    lead = "**One steady rate does not describe this log.**"
    if verdict.changes:
        return f"{lead} {logs.change_sentences(verdict.rhythm.levelled, verdict.changes, logs.unit_of(log))}"
    if verdict.drifting and verdict.trend:
        return (
            f"{lead} The rate is {'rising' if verdict.trend.statistic > 0 else 'falling'}, with no one date of "
            "change. The crow-amsaa chapter follows such a trend."
        )
    return (
        f"{lead} No lasting change was found, but {listed(_CHECKS[name][2] for name in _alarms(verdict, confidence))}."
    )


def _basis(log: Log, verdict: Assessment) -> str:
    stretch = verdict.current.stretch
    return "this rate" if len(stretch) == len(log.timeline) else f"the rate since {logs.moment(stretch, 0)}"


def _clusters(verdict: Assessment, confidence: float) -> str:
    timeline = verdict.rhythm.levelled
    if not timeline.daily or not timeline.events:
        return ""
    spikes = find_day_clusters(timeline, verdict.changes, confidence)
    if spikes.empty:
        return ""
    worst = spikes.sort_values("events", ascending=False, kind="stable")
    days = listed((f"{row.events:,} on {day(timeline.days[row.bin])}" for row in worst.itertuples()), 3)
    return (
        f"**Too many accidents share a day to be chance**: {days}. If such rows are people hurt in one accident, "
        "this report counts people. Rows that have the same time of day are counted once."
    )


def show_findings(
    log: Log,
    overall: Rate,
    verdict: Assessment,
    daily: Rate,
    forecast: Forecast,
    groups: pd.DataFrame | None,
    confidence: float,
) -> None:
    """Say what the log shows. ``overall`` and ``daily`` are rates a day: over the window, and now."""
    timeline = log.timeline
    watched = f"in {counted(timeline.total, 'day')}, from {logs.extent(timeline)}"
    if timeline.events:
        yearly = overall.per(365.25)
        headline = (
            f"**{counted(timeline.events, 'accident')}** {watched}: "
            f"{number(overall.value, 5 if timeline.events >= 100 else 3)} a day, "
            f"or **{number(yearly.value)} a year** ({level(confidence)} interval {span(yearly.interval)}), "
            f"which is one every {duration(1 / overall.value)}."
        )
    else:
        headline = (
            f"**No accident** {watched}. That does not make the rate zero: it could be as high as "
            f"**{number(overall.interval.high * 365.25)} a year** (the top of the {level(confidence)} interval), "
            f"or one every {duration(1 / overall.interval.high)}."
        )
    quiet = [chance(np.exp(-(daily.value or daily.interval.high) * days)) for days in (1, 7, 30)]
    lead = f"At {_basis(log, verdict)}" if daily.value else "At the highest rate that fits the recent record"
    lead += ", and the latest year's hours" * bool(log.worked)
    say_findings(
        log.readings,
        [
            headline,
            logs.hours_sentence(log, confidence),
            logs.silence_sentence(log),
            _clusters(verdict, confidence),
            _verdict(log, verdict, confidence),
            f"{lead}, the chance of no accident is **{quiet[0]} for a day**, {quiet[1]} for a week and {quiet[2]} "
            "for a month.",
            f"Expect **about {number(forecast.expected, 2)} accidents in the next year**; anything from "
            f"{span(forecast.interval)} would be no surprise ({level(confidence)} prediction interval)."
            if daily.value
            else (
                f"Next year could bring up to **{counted(forecast.interval.high, 'accident')}** without any change in "
                f"safety ({level(confidence)} prediction interval)."
            ),
            logs.season_sentence(verdict.rhythm),
            groups_sentence(log, groups),
            logs.window_sentence(log),
        ],
    )


def show_checks(log: Log, verdict: Assessment, confidence: float) -> None:
    """Show the running count, each check's result, and the rate between changes."""
    timeline, changes = verdict.rhythm.levelled, verdict.changes
    model = "A steady rate between changes" if changes else "One steady rate"
    logs.plot_cumulative(
        ax := canvas(),
        timeline,
        stepped(timeline if changes else log.basis, changes),
        model + " per hour worked" * bool(log.worked),
    )
    show_figure(
        ax,
        "The running count. It climbs steeply where accidents come often, and a lasting bend is a change of rate.",
        f"The running count reaches {timeline.events:,}, with {counted(len(changes), 'lasting bend')}.",
    )
    if verdict.p_value is None:
        lacks("The log is too short for any check.")
        return
    alarms = _alarms(verdict, confidence)
    rows = [
        (title, question, p_value(p), "does not apply" if p is None else "yes" if name in alarms else "no sign of it")
        for name, (title, question, _) in _CHECKS.items()
        for p in [verdict.checks[name]]
    ]
    table = pd.DataFrame(rows, columns=["Check", "Question", "p", "Answer"])
    show_table(table, "The checks. A small p means that chance alone would seldom give such a log.")
    made = sum(p is not None for p in verdict.checks.values())
    say(
        f"With {counted(made, 'check')}, one has to reach p below {number((1 - confidence) / made, 2)} to count, "
        "so that a steady "
        f"log is wrongly rejected at most {level(1 - confidence)} of the time. Taken together, "
        f"{p_phrase(verdict.p_value)}.",
        "One change of rate sets off several checks at once." * (bool(changes) and len(alarms) > 1),
    )
    if changes:
        table = logs.regime_table(timeline, changes, verdict.current.dispersion, logs.unit_of(log), confidence)
        show_table(table, f"The rate between changes, with {level(confidence)} intervals.")


def show_weekdays(log: Log, verdict: Assessment, daily: Rate) -> None:
    """Say whether the week has a rhythm, and show it if so."""
    rhythm, timeline = verdict.rhythm, log.timeline
    if rhythm.weekday is None:
        lacks("The weekly rhythm needs at least five dated accidents and two weeks.")
    elif rhythm.weekdays is None:
        say(f"No day of the week stands out ({p_phrase(rhythm.weekday.p_value)}).")
    else:
        counts = np.bincount(timeline.weekdays(), timeline.counts).astype(int)
        say(
            f"The days of the week differ ({p_phrase(rhythm.weekday.p_value)}): weekends have "
            f"{counts[5:].sum():,} of the {timeline.events:,} accidents.",
            "That usually mirrors when people work, and the checks allow for it."
            if counts[5:].mean() < counts[:5].mean()
            else "The checks allow for it. Ask whether it mirrors when people work.",
        )
        table = pd.DataFrame(
            {"Day": _WEEKDAYS, "Accidents": counts, "Chance of no accident now": np.exp(-daily.value * rhythm.weekdays)}
        )
        table = table if daily.value else table.iloc[:, :2]
        show_table(table, "By day of the week.", {"Chance of no accident now": chance})


def show_indices(log: Log, verdict: Assessment, daily: Rate, safety: dict[int, Rate], confidence: float) -> None:
    """Show safety and risk. ``safety`` maps a number of days to the chance of no accident in them."""
    stretch = verdict.current.stretch
    between = span([1 / rate if rate else np.inf for rate in daily.interval], duration)
    say(
        f"The hazard rate is **{number(daily.value)} a day** ({level(confidence)} interval {span(daily.interval)}),",
        f"from {counted(stretch.events, 'accident')} since {logs.moment(stretch, 0)}"
        + ", at the latest year's hours." * bool(log.worked)
        + "." * (not log.worked),
        f"The mean time between accidents is **{duration(1 / daily.value)}** ({between})."
        if daily.value
        else f"The mean time between accidents is {between}.",
    )
    rows = []
    for days, safe in safety.items():
        if not daily.value and min(safe.interval) < 0.001:  # a bound of next to nothing says nothing
            continue
        rows.append(
            {
                "Period": counted(days, "day"),
                "Safety: no accident": with_interval(safe.value, safe.interval, chance)
                if daily.value
                else f"{chance(min(safe.interval))} or more",
                "Risk: at least one": chance(1 - safe.value)
                if daily.value
                else f"{chance(1 - min(safe.interval))} or less",
            }
        )
        if stretch.daily and (whole := len(stretch) // days):
            quiet = np.sum(stretch.counts[-whole * days :].reshape(whole, days).sum(axis=1) == 0)
            rows[-1]["Free of accidents in fact"] = f"{percent(quiet / whole)} ({quiet:,} of {whole:,})"
    if rows:
        show_table(pd.DataFrame(rows), f"Safety and risk, with {level(confidence)} intervals.")
    if verdict.holds is False and not verdict.changes and not verdict.drifting:
        say(
            "The formula assumes independent accidents at a steady rate, which this log does not bear out. Where "
            "it and the record disagree, trust the record."
        )


def show_severities(log: Log, verdict: Assessment, confidence: float) -> None:
    """Show how often each severity is to be expected at the current rate."""
    if log.severities is None or log.severities.empty:
        lacks("There are no severities to show. Name their column with `severity_column`.")
        return
    rows, stretch = log.severities, verdict.current.stretch
    recent = rows.assign(events=rows["events"] * (rows["position"] >= stretch.edges[0]))
    counts = (
        recent.groupby("severity", observed=True)["events"]
        .sum()
        .astype(int)
        .sort_index(key=lambda names: names.astype(str))
    )
    daily = verdict.current.subset_rate(counts.to_numpy(), confidence).per(log.pace)
    table = pd.DataFrame(
        [
            {
                "Severity": name,
                "Accidents": count,
                "A year": with_interval(rate * 365.25, (low * 365.25, high * 365.25)),
                "One every": duration(1 / rate) if count else f"{duration(1 / high)} or more",
                "Chance in a year": chance(-np.expm1(-365.25 * rate))
                if count
                else f"{chance(-np.expm1(-365.25 * high))} or less",
            }
            for (name, count), rate, low, high in zip(counts.items(), daily.value, *daily.interval, strict=True)
        ]
    )
    shared = " An accident that hurt people to different degrees counts under each." * bool(
        counts.sum() > stretch.events
    )
    show_table(table, f"By severity, since {logs.moment(stretch, 0)}, with {level(confidence)} intervals.{shared}")


def show_forecast(log: Log, verdict: Assessment, forecast: Forecast, confidence: float) -> None:
    """Say what the next 365 days should bring."""
    low, high = forecast.interval
    say(
        f"At {_basis(log, verdict)}, the next 365 days should bring **{span(forecast.interval)}** accidents "
        f"({level(confidence)} prediction interval)"
        + (f", about {number(forecast.expected, 2)} on average." if forecast.expected else "."),
        f"This assumes {counted(365 * log.pace, 'hour')} of work, as in the latest year."
        if log.worked
        else "This assumes as much work as before.",
        f"A year with more than {high:,}"
        + f" or fewer than {low:,}" * (low > 0)
        + " would be evidence of a real change; a count inside the interval would not.",
        logs.doubt_sentence(verdict.current),
        logs.scatter_sentence(verdict.current.dispersion),
    )

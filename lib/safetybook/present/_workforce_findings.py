"""The findings of the chapter on a workforce's accidents."""

import numpy as np

from safetybook._words import counted
from safetybook.methods.changes import compare_at
from safetybook.methods.rates import Forecast
from safetybook.methods.workforce import Outlook
from safetybook.present._reading import framed
from safetybook.present._text import day, estimate, level, number, p_phrase, percent, span
from safetybook.records import Workforce


def findings(workforce: Workforce, outlook: Outlook, forecast: Forecast, horizon: float) -> list[str]:
    """Say what the workforce has had, whether its workers differ, and what to expect."""
    lines = [
        _headline(workforce, outlook),
        _proneness(outlook),
        _expectation(outlook, forecast, horizon),
        _steadiness(workforce, outlook.confidence),
        _luck(outlook, horizon),
    ]
    if workforce.window and any(workforce.window.inferred):
        lines.append(
            "The window came from the records, which leaves out any quiet time beyond them and overstates the rate. "
            "Set `start` and `end`."
        )
    return framed(lines, workforce.readings)


def ahead(horizon: float) -> str:
    return "the next year" if horizon == 1 else f"the next {horizon:g} years"


def _headline(workforce: Workforce, outlook: Outlook) -> str:
    total = outlook.accidents.sum()
    text = f"**{counted(len(outlook.accidents), 'worker')}** had **{counted(total, 'accident')}**"
    text += f" {_time_watched(workforce, outlook.years)}"
    if not total:
        return f"{text}."
    return (
        f"{text}, or {number(100 * total / outlook.years.sum())} a year for every 100 workers. "
        f"{percent(np.mean(outlook.accidents == 0))} of them had none."
    )


def _time_watched(workforce: Workforce, years: np.ndarray) -> str:
    if workforce.window:
        return f"from {day(workforce.window.start)} to {day(workforce.window.end)}"
    if np.ptp(years):
        return f"in {number(years.sum())} worker-years"
    return "in 1 year" if years[0] == 1 else f"in {years[0]:g} years"


def _proneness(outlook: Outlook) -> str:
    if outlook.test is None:
        return "With fewer than two accidents or two workers, nothing can be said about differences between workers."
    evidence = p_phrase(outlook.test.p_value)
    if not outlook.prone:
        return (
            f"**Chance alone could explain the differences between workers** ({evidence}), so there is no ground "
            "here for singling anyone out."
        )
    return (
        f"**Some workers have more accidents than chance explains** ({evidence}). That is not proof of personal "
        "fault: harder duties, longer hours or more mileage would look exactly the same."
    )


def _expectation(outlook: Outlook, forecast: Forecast, horizon: float) -> str:
    if not outlook.active.any():
        return "Nobody on the roster is still employed at the end of the window, so there is nothing to forecast."
    terms = f"{level(outlook.confidence)} prediction interval"
    if not outlook.accidents.any():
        return (
            f"That does not make the rate zero: {ahead(horizon)} could bring up to "
            f"**{counted(forecast.interval.high, 'accident')}** ({terms})."
        )
    who = "this workforce" if outlook.active.all() else f"the {counted(outlook.active.sum(), 'worker')} still employed"
    return (
        f"In {ahead(horizon)}, expect **about {estimate(forecast.expected, forecast.interval)} accidents** from {who}; "
        f"anything from {span(forecast.interval)} would be no surprise ({terms}), if the rate stays as it was."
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
    if found.p_value >= (1 - confidence) / 5:  # a remark on the side must be rarer than a verdict
        return ""
    return (
        f"**The rate was not steady.** It was {number(100 * found.before.value)} a year for every 100 workers "
        f"before {day(timeline.days[edge])}, and {number(100 * found.after.value)} since. "
        "The forecast averages the two; to go by recent times, set `start`."
    )


def _luck(outlook: Outlook, horizon: float) -> str:
    clean = outlook.accidents == 0
    if not (outlook.prone and outlook.model and clean.any()):
        return ""
    expected = outlook.model.shrunk(outlook.accidents, outlook.years) * horizon
    worst = outlook.accidents.argmax()
    own_pace = outlook.accidents[worst] / outlook.years[worst] * horizon
    return (
        f"Part of every record is luck. Those without an accident should still expect "
        f"{number(expected[clean].mean(), 2)} each in {ahead(horizon)}. The worst record, of "
        f"{outlook.accidents[worst]}, points to {number(expected[worst], 2)}, and not to the {number(own_pace, 2)} "
        "that its own pace suggests."
    )

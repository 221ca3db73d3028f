"""The findings of the chapter on a workforce's accidents."""

import numpy as np

from safetybook._digits import to_digits
from safetybook._rounding import denoised
from safetybook._words import counted, listed, quoted
from safetybook.methods._last_period import Trial
from safetybook.methods.changes import compare_at
from safetybook.methods.rates import Forecast
from safetybook.methods.workforce import Outlook
from safetybook.present import _last_period
from safetybook.present._reading import framed
from safetybook.present._text import as_given, day, estimate, level, number, p_phrase, percent, plain, sentences, span
from safetybook.records import Workforce

_LEAST_PERIODS, _LEAST_ACCIDENTS = 12, 20  # for a check that the rate was steady
_REMARK_MARGIN = 5  # a remark on the side must be this many times less likely than a verdict


def findings(
    workforce: Workforce, outlook: Outlook, forecast: Forecast, horizon: float, trial: Trial | None = None
) -> list[str]:
    """Say what the workforce has had, whether its workers differ, and what to expect."""
    lines = [
        _headline(workforce, outlook),
        _exposure(workforce, outlook),
        _proneness(workforce, outlook),
        _expectation(workforce, outlook, forecast, horizon),
        _last_period.finding(trial, _at_last_rate(workforce, outlook, forecast), outlook.confidence),
        _steadiness(workforce, outlook.confidence),
        _luck(outlook, horizon),
        _last_period.caution(trial) if outlook.prone else "",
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
    return "in 1 year" if years[0] == 1 else f"in {as_given(float(to_digits(years[0], 3)))} years"


def _exposure(workforce: Workforce, outlook: Outlook) -> str:
    measure = workforce.measure
    if measure is None:
        return ""
    text = f"Each record is set against that worker's {plain(listed(map(quoted, measure.columns)))}"
    if measure.relative:
        return f"{text}, taken as a measure of how much they work."
    terms = measure.terms(outlook.pooled_rate)
    taken = f"the amount in a {measure.every}" if measure.every else "the total for the time watched"
    yearly = amount(outlook.exposure.sum() / outlook.years.sum())
    text += f", taken as {taken}. The average worker has {yearly} {terms.units} a year"
    if not outlook.pooled_rate:
        return f"{text}."
    return f"{text}, and the rate is {number(outlook.pooled_rate * terms.base)} accidents {terms.per_base}."


def amount(exposure: float) -> str:
    """Write an exposure, in words if it is very large.

    >>> amount(1830.4), amount(7.2e10)
    ('1,830', '72.0 billion')
    """
    for size, name in [(1e12, "trillion"), (1e9, "billion"), (1e6, "million")]:
        if denoised(exposure) >= size:
            return f"{number(exposure / size)} {name}"
    return number(exposure)


def _at_last_rate(workforce: Workforce, outlook: Outlook, forecast: Forecast) -> float | None:
    """Scale the forecast by the last period's accidents over those that the workers' shrunken rates give it."""
    periods = workforce.periods
    if periods is None or outlook.model is None:
        return None
    fitted = outlook.rates.value @ periods["last_exposure"]
    return forecast.expected * periods["last_accidents"].sum() / fitted if fitted else None


def _proneness(workforce: Workforce, outlook: Outlook) -> str:
    if outlook.test is None:
        return "With fewer than two accidents or two workers, nothing can be said about differences between workers."
    evidence = p_phrase(outlook.test.p_value)
    if not outlook.prone:
        cause = "Chance and unequal exposure" if workforce.measure else "Chance alone"
        return (
            f"**{cause} could explain the differences between workers** ({evidence}), so there is no ground "
            "here for singling anyone out."
        )
    if workforce.measure:
        return (
            f"**Some workers have more accidents than chance and their exposure explain** ({evidence}). That is not "
            "proof of personal fault: harder duties or fuller reporting would look exactly the same."
        )
    return (
        f"**Some workers have more accidents than chance explains** ({evidence}). That is not proof of personal "
        "fault. No hours or distances were used, so everyone is taken to work equally much, and part-time work alone "
        "can give this result; `exposure_column` allows for it. Harder duties would look the same too."
    )


def _expectation(workforce: Workforce, outlook: Outlook, forecast: Forecast, horizon: float) -> str:
    if not outlook.active.any():
        return "Nobody is still employed at the end of the window, so there is nothing to forecast."
    terms = f"{level(outlook.confidence)} prediction interval"
    if not outlook.accidents.any():
        return (
            f"That does not make the rate zero: {ahead(horizon)} could bring up to "
            f"**{counted(forecast.interval.high, 'accident')}** ({terms})."
        )
    who = "this workforce" if outlook.active.all() else f"the {counted(outlook.active.sum(), 'worker')} still employed"
    steady = "the rate stays as it was"
    if workforce.measure:
        steady += " and each works as much as they last did"
    return (
        f"In {ahead(horizon)}, expect **about {estimate(forecast.expected, forecast.interval)} accidents** from {who}; "
        f"anything from {span(forecast.interval)} would be no surprise ({terms}), if {steady}."
    )


def _steadiness(workforce: Workforce, confidence: float) -> str:
    """Set the last third of the window against the rest, since the forecast assumes one rate throughout."""
    timeline = workforce.timeline
    if timeline is None or len(timeline) < _LEAST_PERIODS or timeline.events < _LEAST_ACCIDENTS:
        return ""
    edge = 2 * len(timeline) // 3
    if not 0 < timeline.clock[edge] < timeline.total:
        return ""
    found = compare_at(timeline, timeline.edges[edge], confidence)
    if found.p_value >= (1 - confidence) / _REMARK_MARGIN:
        return ""
    workers = "workers of average exposure" if workforce.measure else "workers"
    return (
        f"**The rate was not steady.** It was {number(100 * found.before.value)} a year for every 100 {workers} "
        f"before {day(timeline.days[edge])}, and {number(100 * found.after.value)} since. "
        "The forecast averages the two; to go by recent times, set `start`."
    )


def _luck(outlook: Outlook, horizon: float) -> str:
    """Say what to expect of the clean records and of the worst one, among those still at work."""
    active = outlook.active
    if not (outlook.prone and outlook.accidents[active].any()):
        return ""
    accidents, rates = outlook.accidents[active], outlook.rates.value[active]
    coming = outlook.pace[active] * horizon
    worst = denoised(rates).argmax()
    own_pace = accidents[worst] / outlook.exposure[active][worst] * coming[worst]
    expected, own = number(rates[worst] * coming[worst], 2), number(own_pace, 2)
    parts = []
    if (accidents == 0).any():
        each = "on average" if np.ptp(coming) or np.ptp(outlook.exposure) else "each"
        clean = (rates * coming)[accidents == 0].mean()
        parts.append(f"Those without an accident should still expect {number(clean, 2)} {each} in {ahead(horizon)}.")
    if expected != own:
        which = "The worst record for its exposure" if np.ptp(outlook.exposure) else "The worst record"
        when = "" if parts else f" in {ahead(horizon)}"
        parts.append(
            f"{which}, of {accidents[worst]:,}, points to {expected}{when}, and not to the {own} that its own pace "
            "suggests."
        )
    return sentences("Part of every record is luck.", *parts) if parts else ""
